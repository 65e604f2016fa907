//! A signature's manifest: the parts that it covers, and how (10.5.7, 10.6).

use std::collections::HashSet;

use amlx_text::quoted;
use percent_encoding::percent_decode_str;

use super::structure::{is_canonicalization, transforms};
use crate::identifiers::RELATIONSHIP_TRANSFORM;
use crate::package_xml::PackageXml;
use crate::uri::resolve;
use crate::xml_tree::Element;
use crate::{MediaType, PartName, Position};

/// One reference of a manifest.
pub(super) struct Signed {
    pub name: PartName,
    content_type: String,
    pub input: DigestInput,
    pub digest_method: String,
    /// In Base64.
    pub digest: String,
    pub position: Position,
}

pub(super) enum DigestInput {
    Bytes,
    /// Canonical XML, or something that the standard does not allow.
    Transformed,
    /// The relationships that have one of these Ids or types, in lower case.
    Relationships {
        ids: HashSet<String>,
        types: HashSet<String>,
    },
}

impl Signed {
    pub fn has_type(&self, actual: &MediaType) -> bool {
        let written = [
            self.content_type.as_str().into(),
            percent_decode_str(&self.content_type).decode_utf8_lossy(),
        ];
        written.iter().any(|written| written.eq_ignore_ascii_case(actual.as_str()))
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
        let Some((name, content_type)) =
            named.and_then(|(path, content_type)| Some((resolve(None, path)?, content_type)))
        else {
            let message = format!(
                "{} is not of the form `/part?ContentType=type` (M6.9, M6.10, M6.18)",
                quoted(uri)
            );
            xml.report_schema(reference.position, message);
            return None;
        };
        let input = read_transforms(xml, reference);
        if matches!(input, DigestInput::Relationships { .. })
            && !(name.is_relationships() && transformed.insert(name.clone()))
        {
            xml.report_schema(
                reference.position,
                "the relationships transform is for relationships parts, once each (M6.35)"
                    .to_owned(),
            );
        }
        let digest_method =
            reference.child("DigestMethod").and_then(|method| method.attribute("Algorithm"));
        Some(Signed {
            name,
            content_type: content_type.to_owned(),
            input,
            digest_method: digest_method.unwrap_or_default().to_owned(),
            digest: reference
                .all("DigestValue")
                .flat_map(|value| value.text.split_whitespace())
                .collect(),
            position: reference.position,
        })
    };
    manifest.all("Reference").filter_map(read_reference).collect()
}

fn read_transforms(xml: &mut PackageXml, reference: &Element) -> DigestInput {
    let steps: Vec<&Element> = transforms(reference).collect();
    let mut input = if steps.is_empty() { DigestInput::Bytes } else { DigestInput::Transformed };
    for (index, step) in steps.iter().enumerate().filter(|(_, step)| !is_canonicalization(step)) {
        let mut report = |message: &str| xml.report_schema(step.position, message.to_owned());
        if step.attribute("Algorithm") != Some(RELATIONSHIP_TRANSFORM) {
            report(
                "only canonicalization and the relationships transform are allowed (M6.12, M6.19)",
            );
            continue;
        }
        if !steps.get(index + 1).is_some_and(|next| is_canonicalization(next)) {
            report("canonicalization must follow the relationships transform (M6.13, M6.26)");
        }
        let selected = |element, attribute| -> HashSet<String> {
            step.all(element)
                .filter_map(|selector| selector.attribute(attribute))
                .map(str::to_ascii_lowercase)
                .collect()
        };
        let (ids, types) = (
            selected("RelationshipReference", "SourceId"),
            selected("RelationshipsGroupReference", "SourceType"),
        );
        if ids.is_empty() && types.is_empty() {
            report("the relationships transform selects nothing");
        }
        input = DigestInput::Relationships { ids, types };
    }
    input
}
