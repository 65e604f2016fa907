//! The rule about class paths that name no class, and about aliases that are declared wrongly.

use std::collections::HashSet;

use amlx_text::quoted;
use opc::toolkit::Findings;

use crate::graph::classes::{NotFound, Scope, descend, segments};
use crate::graph::libraries::{is_base_class, is_base_library, is_published_library};
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::caex::{Caex, ClassKind, is_guid};
use crate::{Finding, Severity, rules};

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    for (id, node) in graph.live().filter(|(_, node)| node.whole_document().is_some()) {
        let Some(scope) = Scope::of(graph, id) else { continue };
        check_aliases(node, scope.caex, findings);
        for class_use in &scope.caex.classes.uses {
            if let Err(not_found) = &scope.resolve(class_use)
                && !has_undeclared_alias(not_found)
            {
                let finding = unresolved(graph, id, class_use.kind, not_found);
                let places = class_use.places.iter().copied();
                findings.push(
                    finding.at_each(&node.name, places, graph.limits()).times(class_use.count),
                );
            }
        }
    }
}

/// Returns whether a path starts with an undeclared alias. The module `aliases` reports such paths.
fn has_undeclared_alias(not_found: &NotFound) -> bool {
    !not_found.has_alias
        && not_found.path.split('/').next().is_some_and(|first| first.contains('@'))
}

/// Reports the aliases that are declared twice or without a file.
fn check_aliases(node: &Node, caex: &Caex, findings: &mut Findings) {
    let mut seen = HashSet::new();
    for include in caex.header.includes.iter().filter(|include| !include.alias.is_empty()) {
        let (fault, help) = if !seen.insert(&include.alias) {
            ("is declared twice", "Give each `ExternalReference` its own alias.")
        } else if include.path.is_none() {
            ("does not name a file", "Give the `ExternalReference` a `Path`.")
        } else {
            continue;
        };
        let finding = Finding::new(
            rules::UNRESOLVED_CLASS,
            format!("the alias {} {fault}", quoted(&include.alias)),
        );
        findings.push(finding.with_help(help).at(&node.name, include.position));
    }
}

/// Explains why a path in the document `user` names no class of this kind.
fn unresolved(graph: &Graph, user: PartId, kind: ClassKind, not_found: &NotFound) -> Finding {
    let finding = |message: String| Finding::new(rules::UNRESOLVED_CLASS, message);
    let document = &graph[not_found.document];
    let path = quoted(not_found.path);
    let names = segments(not_found.path);
    let is_of_kind = |&other: &ClassKind| {
        document.caex().is_some_and(|caex| descend(&caex.classes, other, &names).is_ok())
    };
    if let Some(other) = ClassKind::ALL.into_iter().find(is_of_kind) {
        return finding(format!(
            "{path} must name a {}, but names a {}",
            kind.noun(),
            other.noun()
        ));
    }

    let place = if not_found.document == user {
        "this document".to_owned()
    } else {
        quoted(&document.name.to_path())
    };
    let library = names.first().copied().unwrap_or_default();
    let is_library_missing =
        not_found.followed == 0 && names.len() > 1 && !is_base_library(library);
    let not_shipped = |whose: &str| {
        finding(format!("classes of the {whose} {} are used but not included", quoted(library)))
            .with_severity(Severity::Note)
            .with_help("Tools usually know these classes. To be sure, include the library.")
    };
    if is_base_class(&names) {
        not_shipped("standard's")
    } else if is_library_missing && is_published_library(library) {
        not_shipped("published library")
    } else if is_guid(not_found.path) {
        finding(format!("no object in {place} has the ID {path}"))
            .with_help("Correct the ID of the mirrored object.")
    } else if is_library_missing {
        finding(format!("the library {} is not in {place}", quoted(library)))
    } else {
        finding(format!("the {} {path} is not in {place}", kind.noun()))
    }
}
