//! Checks the container of a descriptor: its name, its relationships and its content types.

use std::collections::{BTreeSet, HashSet};

use amlx_text::quoted;
use opc::identifiers::CONTENT_TYPES_LABEL;
use opc::toolkit::Findings;
use opc::{Package, Relationship};

use super::rules;
use crate::graph::{Graph, Node, Related, service_parts};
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
    let is_related_root =
        |node: &Node| node.role == Role::Root && node.declared.by_package == Some(Role::Root);
    if !graph.live().any(|(_, node)| is_related_root(node)) {
        findings.push(Finding::new(rules::UAFX_CONTAINER, "the package relates no root document"));
    }
    if let Some(package) = graph.package()
        && graph.has_package_xml()
    {
        check_relationships(graph, package, findings);
        check_content_types(package, findings);
    }
}

/// Returns the part that an internal relationship leads to. The Target is read tolerantly,
/// because the examples in the specification write `file:///attachments/manual.pdf` as an
/// internal Target.
pub(super) fn target_of(graph: &Graph, relationship: &Relationship) -> Option<PartId> {
    if let Some(name) = relationship.target_part() {
        return graph.names().get(name);
    }
    if relationship.is_external() {
        return None;
    }
    graph.resolve_known(&at_root(), relationship.target()).file()
}

/// Returns whether a relationship of this type may lead to `target`.
fn type_fits(relationship_type: &str, target: &Node) -> bool {
    let role = Role::from_relationship_type(relationship_type);
    if target.role.is_caex() {
        role.is_some_and(Role::is_caex) || relationship_type == INFORMATION_MODEL
    } else {
        role == Some(Role::Content) || relationship_type == EMBEDDED_DESCRIPTOR
    }
}

/// Checks that each part has a relationship of the right type, that relationships lead to it from a
/// root, and that they form no cycle.
fn check_relationships(graph: &Graph, package: &Package, findings: &mut Findings) {
    let mut report = |name: &PartName, fault: &str| {
        findings.push(
            Finding::new(rules::UAFX_RELATIONSHIP, format!("{} {fault}", name.quoted()))
                .in_part(name),
        );
    };
    let mut edges = Vec::new();
    let mut has_fitting_type = HashSet::new();
    for (source, relationship) in package.all_relationships() {
        let Some(target) = target_of(graph, relationship) else { continue };
        if let Some(source) = source.and_then(|name| graph.names().get(name)) {
            edges.push((source, target));
        }
        if type_fits(relationship.relationship_type(), &graph[target]) {
            has_fitting_type.insert(target);
        }
    }
    let related = Related::new(graph, edges);
    let is_reached = related.reached_from_roots(graph);
    let service = service_parts(package);
    for (id, node) in graph.live().filter(|(_, node)| !service.contains(&node.name)) {
        if !has_fitting_type.contains(&id) {
            report(
                &node.name,
                if node.role.is_caex() {
                    "is not related as `Library`"
                } else {
                    "is not related as `AnyContent`"
                },
            );
        } else if !is_reached[id] && graph.has_root() {
            report(&node.name, "cannot be reached from a root through relationships");
        }
    }
    if let Some(id) = related.part_on_cycle() {
        report(&graph[id].name, "is part of a cycle of relationships");
    }
}

/// Checks that the `Default` content types list exactly the extensions that are in use.
fn check_content_types(package: &Package, findings: &mut Findings) {
    let parts =
        package.parts().iter().chain(package.relationships_parts().iter().map(|part| &part.item));
    let used: BTreeSet<String> =
        parts.filter_map(|part| part.name().extension()).map(str::to_ascii_lowercase).collect();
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
