//! The rules about a CAEX document that need the documents it includes.

use amlx_text::quoted;
use opc::Findings;

use crate::graph::{Graph, Node};
use crate::scan::Kind;
use crate::scan::caex::Caex;
use crate::{Finding, Role, Severity, rules};

/// A link may reach into another file of a split model. So many of those are searched.
const NEIGHBOURS: usize = 64;
/// IDs and names hold separators too, so several splits are tried.
const SPLITS: usize = 16;

pub(super) fn check_includes(graph: &Graph, findings: &mut Findings) {
    for (_, node) in graph.live() {
        if let Some(caex) = node.caex() {
            check_includes_of(graph, node, caex, findings);
        }
    }
}

pub(super) fn check_links(graph: &Graph, findings: &mut Findings) {
    let roots: Vec<&Caex> = graph
        .live()
        .filter(|(_, node)| node.role == Role::Root)
        .filter_map(|(_, node)| node.caex())
        .take(NEIGHBOURS)
        .collect();
    for (_, node) in graph.live() {
        let Some(caex) = node.caex() else { continue };

        if node.whole_document().is_some() {
            check_links_of(graph, node, caex, &roots, findings);
        }
    }
}

fn check_includes_of(graph: &Graph, node: &Node, caex: &Caex, findings: &mut Findings) {
    let version =
        |node: &Node| node.document().and_then(|document| document.version.as_deref()).map(quoted);
    for include in caex.header.includes.iter().filter(|include| !include.is_version_link) {
        let Some(target) = include.path.and_then(|path| node.target_of(path)).map(|id| &graph[id])
        else {
            continue;
        };
        let name = quoted(&target.name.to_path());
        let finding = match (target.kind, version(node).zip(version(target))) {
            (Some(Kind::Caex), Some((ours, theirs))) if ours != theirs => Finding::new(
                rules::MIXED_VERSIONS,
                format!(
                    "this document is CAEX {ours}, but includes {name}, which is CAEX {theirs}"
                ),
            ),
            (Some(Kind::Caex) | None, _) => continue,
            _ if target.is_misnamed() => continue,
            (Some(_), _) => Finding::new(
                rules::WRONG_TARGET,
                format!(
                    "an ExternalReference asks for CAEX, but {name} is {}",
                    target.describe_content()
                ),
            )
            .with_severity(Severity::Error)
            .with_help("Include a CAEX document; other files are referred to by a `refURI`."),
        };
        findings.push(finding.at(&node.name, include.position));
    }
}

fn check_links_of(
    graph: &Graph,
    node: &Node,
    caex: &Caex,
    roots: &[&Caex],
    findings: &mut Findings,
) {
    let included = caex
        .header
        .includes
        .iter()
        .filter_map(|include| graph[node.target_of(include.path?)?].caex());
    let searched: Vec<&Caex> =
        [caex].into_iter().chain(included.take(NEIGHBOURS)).chain(roots.iter().copied()).collect();
    let aliases = crate::graph::classes::aliases(graph, node);
    for (side, position) in caex.links.sides() {
        let is_found = match side
            .split_once('@')
            .and_then(|(alias, rest)| Some((aliases.get(alias)?, rest)))
        {
            Some((targets, rest)) => targets.iter().any(|target| {
                target
                    .and_then(|id| graph[id].caex())
                    .is_none_or(|other| names_interface(other, rest))
            }),
            None => searched.iter().any(|caex| names_interface(caex, side)),
        };
        if !is_found {
            let message = if side.is_empty() {
                "a side of a link is empty".to_owned()
            } else {
                format!("the link side {} names no interface", quoted(side))
            };
            findings.push(Finding::new(rules::DANGLING_LINK, message).at(&node.name, position));
        }
    }
}

/// By its ID, or by its name after its owner's ID or path.
fn names_interface(caex: &Caex, side: &str) -> bool {
    let bare = |text| str::trim_end_matches(str::trim_start_matches(text, '['), ']');
    caex.ids.contains(side)
        || side.rmatch_indices([':', '.', '/']).take(SPLITS).any(|(at, _)| {
            let (owner, name) = (&side[..at], &side[at + 1..]);
            let last = owner.rsplit('/').next().unwrap_or(owner);
            caex.links.has_interface(owner, name)
                || caex.links.has_interface(bare(last), bare(name))
        })
}
