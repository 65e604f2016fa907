//! The rules about the relationships of AutomationML: their types, their targets, and the parts
//! that no relationship leads to.

use std::collections::HashSet;

use amlx_fs::is_junk;
use amlx_text::{Operation, Setting, advice, quoted};
use opc::Relationship;
use opc::toolkit::{Findings, NameStatus, RelationshipsPart};

use crate::graph::{ExternalTarget, Graph, Node};
use crate::model::role::{is_lost_on_engine, short_type};
use crate::{Finding, PartName, Role, Severity, rules};

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let Some(package) = graph.package() else { return };
    if !graph.has_package_xml() {
        return;
    }
    let mut related_by_misspelt_type = HashSet::new();
    for part in package.relationships_parts() {
        let spellings = spellings_in(part);
        for relationship in &part.relationships {
            let Some(role) = Role::meant_by(relationship.relationship_type()) else { continue };
            let is_misspelt =
                Role::from_relationship_type(relationship.relationship_type()).is_none();
            if is_misspelt && let Some(target) = relationship.target_part() {
                related_by_misspelt_type.insert(target);
            }
            let faults = [
                spelling_fault(relationship, role, &spellings),
                role_fault(graph, relationship, role),
                engine_fault(graph, part, relationship),
            ];
            for finding in faults.into_iter().flatten() {
                findings.push_across_parts(finding.at(part.item.name(), relationship.position()));
            }
        }
    }
    // If a part, a relationship or the entry point is lost, many parts look unrelated. That one
    // fault has its own finding, so those parts are not reported.
    let has_stray_pieces =
        package.parts().iter().any(|part| part.name_status() == NameStatus::StrayPiece);
    if !has_stray_pieces
        && package.relationships_parts().iter().all(|part| part.is_complete)
        && graph.has_entry_point()
        && !super::is_unreadable(graph)
    {
        check_unrelated_parts(graph, &related_by_misspelt_type, findings);
    }
}

/// Returns the type and the target of each relationship whose role Aml.Engine spells
/// differently from the standard.
fn spellings_in(part: &RelationshipsPart) -> HashSet<(&str, &PartName)> {
    let mut spellings = HashSet::new();
    for relationship in &part.relationships {
        if let Some(role) = Role::from_relationship_type(relationship.relationship_type())
            && role.engine_type().is_some()
            && let Some(target) = relationship.target_part()
        {
            spellings.insert((relationship.relationship_type(), target));
        }
    }
    spellings
}

/// Returns the finding if the type of a relationship is misspelt, or if Aml.Engine's spelling
/// of it is missing.
fn spelling_fault(
    relationship: &Relationship,
    role: Role,
    spellings: &HashSet<(&str, &PartName)>,
) -> Option<Finding> {
    let written = relationship.relationship_type();
    let standard = role.relationship_type()?;
    let is_also_related_as = |spelling| {
        relationship.target_part().is_none_or(|target| spellings.contains(&(spelling, target)))
    };
    if written == standard {
        let engine_spelling = role.engine_type()?;
        if is_also_related_as(engine_spelling) {
            return None;
        }
        let message = format!(
            "Aml.Engine does not find parts that are related only as `{}`",
            short_type(standard)
        );
        return Some(Finding::new(rules::ENGINE_PLCOPEN_SPELLING, message).fixable(true));
    }
    if role.engine_type() == Some(written) && is_also_related_as(standard) {
        return None;
    }
    let message = format!(
        "the relationship type {} differs from the standard type `{}`",
        quoted(short_type(written)),
        short_type(standard)
    );
    let help = format!("Write `{standard}`.");
    Some(Finding::new(rules::MISSPELT_TYPE, message).with_help(help).fixable(true))
}

/// Returns the finding if the role that a relationship gives its target does not fit the content of
/// that target.
fn role_fault(graph: &Graph, relationship: &Relationship, role: Role) -> Option<Finding> {
    let node = &graph[graph.names().get(relationship.target_part()?)?];
    let kind = node.intended_kind()?;
    let is_document_related_only_as_content =
        role == Role::Content && kind.is_document() && node.declared.role() == Some(Role::Content);
    let severity = if !kind.fits(role) {
        Severity::Error
    } else if is_document_related_only_as_content {
        Severity::Warning
    } else {
        return None;
    };
    let message = format!(
        "{} is related as `{}`, but is {}",
        node.name.quoted(),
        short_type(role.relationship_type()?),
        kind.describe()
    );
    let help = format!("Relate it as `{}`.", short_type(kind.role().relationship_type()?));
    Some(
        Finding::new(rules::ROLE_MISMATCH, message)
            .with_severity(severity)
            .with_help(help)
            .fixable(true),
    )
}

/// Returns the finding if Aml.Engine cannot follow the Target of a relationship.
fn engine_fault(
    graph: &Graph,
    part: &RelationshipsPart,
    relationship: &Relationship,
) -> Option<Finding> {
    let target = || quoted(relationship.target());
    if relationship.is_external() {
        let is_a_part = |external: &ExternalTarget| {
            external.value == relationship.target() && external.link.file().is_some()
        };
        if graph.external_targets().iter().any(is_a_part) && !graph.is_rearranged() {
            let message = format!("the Target {} is a part, but is marked as external", target());
            let finding = Finding::new(rules::ENGINE_EXTERNAL_TARGET, message);
            return Some(finding.with_help("Remove `TargetMode=\"External\"`.").fixable(true));
        }
        if super::uafx::demands_external(graph, relationship) {
            return None;
        }
        return Some(Finding::new(
            rules::ENGINE_EXTERNAL_TARGET,
            format!("Aml.Engine fails on the external Target {}", target()),
        ));
    }
    let is_there = relationship.target_part().is_some_and(|name| graph.names().get(name).is_some());
    if !is_there || !is_lost_on_engine(part.source.as_ref(), relationship) {
        return None;
    }
    let message = format!("Aml.Engine does not find the relative Target {}", target());
    Some(Finding::new(rules::ENGINE_RELATIVE_TARGET, message).fixable(true))
}

/// Reports the parts that the package does not relate. A part that is related by a misspelt
/// type has its finding already.
fn check_unrelated_parts(
    graph: &Graph,
    related_by_misspelt_type: &HashSet<&PartName>,
    findings: &mut Findings,
) {
    let is_referred_to = graph.referred_to();
    for (id, node) in graph.live() {
        if node.declared.by_package.is_some()
            || related_by_misspelt_type.contains(&node.name)
            || node.name.is_relationships()
        {
            continue;
        }
        if let Some(finding) = unrelated_part(graph, node, is_referred_to[id]) {
            findings.push(finding.in_part(&node.name).fixable(true));
        }
    }
}

/// Returns the finding about a part that the package does not relate, if that is a fault.
fn unrelated_part(graph: &Graph, node: &Node, is_referred_to: bool) -> Option<Finding> {
    let name = node.name.quoted();
    if node.declared.by_parts.is_some() && node.declared.is_related {
        let message = format!("{name} is related from a part, but not from the package");
        return Some(
            Finding::new(rules::MISSING_RELATIONSHIP, message).with_severity(Severity::Note),
        );
    }
    if node.declared.is_related {
        // The part is related by a type that is not AutomationML's.
        return None;
    }
    if is_referred_to {
        let message = format!("{name} is referred to, but no relationship leads to it");
        return Some(Finding::new(rules::MISSING_RELATIONSHIP, message));
    }
    if is_junk(node.name.item_name()) || node.is_trash() {
        return None;
    }
    let message = format!("the package does not relate {name}, and nothing refers to it");
    let finding = Finding::new(rules::ORPHAN_PART, message);
    if !node.role.is_caex() || graph.surroundings().is_from_archive {
        return Some(finding);
    }
    let root = Operation::Pack.with(Setting::Root).to(node.name.to_path());
    let help =
        advice!["If it is a main document, ", root, " relates it as one. If not, remove it."];
    Some(finding.with_help(help))
}

/// Changes the help for a relationship whose target is the missing root document. The rules of OPC
/// would suggest removing the relationship, but that does not repair a container.
pub(super) fn explain_lost_root(graph: &Graph, findings: &mut Findings) {
    let Some(package) = graph.package() else { return };
    let Some(lost) = package
        .relationships(None)
        .iter()
        .find(|relationship| graph.is_lost_root(None, relationship))
    else {
        return;
    };
    let is_about_lost_root = |finding: &Finding| {
        finding.place().is_some_and(|place| place.position() == lost.position())
    };
    findings.amend(opc::rules::DANGLING_RELATIONSHIP, is_about_lost_root, |finding| {
        finding.fixable(false).with_help(advice![
            "The root document is lost. Get a fresh copy, or bring it in with ",
            Operation::Repair.with(Setting::Search).to("DIR"),
            "."
        ])
    });
}
