//! A signature's manifest: the parts that it covers, and how (10.5.7, 10.6).

use std::collections::HashSet;

use amlx_text::quoted;
use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

use super::canonical::{Canonical, NotCanonical, text_of};
use super::structure::{is_canonicalization, transforms};
use super::{Digester, Hash};
use crate::identifiers::{RELATIONSHIP_TRANSFORM, RELATIONSHIPS_TYPE};
use crate::package_xml::PackageXml;
use crate::uri::resolve;
use crate::xml_tree::Element;
use crate::{
    Content, MediaType, Part, PartName, Position, Relationship, Result, Standing, relationships,
};

/// One `Reference` of a manifest: a signed part with its content type and its digest.
pub(super) struct ManifestEntry {
    pub name: PartName,
    /// The name as the manifest spells it, if that spelling is not a valid part name.
    misspelt: Option<Box<str>>,
    content_type: String,
    pub input: DigestInput,
    /// The hash function, or `None` if the algorithm is unknown.
    pub hash: Option<Hash>,
    digest: Vec<u8>,
    pub position: Position,
}

/// What the digest of a part is made from.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum DigestInput {
    /// The bytes of the part.
    Bytes,
    /// The part as canonical XML.
    Canonical(Canonical),
    /// Some of the relationships in a relationships part.
    Relationships(RelationshipSelection),
    /// The result of transforms that the standard does not allow. Such transforms are never run.
    Refused,
}

/// Selects the relationships that have one of these Ids or types. Both are stored in lower case (2021, 10.6).
#[derive(Debug, PartialEq, Eq)]
pub(super) struct RelationshipSelection {
    ids: HashSet<String>,
    types: HashSet<String>,
}

impl RelationshipSelection {
    pub fn selects(&self, relationship: &Relationship) -> bool {
        self.ids.contains(&relationship.id().to_ascii_lowercase())
            || self.types.contains(&relationship.relationship_type().to_ascii_lowercase())
    }

    /// Returns the result of the relationships transform, which is not canonicalized yet.
    pub fn apply(&self, relationships: &[Relationship]) -> String {
        let mut selected: Vec<&Relationship> =
            relationships.iter().filter(|relationship| self.selects(relationship)).collect();
        selected.sort_by_key(|relationship| relationship.id());
        relationships::to_transformed_xml(&selected)
    }
}

/// Returns the hash function and the digest that a `Reference` states.
pub(super) fn stated_digest(reference: &Element) -> (Option<Hash>, Vec<u8>) {
    let method = reference.child("DigestMethod").and_then(|method| method.attribute("Algorithm"));
    let value = reference.child("DigestValue").and_then(|value| decode_base64(&value.text));
    (method.and_then(Hash::from_uri), value.unwrap_or_default())
}

/// Decodes Base64 that may contain white space.
pub(super) fn decode_base64(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(text.split_whitespace().collect::<String>()).ok()
}

impl ManifestEntry {
    /// Whether the signed content type is `actual`. The manifest may have it percent-encoded or not.
    pub fn has_type(&self, actual: &MediaType) -> bool {
        let decoded = percent_decode_str(&self.content_type).decode_utf8_lossy();
        self.content_type.eq_ignore_ascii_case(actual.as_str())
            || decoded.eq_ignore_ascii_case(actual.as_str())
    }

    /// Whether `content` has the stated digest. For a relationships part, `relationships` are its relationships.
    pub fn matches(
        &self,
        content: &Content,
        relationships: &[Relationship],
        digester: &Digester,
    ) -> Result<Result<bool, NotCanonical>> {
        let Some(hash) = self.hash else { return Ok(Ok(false)) };
        let canonical = match &self.input {
            DigestInput::Bytes => return Ok(Ok(digester.digest(content, hash)? == self.digest)),
            DigestInput::Canonical(form) => text_of(content)?.and_then(|text| form.of_text(&text)),
            DigestInput::Relationships(selection) => {
                Canonical::default().of_text(&selection.apply(relationships))
            }
            DigestInput::Refused => return Ok(Ok(false)),
        };
        Ok(canonical.map(|bytes| hash.of(&bytes) == self.digest))
    }

    /// Whether this entry signs an empty selection of relationships. .NET writes such an entry with the name of a
    /// relationships part that does not exist.
    pub fn is_of_no_relationships(&self) -> bool {
        let (DigestInput::Relationships(selection), Some(hash)) = (&self.input, self.hash) else {
            return false;
        };
        self.name.is_relationships()
            && self.has_type(&MediaType::known(RELATIONSHIPS_TYPE))
            && Canonical::default()
                .of_text(&selection.apply(&[]))
                .is_ok_and(|bytes| hash.of(&bytes) == self.digest)
    }

    /// Whether a part is stored under exactly the signed name, and not just under one that our reader treats as equal.
    #[cfg_attr(not(feature = "verifying"), allow(dead_code, reason = "only verifying asks"))]
    pub fn is_stored_as(&self, part: &Part) -> bool {
        if part.name_status() == Standing::Valid && *part.name() == self.name {
            return true;
        }
        self.misspelt.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(part.item_name()))
    }

    /// Returns the source if this entry names a relationships part. The inner `None` means the package.
    pub fn source(&self) -> Option<Option<PartName>> {
        if !self.name.is_relationships() {
            return None;
        }
        Some(PartName::new(&self.name.relationships_source()).ok())
    }
}

/// Reads the entries of a `Manifest`, and reports its faults. A reference that names no part is left out.
pub(super) fn read(xml: &mut PackageXml, manifest: &Element) -> Vec<ManifestEntry> {
    let mut entries = Vec::new();
    let mut transformed = HashSet::new();
    for reference in manifest.all("Reference") {
        let uri = reference.attribute("URI").unwrap_or_default();
        let Some((name, path, content_type)) = parse_uri(uri) else {
            let message = format!(
                "{} is not of the form `/part?ContentType=type` (M6.9, M6.10, M6.18)",
                quoted(uri)
            );
            xml.report_schema(reference.position, message);
            continue;
        };
        let input = read_transforms(xml, reference);
        if matches!(input, DigestInput::Relationships(_))
            && !(name.is_relationships() && transformed.insert(name.clone()))
        {
            let message = "the relationships transform is allowed only for a relationships part, and only once for each (M6.35)";
            xml.report_schema(reference.position, message.to_owned());
        }
        let (hash, digest) = stated_digest(reference);
        let misspelt = if path == name.as_str() { None } else { Some(path[1..].into()) };
        entries.push(ManifestEntry {
            name,
            misspelt,
            content_type: content_type.to_owned(),
            input,
            hash,
            digest,
            position: reference.position,
        });
    }
    entries
}

/// Splits `/part?ContentType=type` into the part name, that name as it is written, and the content type.
fn parse_uri(uri: &str) -> Option<(PartName, &str, &str)> {
    if !uri.starts_with('/') || uri.contains('#') {
        return None;
    }
    let (path, content_type) = uri.split_once("?ContentType=")?;
    Some((resolve(None, path)?, path, content_type))
}

/// Reads the transforms of a reference, and reports those that the standard does not allow.
fn read_transforms(xml: &mut PackageXml, reference: &Element) -> DigestInput {
    let steps: Vec<&Element> = transforms(reference).collect();
    let mut selection = None;
    let mut canonical: Option<Canonical> = None;
    let mut is_refused = false;
    for (index, step) in steps.iter().enumerate() {
        let mut report = |message: &str| xml.report_schema(step.position, message.to_owned());
        let algorithm = step.attribute("Algorithm").unwrap_or_default();
        if algorithm == RELATIONSHIP_TRANSFORM {
            if !steps.get(index + 1).is_some_and(|next| is_canonicalization(next)) {
                report("canonical XML 1.0 must follow the relationships transform (M6.13, M6.26)");
            }
            let selected = read_selection(step);
            if selected.ids.is_empty() && selected.types.is_empty() {
                report("the relationships transform selects nothing");
            }
            is_refused |= selection.replace(selected).is_some();
            continue;
        }
        if !is_canonicalization(step) {
            report(
                "only canonical XML 1.0 and the relationships transform are allowed (M6.12, M6.19)",
            );
        }
        match Canonical::from_uri(algorithm) {
            Some(next) => canonical = Some(canonical.map_or(next, |earlier| earlier.then(next))),
            None => is_refused = true,
        }
    }
    if is_refused {
        return DigestInput::Refused;
    }
    match (selection, canonical) {
        (Some(selection), _) => DigestInput::Relationships(selection),
        (None, Some(form)) => DigestInput::Canonical(form),
        (None, None) => DigestInput::Bytes,
    }
}

fn read_selection(transform: &Element) -> RelationshipSelection {
    let selected = |element, attribute| {
        let values = transform.all(element).filter_map(|selector| selector.attribute(attribute));
        values.map(str::to_ascii_lowercase).collect()
    };
    RelationshipSelection {
        ids: selected("RelationshipReference", "SourceId"),
        types: selected("RelationshipsGroupReference", "SourceType"),
    }
}
