//! Checks that each relationship has a source and a target.

use amlx_text::quoted;

use crate::findings::Findings;
use crate::package::RelationshipsPart;
use crate::{Finding, Package, Relationship, Severity, rules};

pub(super) fn check(package: &Package, findings: &mut Findings) {
    for part in package.relationships_parts() {
        let orphan = |message: String| {
            Finding::new(rules::ORPHAN_RELATIONSHIPS, message)
                .in_part(part.item.name())
                .fixable(true)
        };
        match &part.source {
            Some(source) if source.is_relationships() => {
                let message = format!(
                    "{} is a relationships part and cannot have relationships",
                    source.quoted()
                );
                findings.push(orphan(message).with_severity(Severity::Error));
            }
            Some(source) if package.part(source).is_none() => {
                findings.push(orphan(format!(
                    "these are the relationships of {}, which is missing",
                    source.quoted()
                )));
            }
            _ => check_targets(package, part, findings),
        }
    }
    for part in package.parts().iter().filter(|part| part.name().is_relationships()) {
        let finding = Finding::new(
            rules::ORPHAN_RELATIONSHIPS,
            "this item has the name of a relationships part, but the name fits no source part",
        );
        findings.push(finding.in_part(part.name()).fixable(true));
    }
}

fn check_targets(package: &Package, part: &RelationshipsPart, findings: &mut Findings) {
    for relationship in &part.relationships {
        if !relationship.is_external()
            && let Some(finding) = target_fault(package, part, relationship)
        {
            findings.push_across_parts(finding.at(part.item.name(), relationship.position()));
        }
    }
}

/// Returns the finding for an internal Target that is invalid, missing or loosely spelt.
fn target_fault(
    package: &Package,
    part: &RelationshipsPart,
    relationship: &Relationship,
) -> Option<Finding> {
    let written = relationship.target();
    let invalid = |fault: &str| {
        Finding::new(rules::RELATIONSHIP_TARGET, format!("the Target {} {fault}", quoted(written)))
            .fixable(true)
    };
    let Some(target) = relationship.target_part() else {
        return Some(invalid("is internal but cannot name a part"));
    };
    if target.is_package_xml() {
        return Some(invalid("names package XML"));
    }
    if package.part(target).is_none() {
        let message = format!("a relationship leads to {}, which is missing", target.quoted());
        return Some(Finding::new(rules::DANGLING_RELATIONSHIP, message).fixable(true));
    }
    if relationship.is_exactly_spelt(part.source.as_ref()) {
        return None;
    }
    let finding = invalid("is loosely spelt").with_severity(Severity::Warning);
    Some(finding.with_help(format!("Write {}.", quoted(target.as_str()))))
}
