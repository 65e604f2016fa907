//! Core properties and thumbnails (clauses 8 and 9).

use amlx_text::quoted;

use crate::findings::Findings;
use crate::identifiers::{
    CORE_PROPERTIES_RELATIONSHIP, CORE_PROPERTIES_TYPE, THUMBNAIL_RELATIONSHIP,
};
use crate::{Finding, Package, Part, PartName, Result, Severity, rules};

pub(super) fn check_core_properties(package: &Package, findings: &mut Findings) -> Result<()> {
    let has_the_type = |part: &Part| {
        part.content_type().is_some_and(|media_type| media_type.is(CORE_PROPERTIES_TYPE))
    };
    let mut related = Vec::new();
    for (source, relationship) in package
        .all_relationships()
        .filter(|(_, one)| one.relationship_type() == CORE_PROPERTIES_RELATIONSHIP)
    {
        let part = relationship.target_part().and_then(|name| package.part(name));
        let fault = match part {
            _ if source.is_some() => {
                Some("the core properties are related from a part, not from the package")
            }
            _ if !related.is_empty() => Some("there is a second core properties relationship"),
            _ if relationship.is_external() => Some("the core properties relationship is external"),
            Some(part) if part.content_type().is_some() && !has_the_type(part) => {
                Some("the core properties part has another content type")
            }
            _ => None,
        };
        if let Some(message) = fault {
            findings.push(
                Finding::new(rules::CORE_PROPERTIES_PART, message)
                    .at(PartName::relationships_of(source), relationship.position()),
            );
        }
        related.push(part.map(Part::name));
    }
    related.sort();
    for part in package
        .parts()
        .iter()
        .filter(|part| has_the_type(part) && related.binary_search(&Some(part.name())).is_err())
    {
        let finding = Finding::new(
            rules::CORE_PROPERTIES_PART,
            "no core properties relationship leads to this part",
        );
        findings.push(finding.in_part(part.name()).with_severity(Severity::Warning));
    }
    if let Some(part) = package.related_parts(None, CORE_PROPERTIES_RELATIONSHIP).next() {
        package.read_core_properties(part, findings)?;
    }
    Ok(())
}

pub(super) fn check_thumbnails(package: &Package, findings: &mut Findings) {
    for (source, relationship) in package
        .all_relationships()
        .filter(|(_, one)| one.relationship_type() == THUMBNAIL_RELATIONSHIP)
    {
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
