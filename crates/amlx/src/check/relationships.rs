//! The rules about AutomationML's relationships: their types, and the parts that lack one.

use std::collections::HashSet;

use amlx_fs::is_litter;
use amlx_text::{Operation, Setting, advice, quoted};
use opc::{Findings, Relationship, RelationshipsPart, Standing};

use crate::graph::{ExternalTarget, Graph};
use crate::model::role::{is_lost_on_engine, short_type};
use crate::{Finding, PartName, Role, Severity, rules};

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let Some(package) = graph.package().filter(|_| graph.has_package_xml()) else {
        return;
    };
    let mut nearly_related = HashSet::new();
    for part in package.relationships_parts() {
        let spellings: HashSet<(&str, &PartName)> = (part.relationships.iter())
            .filter(|one| {
                Role::from_relationship_type(one.relationship_type())
                    .is_some_and(|role| role.engine_type().is_some())
            })
            .filter_map(|one| Some((one.relationship_type(), one.target_part()?)))
            .collect();
        for one in &part.relationships {
            let Some(role) = Role::meant_by(one.relationship_type()) else { continue };
            nearly_related.extend(
                one.target_part()
                    .filter(|_| Role::from_relationship_type(one.relationship_type()).is_none()),
            );
            let faults = [
                spelling_fault(one, role, &spellings),
                role_fault(graph, one, role),
                engine_fault(graph, part, one),
            ];
            for finding in faults.into_iter().flatten() {
                findings.push_across_parts(finding.at(part.item.name(), one.position()));
            }
        }
    }
    // Without all parts and relationships, or a way in, each part would be reported for that one fault.
    let has_stray_pieces =
        package.parts().iter().any(|part| part.standing() == Standing::StrayPiece);
    if !has_stray_pieces
        && package.relationships_parts().iter().all(|part| part.is_complete)
        && graph.has_entry_point()
        && !super::is_unreadable(graph)
    {
        check_unrelated_parts(graph, &nearly_related, findings);
    }
}

fn spelling_fault(
    one: &Relationship,
    role: Role,
    spellings: &HashSet<(&str, &PartName)>,
) -> Option<Finding> {
    let (written, standard) = (one.relationship_type(), role.relationship_type()?);
    let also_as = |kind| one.target_part().is_none_or(|target| spellings.contains(&(kind, target)));
    let finding = match role.engine_type() {
        Some(engine) if written == standard && !also_as(engine) => Finding::new(
            rules::ENGINE_PLCOPEN_SPELLING,
            format!(
                "Aml.Engine does not find parts that are related only as `{}`",
                short_type(standard)
            ),
        ),
        Some(engine) if written == engine && also_as(standard) => return None,
        _ if written == standard => return None,
        _ => Finding::new(
            rules::MISSPELT_TYPE,
            format!(
                "the relationship type {} is not the standard's `{}`",
                quoted(short_type(written)),
                short_type(standard)
            ),
        )
        .with_help(format!("Write `{standard}`.")),
    };
    Some(finding.fixable(true))
}

fn role_fault(graph: &Graph, one: &Relationship, role: Role) -> Option<Finding> {
    let node = &graph[graph.names().get(one.target_part()?)?];
    let kind = node.intended_kind()?;
    let severity = match kind.fits(role) {
        false => Severity::Error,
        true if role == Role::Content
            && kind.is_document()
            && node.declared.role() == Some(Role::Content) =>
        {
            Severity::Warning
        }
        true => return None,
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

fn engine_fault(graph: &Graph, part: &RelationshipsPart, one: &Relationship) -> Option<Finding> {
    let target = || quoted(one.target());
    if one.is_external() {
        let is_a_part =
            |known: &ExternalTarget| known.value == one.target() && known.link.file().is_some();
        if graph.external_targets().iter().any(is_a_part) && !graph.is_rearranged() {
            let message = format!("the Target {} is a part, but is marked as external", target());
            let finding = Finding::new(rules::ENGINE_EXTERNAL_TARGET, message);
            return Some(finding.with_help("Remove `TargetMode=\"External\"`.").fixable(true));
        }
        if super::uafx::demands_external(graph, one) {
            return None;
        }
        return Some(Finding::new(
            rules::ENGINE_EXTERNAL_TARGET,
            format!("Aml.Engine fails on the external Target {}", target()),
        ));
    }
    let is_there = one.target_part().is_some_and(|name| graph.names().get(name).is_some());
    (is_there && is_lost_on_engine(part.source.as_ref(), one)).then(|| {
        let finding = Finding::new(
            rules::ENGINE_RELATIVE_TARGET,
            format!("Aml.Engine does not find the relative Target {}", target()),
        );
        finding.fixable(true)
    })
}

fn check_unrelated_parts(
    graph: &Graph,
    nearly_related: &HashSet<&PartName>,
    findings: &mut Findings,
) {
    let referred = graph.referred_to();
    for (id, node) in graph.live().filter(|(_, node)| {
        node.declared.by_package.is_none() && !nearly_related.contains(&node.name)
    }) {
        let name = node.name.quoted();
        let finding = match (node.declared.is_related, referred[id]) {
            _ if node.name.is_relationships() => continue,
            (false, false) if is_litter(node.name.item_name()) || node.is_trash() => continue,
            (false, false) if node.role.is_caex() && !graph.surroundings().is_from_archive => {
                let message =
                    format!("the package does not relate {name}, and nothing refers to it");
                let root = Operation::Pack.with(Setting::Root).to(node.name.to_path());
                let help = advice![
                    "If it is a main document, ",
                    root,
                    " relates it as one. If not, remove it."
                ];
                Finding::new(rules::ORPHAN_PART, message).with_help(help)
            }
            (false, false) => Finding::new(
                rules::ORPHAN_PART,
                format!("the package does not relate {name}, and nothing refers to it"),
            ),
            (false, true) => Finding::new(
                rules::MISSING_RELATIONSHIP,
                format!("{name} is referred to, but no relationship leads to it"),
            ),
            (true, _) if node.declared.by_parts.is_none() => continue,
            (true, _) => Finding::new(
                rules::MISSING_RELATIONSHIP,
                format!("{name} is related from a part, but not from the package"),
            )
            .with_severity(Severity::Note),
        };
        findings.push(finding.in_part(&node.name).fixable(true));
    }
}

/// Only AutomationML knows that removing a relationship to the root would mend nothing.
pub(super) fn explain_lost_root(graph: &Graph, findings: &mut Findings) {
    let Some(package) = graph.package() else { return };
    let Some(lost) = package.relationships(None).iter().find(|one| graph.is_lost_root(None, one))
    else {
        return;
    };
    let is_it = |finding: &Finding| {
        finding.place().is_some_and(|place| place.position() == lost.position())
    };
    findings.amend(opc::rules::DANGLING_RELATIONSHIP, is_it, |finding| {
        finding.fixable(false).with_help(advice![
            "The root document is lost. Get a fresh copy, or bring it in with ",
            Operation::Repair.with(Setting::Search).to("DIR"),
            "."
        ])
    });
}
