//! Lists the files that amlx did not or could not read.
//!
//! Every answer about a graph passes this list on, so that nothing unknown looks as if it were
//! fine.

use std::collections::BTreeMap;

use amlx_text::quoted;

use crate::graph::{EmbeddedNeeds, Graph, Node, outside_location};
use crate::model::notice::listed;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::{Kind, Placeholder};
use crate::{NotSeen, ReferenceKind};

/// Returns every file that may hold objects or references that are not in the graph.
pub(crate) fn all_not_seen(graph: &Graph) -> Vec<NotSeen> {
    let mut not_seen = libraries_out_of_reach(graph);
    not_seen.extend(graph.live().filter_map(|(id, _)| within_part(graph, id)));
    not_seen.extend(passed_over(graph));
    not_seen
}

/// Returns the included documents that are missing, are outside, or are not CAEX.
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
                states.insert(graph[*file].name.to_path().into_owned(), "is not a CAEX document")
            }
            Link::Inside { .. } | Link::NotAFile => None,
        };
    }
    let reason =
        |state| format!("this library {state}, so its classes and their files are unknown");
    states.into_iter().map(|(path, state)| NotSeen::new(path, reason(state))).collect()
}

/// If some of what a part holds or needs is unknown, returns the reason.
pub(crate) fn within_part(graph: &Graph, id: PartId) -> Option<NotSeen> {
    let node = &graph[id];
    let reason = if node.counts_as_missing() || node.is_misnamed() {
        format!("it is {}, which does not match its name", node.describe_content())
    } else if node.is_damaged() && node.kind().is_none() {
        "it cannot be read".to_owned()
    } else if node.is_damaged() {
        "it is not well-formed, so everything after the fault is unknown".to_owned()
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

/// Returns the reason for an embedded container, with what is wrong inside it.
fn about_container(needs: Option<&EmbeddedNeeds>) -> String {
    let mut reason = "it is a container, with objects and files of its own".to_owned();
    let Some(EmbeddedNeeds { is_damaged, missing, outside }) = needs else { return reason };
    if *is_damaged {
        reason += "; it is damaged";
    }
    if !missing.is_empty() {
        let paths: Vec<String> = missing.iter().map(|name| name.to_path().into_owned()).collect();
        reason += &format!("; files missing in it: {}", listed(&paths));
    }
    if !outside.is_empty() {
        reason += &format!("; it needs {} from outside", listed(outside));
    }
    reason
}

/// If the input is a single document, returns the files that name other files in a format that amlx
/// does not follow. Those other files were not looked for. A folder or a container brings all its
/// files, so the list is empty then.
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

/// Returns the input files that are not in the graph, and the relationships parts that could
/// not be read to their end.
pub(crate) fn passed_over(graph: &Graph) -> Vec<NotSeen> {
    let mut not_seen = graph.surroundings().passed_over.clone();
    let Some(package) = graph.package() else { return not_seen };
    for part in package.relationships_parts() {
        if !part.is_complete {
            let reason = "these relationships are not well-formed";
            not_seen.push(NotSeen::new(part.item.name().to_path(), reason));
        }
    }
    not_seen
}
