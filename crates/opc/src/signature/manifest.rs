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

/// One reference of a manifest.
pub(super) struct Signed {
    pub name: PartName,
    /// The name as the manifest spells it, if that is no part name.
    misspelt: Option<Box<str>>,
    content_type: String,
    pub input: DigestInput,
    /// `None` if the algorithm is unknown.
    pub hash: Option<Hash>,
    digest: Vec<u8>,
    pub position: Position,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum DigestInput {
    Bytes,
    Canonical(Canonical),
    Relationships(Selection),
    /// By transforms that the standard does not allow, and that therefore never run.
    Refused,
}

/// The relationships that have one of these Ids or types, in lower case (2021, 10.6).
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Selection {
    ids: HashSet<String>,
    types: HashSet<String>,
}

impl Selection {
    pub fn holds(&self, one: &Relationship) -> bool {
        self.ids.contains(&one.id().to_ascii_lowercase())
            || self.types.contains(&one.relationship_type().to_ascii_lowercase())
    }

    /// The result of the relationships transform, which is yet to be canonicalized.
    pub fn apply(&self, all: &[Relationship]) -> String {
        let mut selected: Vec<&Relationship> = all.iter().filter(|one| self.holds(one)).collect();
        selected.sort_by_key(|one| one.id());
        relationships::to_transformed_xml(&selected)
    }
}

/// The hash function and the digest that a `Reference` states.
pub(super) fn stated_digest(reference: &Element) -> (Option<Hash>, Vec<u8>) {
    let method = reference.child("DigestMethod").and_then(|method| method.attribute("Algorithm"));
    let value = reference.child("DigestValue").and_then(|value| decode_base64(&value.text));
    (method.and_then(Hash::from_uri), value.unwrap_or_default())
}

pub(super) fn decode_base64(text: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(text.split_whitespace().collect::<String>()).ok()
}

impl Signed {
    pub fn has_type(&self, actual: &MediaType) -> bool {
        let written = [
            self.content_type.as_str().into(),
            percent_decode_str(&self.content_type).decode_utf8_lossy(),
        ];
        written.iter().any(|written| written.eq_ignore_ascii_case(actual.as_str()))
    }

    /// Whether a part has the digest that is stated. `relationships` are those that it holds, if any.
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

    /// Whether it signs that a selection of relationships is empty. .NET does so under the name of a
    /// relationships part that is not there.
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

    /// Whether an item has the name that was signed, and not just one that we take to mean the same.
    #[cfg_attr(not(feature = "verifying"), allow(dead_code, reason = "only verifying asks"))]
    pub fn is_stored_as(&self, item: &Part) -> bool {
        (item.standing() == Standing::Valid && *item.name() == self.name)
            || self
                .misspelt
                .as_ref()
                .is_some_and(|name| name.eq_ignore_ascii_case(item.item_name()))
    }

    /// For a relationships part, its source.
    pub fn source(&self) -> Option<Option<PartName>> {
        self.name.is_relationships().then(|| PartName::new(&self.name.relationships_source()).ok())
    }
}

pub(super) fn read(xml: &mut PackageXml, manifest: &Element) -> Vec<Signed> {
    let mut transformed = HashSet::new();
    let read_reference = |reference: &Element| {
        let uri = reference.attribute("URI").unwrap_or_default();
        let named =
            uri.split_once("?ContentType=").filter(|_| uri.starts_with('/') && !uri.contains('#'));
        let Some((name, path, content_type)) =
            named.and_then(|(path, content_type)| Some((resolve(None, path)?, path, content_type)))
        else {
            let message = format!(
                "{} is not of the form `/part?ContentType=type` (M6.9, M6.10, M6.18)",
                quoted(uri)
            );
            xml.report_schema(reference.position, message);
            return None;
        };
        let input = read_transforms(xml, reference);
        if matches!(input, DigestInput::Relationships(_))
            && !(name.is_relationships() && transformed.insert(name.clone()))
        {
            xml.report_schema(
                reference.position,
                "the relationships transform is for relationships parts, once each (M6.35)"
                    .to_owned(),
            );
        }
        let (hash, digest) = stated_digest(reference);
        Some(Signed {
            misspelt: (path != name.as_str()).then(|| path[1..].into()),
            name,
            content_type: content_type.to_owned(),
            input,
            hash,
            digest,
            position: reference.position,
        })
    };
    manifest.all("Reference").filter_map(read_reference).collect()
}

fn read_transforms(xml: &mut PackageXml, reference: &Element) -> DigestInput {
    let steps: Vec<&Element> = transforms(reference).collect();
    let (mut selection, mut canonical, mut is_refused) = (None, None::<Canonical>, false);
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
    match (selection, canonical) {
        _ if is_refused => DigestInput::Refused,
        (Some(selection), _) => DigestInput::Relationships(selection),
        (None, Some(form)) => DigestInput::Canonical(form),
        (None, None) => DigestInput::Bytes,
    }
}

fn read_selection(transform: &Element) -> Selection {
    let selected = |element, attribute| {
        let values = transform.all(element).filter_map(|selector| selector.attribute(attribute));
        values.map(str::to_ascii_lowercase).collect()
    };
    Selection {
        ids: selected("RelationshipReference", "SourceId"),
        types: selected("RelationshipsGroupReference", "SourceType"),
    }
}
