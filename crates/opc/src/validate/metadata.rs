//! Checks the core properties and the thumbnails (clauses 8 and 9).

use amlx_text::quoted;

use crate::findings::Findings;
use crate::identifiers::{
    CORE_PROPERTIES_RELATIONSHIP, CORE_PROPERTIES_TYPE, THUMBNAIL_RELATIONSHIP,
};
use crate::{Finding, Package, Part, PartName, Relationship, Result, Severity, rules};

fn has_core_properties_type(part: &Part) -> bool {
    part.content_type().is_some_and(|media_type| media_type.is(CORE_PROPERTIES_TYPE))
}

/// Returns every relationship of one type with its source.
fn relationships_of_type<'a>(
    package: &'a Package,
    relationship_type: &'a str,
) -> impl Iterator<Item = (Option<&'a PartName>, &'a Relationship)> {
    package
        .all_relationships()
        .filter(move |(_, relationship)| relationship.relationship_type() == relationship_type)
}

/// Checks the relationship to the core properties, and their markup.
pub(super) fn check_core_properties(package: &Package, findings: &mut Findings) -> Result<()> {
    let mut targets = Vec::new();
    for (source, relationship) in relationships_of_type(package, CORE_PROPERTIES_RELATIONSHIP) {
        let part = relationship.target_part().and_then(|name| package.part(name));
        targets.push(part.map(Part::name));
        let message = if source.is_some() {
            "the core properties are related from a part, not from the package"
        } else if targets.len() > 1 {
            "there is a second core properties relationship"
        } else if relationship.is_external() {
            "the core properties relationship is external"
        } else if part
            .is_some_and(|part| part.content_type().is_some() && !has_core_properties_type(part))
        {
            "the core properties part has another content type"
        } else {
            continue;
        };
        let finding = Finding::new(rules::CORE_PROPERTIES_PART, message);
        findings.push(finding.at(PartName::relationships_of(source), relationship.position()));
    }
    targets.sort();
    for part in package.parts() {
        if has_core_properties_type(part) && targets.binary_search(&Some(part.name())).is_err() {
            let message = "no core properties relationship leads to this part";
            let finding = Finding::new(rules::CORE_PROPERTIES_PART, message);
            findings.push(finding.in_part(part.name()).with_severity(Severity::Warning));
        }
    }
    if let Some(part) = package.related_parts(None, CORE_PROPERTIES_RELATIONSHIP).next() {
        package.read_core_properties(part, findings)?;
    }
    Ok(())
}

/// Checks that each thumbnail relationship leads to an image part.
pub(super) fn check_thumbnails(package: &Package, findings: &mut Findings) {
    for (source, relationship) in relationships_of_type(package, THUMBNAIL_RELATIONSHIP) {
        let media_type =
            relationship.target_part().and_then(|name| package.part(name)?.content_type());
        let is_no_image = media_type.is_some_and(|media_type| {
            !media_type.as_str().to_ascii_lowercase().starts_with("image/")
        });
        if is_no_image || relationship.is_external() {
            let message =
                format!("the thumbnail {} is not an image part", quoted(relationship.target()));
            findings.push(
                Finding::new(rules::THUMBNAIL_TYPE, message)
                    .at(PartName::relationships_of(source), relationship.position()),
            );
        }
    }
}
