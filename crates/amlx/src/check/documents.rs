//! The rules about a CAEX document that also need the documents it includes: the versions of
//! included documents, and the sides of links.

use amlx_text::quoted;
use opc::toolkit::Findings;

use crate::graph::{Graph, Node};
use crate::scan::Kind;
use crate::scan::caex::Caex;
use crate::{Finding, Role, Severity, rules};

/// The most included documents, and the most roots, in which the side of a link is looked up. A
/// link may lead into another file of a split model.
const MOST_NEIGHBOURS: usize = 64;
/// The most places at which the side of a link is split into an owner and a name. IDs and names may
/// contain separators too, so one split is not enough.
const MOST_SPLITS: usize = 16;

/// Checks that each included document is CAEX, and has the version of the document that includes
/// it.
pub(super) fn check_includes(graph: &Graph, findings: &mut Findings) {
    for (_, node) in graph.live() {
        if let Some(caex) = node.caex() {
            check_includes_of(graph, node, caex, findings);
        }
    }
}

/// Checks that each side of each link names an interface.
pub(super) fn check_links(graph: &Graph, findings: &mut Findings) {
    let roots: Vec<&Caex> = graph
        .live()
        .filter(|(_, node)| node.role == Role::Root)
        .filter_map(|(_, node)| node.caex())
        .take(MOST_NEIGHBOURS)
        .collect();
    for (_, node) in graph.live() {
        let Some(caex) = node.caex() else { continue };

        if node.whole_document().is_some() {
            check_links_of(graph, node, caex, &roots, findings);
        }
    }
}

fn check_includes_of(graph: &Graph, node: &Node, caex: &Caex, findings: &mut Findings) {
    for include in caex.header.includes.iter().filter(|include| !include.is_version_link) {
        if let Some(path) = include.path
            && let Some(target) = node.target_of(path)
            && let Some(finding) = include_fault(node, &graph[target])
        {
            findings.push(finding.at(&node.name, include.position));
        }
    }
}

/// Returns the finding if `node` must not include `target`.
fn include_fault(node: &Node, target: &Node) -> Option<Finding> {
    let name = quoted(&target.name.to_path());
    if target.kind()? == Kind::Caex {
        let version = quoted(node.document()?.version.as_deref()?);
        let target_version = quoted(target.document()?.version.as_deref()?);
        if version == target_version {
            return None;
        }
        let message = format!(
            "this document is CAEX {version}, but includes {name}, which is CAEX {target_version}"
        );
        return Some(Finding::new(rules::MIXED_VERSIONS, message));
    }
    // A file that is named as CAEX but is something else has its own finding.
    if target.is_misnamed() {
        return None;
    }
    let message = format!(
        "an ExternalReference must name a CAEX document, but {name} is {}",
        target.describe_content()
    );
    let finding = Finding::new(rules::WRONG_TARGET, message)
        .with_severity(Severity::Error)
        .with_help("Include a CAEX document. To refer to any other file, use a `refURI`.");
    Some(finding)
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
    let mut searched = vec![caex];
    searched.extend(included.take(MOST_NEIGHBOURS));
    searched.extend(roots);
    let aliases = crate::graph::classes::aliases(graph, node);
    for (side, position) in caex.links.sides() {
        let is_found = if let Some((alias, without_alias)) = side.split_once('@')
            && let Some(targets) = aliases.get(alias)
        {
            // A document that is not available may have the interface.
            targets.iter().any(|target| {
                let included = target.and_then(|id| graph[id].caex());
                included.is_none_or(|included| names_interface(included, without_alias))
            })
        } else {
            searched.iter().any(|caex| names_interface(caex, side))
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

/// Returns whether the side of a link names an interface of this document. A side is the ID of
/// the interface, or the ID or path of its owner followed by its name.
fn names_interface(caex: &Caex, side: &str) -> bool {
    if caex.ids.contains(side) {
        return true;
    }
    for (separator, _) in side.rmatch_indices([':', '.', '/']).take(MOST_SPLITS) {
        let owner = &side[..separator];
        let name = &side[separator + 1..];
        let last_step = owner.rsplit('/').next().unwrap_or(owner);
        if caex.links.has_interface(owner, name)
            || caex.links.has_interface(without_brackets(last_step), without_brackets(name))
        {
            return true;
        }
    }
    false
}

fn without_brackets(name: &str) -> &str {
    name.trim_start_matches('[').trim_end_matches(']')
}
