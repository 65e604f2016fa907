//! The one list of what was not looked at. Every answer about a graph hands it on.

use std::collections::BTreeMap;

use amlx_text::quoted;

use crate::graph::{Graph, Node, Shortfall, outside_location};
use crate::model::notice::listed;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::{Kind, Placeholder};
use crate::{NotSeen, ReferenceKind};

/// All that may hold objects or references of which the graph knows nothing.
pub(crate) fn left_open(graph: &Graph) -> Vec<NotSeen> {
    let mut all = libraries_out_of_reach(graph);
    all.extend(graph.live().filter_map(|(id, _)| within_part(graph, id)));
    all.extend(passed_over(graph));
    all
}

/// The included documents that are missing, outside, or no CAEX at all.
pub(crate) fn libraries_out_of_reach(graph: &Graph) -> Vec<NotSeen> {
    let mut states = BTreeMap::new();
    for (reference, value, link) in graph.live().flat_map(|(_, node)| node.references()) {
        if reference.kind != ReferenceKind::ExternalReference {
            continue;
        }
        match link {
            Link::Missing { expected: Some(name) } => {
                states.insert(name.to_path().into_owned(), "is missing")
            }
            Link::Missing { expected: None } => {
                states.insert(outside_location(value), "is missing")
            }
            Link::Outside(_) => states.insert(outside_location(value), "is outside"),
            Link::Inside { file, .. }
                if graph[*file].caex().is_none() && within_part(graph, *file).is_none() =>
            {
                states.insert(graph[*file].name.to_path().into_owned(), "is no CAEX document")
            }
            Link::Inside { .. } | Link::NotAFile => None,
        };
    }
    let reason =
        |state| format!("this library {state}, so its classes and their files are unknown");
    states.into_iter().map(|(path, state)| NotSeen::new(path, reason(state))).collect()
}

/// Why some of what a part holds or needs is unknown, if it is.
pub(crate) fn within_part(graph: &Graph, id: PartId) -> Option<NotSeen> {
    let node = &graph[id];
    let reason = if node.is_void() || node.is_misnamed() {
        format!("it is {}, and not what its name says", node.describe_content())
    } else if node.is_damaged() && node.kind().is_none() {
        "it cannot be read".to_owned()
    } else if node.is_damaged() {
        "it is not well-formed, so all after the fault is unknown".to_owned()
    } else if node.is_container() {
        about_container(graph.embedded().contents.get(&id))
    } else if let Some((buffer, _)) = graph.cut_short_for(node).next() {
        format!("its buffer {} is cut off", quoted(&graph[buffer].name.to_path()))
    } else if matches!(node.placeholder(), Some(Placeholder::WideText | Placeholder::NoJson)) {
        format!("it is {}", node.describe_content())
    } else if node.kind() == Some(Kind::ZippedCollada) {
        "it is zipped COLLADA, and the files that it names are not followed".to_owned()
    } else {
        let unfollowed = node.document()?.rare_details().unfollowed.as_ref()?;
        format!("it names other files, and references in {} are not followed", unfollowed.format)
    };
    Some(NotSeen::new(node.name.to_path(), reason))
}

fn about_container(shortfall: Option<&Shortfall>) -> String {
    let mut reason = "it is a container, with objects and files of its own".to_owned();
    let Some(Shortfall { is_damaged, missing, outside }) = shortfall else { return reason };
    if *is_damaged {
        reason += "; it is damaged";
    }
    if !missing.is_empty() {
        let paths: Vec<String> = missing.iter().map(|name| name.to_path().into_owned()).collect();
        reason += &format!("; missing within it: {}", listed(&paths));
    }
    if !outside.is_empty() {
        reason += &format!("; it needs {} from outside", listed(outside));
    }
    reason
}

/// For a lone document, the files that may need others, which were not looked for. A folder and a container bring all their files.
pub(crate) fn with_unknown_needs(graph: &Graph) -> Vec<NotSeen> {
    if graph.surroundings().lone_input.is_none() {
        return Vec::new();
    }
    let names_others = |node: &Node| {
        node.document().is_some_and(|document| document.rare_details().unfollowed.is_some())
    };
    graph
        .live()
        .filter(|(_, node)| names_others(node))
        .filter_map(|(id, _)| within_part(graph, id))
        .collect()
}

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
