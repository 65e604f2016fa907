//! The one list of what was not looked at. Every answer about a graph hands it on.

use crate::NotSeen;
use crate::graph::Graph;

/// What lies among the input and is no part of the graph, or could not be read as what it is.
pub(crate) fn passed_over(graph: &Graph) -> Vec<NotSeen> {
    let mut all = graph.surroundings().passed_over.clone();
    for part in graph.package().into_iter().flat_map(|package| package.relationships_parts()) {
        if !part.is_complete {
            all.push(NotSeen::new(
                part.item.name().to_path(),
                "these relationships are not well-formed",
            ));
        }
    }
    all
}
