//! Deciding the verdict on a graph.

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::Kind;
use crate::{Rule, Verdict, rules};

/// The rules whose findings mean that bytes are lost, or that it is unclear which bytes a name stands for.
pub(crate) const UNREADABLE: [Rule; 3] =
    [opc::rules::CORRUPT_ITEM, opc::rules::DUPLICATE_ITEM, opc::rules::UNSUPPORTED_ITEM];

pub(crate) fn verdict(graph: &Graph) -> Verdict {
    if graph.has_entry_point() { verdict_of_files(graph) } else { Verdict::Damaged }
}

/// Returns the verdict on the files, whether or not there is a document to start from.
pub(super) fn verdict_of_files(graph: &Graph) -> Verdict {
    if is_unreadable(graph) || has_damaged_document(graph) || has_damaged_container(graph) {
        return Verdict::Damaged;
    }
    verdict_of_references(graph)
}

/// Returns the verdict that the references give. Damage does not count here.
pub(crate) fn verdict_of_references(graph: &Graph) -> Verdict {
    if graph.dangling_targets().next().is_some() || graph.cut_short().next().is_some() {
        return Verdict::Incomplete;
    }
    let mut verdict = match graph.embedded().verdict {
        None | Some(Verdict::Damaged) => Verdict::SelfContained,
        Some(of_embedded) => of_embedded,
    };
    let in_documents = graph.live().flat_map(|(_, node)| node.needed_links());
    let in_relationships = graph.external_targets().iter().map(|target| &target.link);
    for link in in_documents.chain(in_relationships) {
        match link {
            Link::Missing { .. } => return Verdict::Incomplete,
            Link::Inside { file, .. } if graph[*file].counts_as_missing() => {
                return Verdict::Incomplete;
            }
            Link::Outside(_) => verdict = verdict.min(Verdict::EnvironmentDependent),
            Link::Inside { .. } | Link::NotAFile => {}
        }
    }
    verdict
}

/// Whether opening the package or reading a part has given a finding of an [`UNREADABLE`] rule.
pub(crate) fn is_unreadable(graph: &Graph) -> bool {
    let shows_loss =
        |findings: &opc::toolkit::Findings| UNREADABLE.iter().any(|&rule| findings.has(rule));
    shows_loss(graph.findings())
        || graph.package().is_some_and(|package| shows_loss(package.tolerated()))
}

/// Whether a document is not well-formed, or a part that has to be a CAEX document has other content.
pub(crate) fn has_damaged_document(graph: &Graph) -> bool {
    let is_no_caex = |id: PartId| graph[id].kind().is_some_and(|kind| kind != Kind::Caex);
    graph.findings().has(rules::MALFORMED_DOCUMENT)
        || graph.live().flat_map(|(_, node)| node.needs()).any(|id| graph[id].is_broken_gltf())
        || graph.live().any(|(_, node)| node.is_misnamed() || node.includes().any(is_no_caex))
}

/// Whether an embedded container that counts is damaged.
pub(crate) fn has_damaged_container(graph: &Graph) -> bool {
    graph.embedded().verdict == Some(Verdict::Damaged)
}

/// Whether every part could be read to its end, so that all references are known.
pub(crate) fn is_fully_scanned(graph: &Graph) -> bool {
    !is_unreadable(graph) && !has_damaged_document(graph)
}
