//! The container of a descriptor: its name, its relationships and its content types.

use std::collections::{BTreeSet, HashSet};

use amlx_text::quoted;
use opc::identifiers::CONTENT_TYPES_LABEL;
use opc::{Findings, Package, Relationship};

use super::rules;
use crate::graph::{Graph, Related, service_parts};
use crate::model::uafx::{EMBEDDED_DESCRIPTOR, INFORMATION_MODEL};
use crate::naming::names::{PartId, at_root};
use crate::{Finding, PartName, Role};

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let is_misnamed = |name: &std::path::Path| {
        !name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("amlx"))
    };
    if graph.file_name().is_some_and(is_misnamed) {
        findings.push(Finding::new(
            rules::UAFX_CONTAINER,
            "the descriptor's name does not end in `.amlx`",
        ));
    }
    if !graph
        .live()
        .any(|(_, node)| node.role == Role::Root && node.declared.by_package == Some(Role::Root))
    {
        findings.push(Finding::new(rules::UAFX_CONTAINER, "the package relates no root document"));
    }
    if let Some(package) = graph.package().filter(|_| graph.has_package_xml()) {
        check_relationships(graph, package, findings);
        check_content_types(package, findings);
    }
}

/// The specification's examples write `file:///attachments/manual.pdf` as an internal Target.
pub(super) fn target_of(graph: &Graph, one: &Relationship) -> Option<PartId> {
    match one.target_part() {
        Some(name) => graph.names().get(name),
        None if one.is_external() => None,
        None => graph.resolve_known(&at_root(), one.target()).file(),
    }
}

fn check_relationships(graph: &Graph, package: &Package, findings: &mut Findings) {
    let mut report = |name: &PartName, fault: &str| {
        findings.push(
            Finding::new(rules::UAFX_RELATIONSHIP, format!("{} {fault}", name.quoted()))
                .in_part(name),
        );
    };
    let (mut edges, mut typed) = (Vec::new(), HashSet::new());
    for (source, one) in package.all_relationships() {
        let Some(target) = target_of(graph, one) else { continue };
        edges
            .extend(source.and_then(|name| graph.names().get(name)).map(|source| (source, target)));
        let (kind, is_model) = (one.relationship_type(), graph[target].role.is_caex());
        let fits = match Role::from_relationship_type(kind) {
            Some(role) => {
                if is_model {
                    role.is_caex()
                } else {
                    role == Role::Content
                }
            }
            None => kind == if is_model { INFORMATION_MODEL } else { EMBEDDED_DESCRIPTOR },
        };
        typed.extend(fits.then_some(target));
    }
    let related = Related::new(graph, edges);
    let (is_reached, service) = (related.reached_from_roots(graph), service_parts(package));
    for (id, node) in graph.live().filter(|(_, node)| !service.contains(&node.name)) {
        if !typed.contains(&id) {
            report(
                &node.name,
                if node.role.is_caex() {
                    "is not related as `Library`"
                } else {
                    "is not related as `AnyContent`"
                },
            );
        } else if !is_reached[id] && graph.has_root() {
            report(&node.name, "is not reached from a root through relationships");
        }
    }
    if let Some(id) = related.part_on_cycle() {
        report(&graph[id].name, "lies on a cycle of relationships");
    }
}

fn check_content_types(package: &Package, findings: &mut Findings) {
    let items =
        package.parts().iter().chain(package.relationships_parts().iter().map(|part| &part.item));
    let used: BTreeSet<String> =
        items.filter_map(|item| item.name().extension()).map(str::to_ascii_lowercase).collect();
    let listed: BTreeSet<String> =
        package.default_types().map(|(extension, _)| extension.to_owned()).collect();
    for extension in used.symmetric_difference(&listed) {
        let fault = if used.contains(extension) {
            "is in use, but has no `Default`"
        } else {
            "has a `Default`, but is not in use"
        };
        let message = format!("the extension {} {fault}", quoted(extension));
        findings.push(Finding::new(rules::UAFX_CONTENT_TYPE, message).in_part(CONTENT_TYPES_LABEL));
    }
}
