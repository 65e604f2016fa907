//! The JSON of `list` and `refs`: the parts of a container, and the references of a project.

use std::collections::BTreeMap;

use amlx::opc::{Package, Relationship};
use amlx::{NotSeen, Part, PartName, Reference, Result};
use serde::Serialize;

use super::rows::{NotSeenRow, PartRow, document, not_seen_rows};

#[derive(Serialize)]
struct Listing<'a> {
    parts: Vec<PartRow<'a>>,
    relationships: Vec<RelationshipRow<'a>>,
    properties: BTreeMap<&'a str, &'a str>,
    signed: bool,
}

#[derive(Serialize)]
struct RelationshipRow<'a> {
    source: &'a str,
    id: &'a str,
    r#type: &'a str,
    target: String,
    external: bool,
}

impl<'a> RelationshipRow<'a> {
    fn new((source, relationship): (Option<&'a PartName>, &'a Relationship)) -> Self {
        let target = match relationship.target_part() {
            Some(part) => part.to_string(),
            None => amlx_text::mask_passwords(relationship.target().to_owned()),
        };
        Self {
            source: source.map_or("/", PartName::as_str),
            id: relationship.id(),
            r#type: relationship.relationship_type(),
            target,
            external: relationship.is_external(),
        }
    }
}

/// Renders the parts, relationships and core properties of a package.
///
/// Each of `parts` is paired with what a scan has found out about it, if it was scanned.
///
/// # Errors
///
/// Fails if the core properties cannot be read.
pub fn listing(
    package: &Package,
    parts: &[(&Part, Option<&Part>)],
    relationships: &[(Option<&PartName>, &Relationship)],
) -> Result<String> {
    let properties = package.core_properties()?;
    Ok(document(&Listing {
        parts: parts.iter().map(|&(part, scanned)| PartRow::new(part, scanned)).collect(),
        relationships: relationships.iter().copied().map(RelationshipRow::new).collect(),
        properties: properties.iter().collect(),
        signed: package.is_signed(),
    }))
}

#[derive(Serialize)]
struct References<'a> {
    references: Vec<ReferenceRow<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    not_seen: Vec<NotSeenRow<'a>>,
}

#[derive(Serialize)]
struct ReferenceRow<'a> {
    source: &'a str,
    line: u32,
    column: u32,
    kind: &'a str,
    value: std::borrow::Cow<'a, str>,
    status: &'a str,
    target: Option<&'a str>,
    fragment: Option<&'a str>,
    needed: bool,
    object: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'a str>,
}

impl<'a> ReferenceRow<'a> {
    fn new(reference: &'a Reference) -> Self {
        Self {
            source: reference.source().as_str(),
            line: reference.position().line(),
            column: reference.position().column(),
            kind: reference.kind().name(),
            value: reference.masked_value(),
            status: reference.status().name(),
            target: reference.target().part().map(PartName::as_str),
            fragment: reference.target().fragment(),
            needed: reference.kind().is_needed(),
            object: reference.object(),
            expected: reference.target().expected().map(PartName::as_str),
        }
    }
}

/// Renders each reference, with where it stands and where it leads.
pub fn references(references: &[Reference]) -> String {
    references_with(references, &[])
}

/// Renders references, and also the files that were not looked at and may hold further references.
pub fn references_with(references: &[Reference], not_seen: &[NotSeen]) -> String {
    let references = references.iter().map(ReferenceRow::new).collect();
    document(&References { references, not_seen: not_seen_rows(not_seen) })
}
