//! The rules about files that may be needed, although no reference that amlx follows leads to them.

use amlx_text::{Operation, Setting, advice, quoted};
use opc::toolkit::Findings;

use crate::graph::Graph;
use crate::load::EmbeddedOpener;
use crate::naming::names::PartId;
use crate::scan::{Kind, Unfollowed};
use crate::source::Progress;
use crate::{Finding, rules};

/// Returns each needed part that names a file in a format whose references are not followed.
fn parts_with_unfollowed_references(
    graph: &Graph,
    progress: &Progress,
) -> Vec<(PartId, Unfollowed)> {
    let is_needed = graph.needed_by_others();
    let mut opener = None;
    let mut parts = Vec::new();
    for (id, node) in graph.live().filter(|&(id, _)| is_needed[id]) {
        if let Some(unfollowed) =
            node.document().and_then(|document| document.rare_details().unfollowed.as_ref())
        {
            parts.push((id, unfollowed.clone()));
        } else if node.kind() == Some(Kind::ZippedCollada)
            // A zipped file that cannot be opened already has a warning that it is not checked.
            && let Ok(inner) = opener.get_or_insert_with(|| EmbeddedOpener::around(graph, progress)).open(graph, id)
            && let Some(name) = first_unresolved_reference(&inner)
        {
            parts.push((id, Unfollowed { format: "zipped COLLADA", name: Some(name) }));
        }
    }
    parts
}

/// Returns the value of the first reference that does not lead to a file in the graph.
fn first_unresolved_reference(graph: &Graph) -> Option<String> {
    graph
        .live()
        .find_map(|(_, node)| Some(node.document()?.value(*node.gaps().first()?).to_owned()))
}

pub(super) fn check(graph: &Graph, progress: &Progress, findings: &mut Findings) {
    check_unfollowed_formats(graph, progress, findings);
    check_possible_references(graph, findings);
}

fn check_unfollowed_formats(graph: &Graph, progress: &Progress, findings: &mut Findings) {
    for (id, Unfollowed { format, name }) in parts_with_unfollowed_references(graph, progress) {
        let statement = match name {
            Some(name) => format!("names the file {}", quoted(&name)),
            None => "is compressed and may name other files".to_owned(),
        };
        let message = format!(
            "{} {statement}, and references in {format} are not followed",
            quoted(&graph[id].name.to_path())
        );
        findings.push(Finding::new(rules::UNFOLLOWED_REFERENCES, message).in_part(&graph[id].name));
    }
}

/// Reports the files that are not packed, although an attribute that is not a `refURI` names them.
fn check_possible_references(graph: &Graph, findings: &mut Findings) {
    for ((document, value), file) in &graph.surroundings().possibly_meant {
        let Some(id) = graph.names().get(document) else { continue };
        let position = graph[id].caex().and_then(|caex| caex.other_uris.get(value)).copied();
        let path = file.to_path();
        let message = format!(
            "{} is not packed, because the attribute that names it is not a `refURI`",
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
