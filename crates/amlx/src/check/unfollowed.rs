//! The rules about files that may be needed, although no reference that is followed leads to them.

use amlx_text::{Operation, Setting, advice, quoted};
use opc::Findings;

use crate::graph::Graph;
use crate::load::Nest;
use crate::naming::names::PartId;
use crate::scan::{Kind, Unfollowed};
use crate::{Finding, rules};

/// Each needed part that names a file in a format that is not followed.
pub(super) fn unfollowed(graph: &Graph) -> Vec<(PartId, Unfollowed)> {
    let is_needed = graph.needed_by_others();
    let mut nest = None;
    let mut all = Vec::new();
    for (id, node) in graph.live().filter(|&(id, _)| is_needed[id]) {
        if let Some(found) =
            node.document().and_then(|document| document.rare_details().unfollowed.as_ref())
        {
            all.push((id, found.clone()));
        } else if node.kind() == Some(Kind::ZippedCollada)
            // One that cannot be opened has its warning that it is not looked into.
            && let Ok(inner) = nest.get_or_insert_with(|| Nest::around(graph)).open(graph, id)
            && let Some(name) = first_gap(&inner)
        {
            all.push((id, Unfollowed { format: "zipped COLLADA", name: Some(name) }));
        }
    }
    all
}

fn first_gap(graph: &Graph) -> Option<String> {
    graph
        .live()
        .find_map(|(_, node)| Some(node.document()?.value(*node.gaps().first()?).to_owned()))
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    for (id, Unfollowed { format, name }) in unfollowed(graph) {
        let what = name.map_or("is compressed and may name other files".to_owned(), |name| {
            format!("names the file {}", quoted(&name))
        });
        let message = format!(
            "{} {what}, and references in {format} are not followed",
            quoted(&graph[id].name.to_path())
        );
        findings.push(Finding::new(rules::UNFOLLOWED_REFERENCES, message).in_part(&graph[id].name));
    }
    for ((document, value), file) in &graph.surroundings().possibly_meant {
        let Some(id) = graph.names().get(document) else { continue };
        let position = graph[id].caex().and_then(|caex| caex.other_uris.get(value)).copied();
        let path = file.to_path();
        let message = format!(
            "an attribute that is no `refURI` names {}, which is not packed",
            quoted(&path)
        );
        let include = Operation::Pack.with(Setting::Include).to(path);
        let finding = Finding::new(rules::POSSIBLE_REFERENCE, message);
        findings.push(
            finding
                .with_help(advice!["If the receiver needs it, ", include, " packs it."])
                .at(document, position),
        );
    }
}
