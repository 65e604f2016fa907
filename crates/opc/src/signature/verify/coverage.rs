//! Finding the parts and relationships that signatures leave out.
//!
//! A signature cannot cover its own parts, so these are exempt. They are exempt only if they are kept apart from
//! the content, and have the right extension and content type. Otherwise anything could be added under their name.

use std::collections::{HashMap, HashSet};

use super::LARGEST_CERTIFICATE;
use crate::findings::Findings;
use crate::identifiers::{
    CERTIFICATE_RELATIONSHIP, CERTIFICATE_TYPE, ORIGIN_RELATIONSHIP, ORIGIN_TYPE,
    SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use crate::signature::Certificate;
use crate::signature::manifest::{DigestInput, ManifestEntry};
use crate::{Package, Part, PartName, Relationship, rules};

/// The parts and relationships that can be changed or added without breaking a signature.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The parts that are not signed. A relationships part is among them if it may hold more relationships than
    /// we can read: it is faulty, or has markup that only some readers use.
    pub parts: Vec<PartName>,
    /// The relationships that are not signed.
    pub relationships: Vec<UnsignedRelationship>,
    /// Whether the archive has bytes that belong to no part. Some readers find files in them.
    pub has_stray_bytes: bool,
}

/// A relationship that is not signed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnsignedRelationship {
    /// The source part, or `None` for the package.
    pub source: Option<PartName>,
    /// The relationship.
    pub relationship: Relationship,
}

impl LeftOut {
    /// Whether nothing is left out.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.relationships.is_empty() && !self.has_stray_bytes
    }
}

/// Works out what a manifest leaves out. The three sets hold the parts that are exempt from being signed.
pub(super) struct Coverage<'a> {
    package: &'a Package,
    origins: HashSet<&'a PartName>,
    signatures: HashSet<&'a PartName>,
    certificates: HashSet<&'a PartName>,
    has_stray_bytes: bool,
}

impl<'a> Coverage<'a> {
    /// `archive_findings` are the findings about the layout of the ZIP archive.
    pub fn new(package: &'a Package, archive_findings: &Findings) -> Self {
        let origin = package.origins().first().copied();
        let signatures = package.signatures();
        let certificates = package.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
        let signature_folder = origin.and_then(|origin| signature_folder(package, origin));
        let lies_apart = |part: &Part| {
            signature_folder.is_some_and(|folder| part.name().as_str().starts_with(folder))
        };
        let mut origins = HashSet::new();
        if let Some(origin) = origin
            && is_a(origin, ORIGIN_TYPE, &["psdsor", "psdor", "sigs", ""])
            && origin.content().size() == 0
        {
            origins.insert(origin.name());
        }
        // The content of a signature part is not checked here, since each signature has to be intact anyway.
        let is_signature = |part: &&Part| {
            is_a(part, SIGNATURE_TYPE, &["psdsxs"])
                || (is_a(part, SIGNATURE_TYPE, &["xml"]) && lies_apart(part))
        };
        let is_certificate = |part: &&Part| {
            is_a(part, CERTIFICATE_TYPE, &["cer", "crt", "der"])
                && lies_apart(part)
                && holds_a_certificate(part)
        };
        Self {
            package,
            origins,
            signatures: signatures.into_iter().filter(is_signature).map(Part::name).collect(),
            certificates: certificates.into_iter().filter(is_certificate).map(Part::name).collect(),
            has_stray_bytes: archive_findings.has(rules::STRAY_BYTES),
        }
    }

    /// Returns what `manifest` leaves out. It may hold the entries of several signatures together.
    pub fn left_out_by(&self, manifest: &[ManifestEntry]) -> LeftOut {
        let mut inputs: HashMap<&PartName, Vec<&DigestInput>> = HashMap::new();
        for entry in manifest.iter().filter(|entry| entry.input != DigestInput::Refused) {
            if let Some(part) = self.package.signed_part(entry) {
                inputs.entry(part.name()).or_default().push(&entry.input);
            }
        }
        let inputs_of = |name: &PartName| inputs.get(name).into_iter().flatten();
        let is_signed_whole = |name: &PartName| {
            inputs_of(name).any(|input| !matches!(input, DigestInput::Relationships(_)))
        };

        let mut left_out = LeftOut { has_stray_bytes: self.has_stray_bytes, ..LeftOut::default() };
        for name in self.package.parts().iter().map(Part::name) {
            if !is_signed_whole(name) && !self.is_exempt_part(name) {
                left_out.parts.push(name.clone());
            }
        }
        for part in self.package.relationships_parts() {
            if is_signed_whole(part.item.name()) {
                continue;
            }
            let is_unnamed =
                part.relationships.is_empty() && !inputs.contains_key(part.item.name());
            if !part.is_sound || part.has_ignored_markup || is_unnamed {
                left_out.parts.push(part.item.name().clone());
            }
            for relationship in &part.relationships {
                let is_selected = inputs_of(part.item.name()).any(|input| match input {
                    DigestInput::Relationships(selection) => selection.selects(relationship),
                    _ => false,
                });
                if !is_selected && !self.is_exempt_relationship(part.source.as_ref(), relationship)
                {
                    left_out.relationships.push(UnsignedRelationship {
                        source: part.source.clone(),
                        relationship: relationship.clone(),
                    });
                }
            }
        }
        left_out
    }

    fn is_exempt_part(&self, name: &PartName) -> bool {
        self.origins.contains(name)
            || self.signatures.contains(name)
            || self.certificates.contains(name)
    }

    /// Whether a relationship is a step on the way from the package over the origin and a signature to a certificate.
    fn is_exempt_relationship(
        &self,
        source: Option<&PartName>,
        relationship: &Relationship,
    ) -> bool {
        let targets = match (source, relationship.relationship_type()) {
            (None, ORIGIN_RELATIONSHIP) => &self.origins,
            (Some(source), SIGNATURE_RELATIONSHIP) if self.origins.contains(source) => {
                &self.signatures
            }
            (Some(source), CERTIFICATE_RELATIONSHIP) if self.signatures.contains(source) => {
                &self.certificates
            }
            _ => return false,
        };
        relationship.target_part().is_some_and(|target| targets.contains(target))
    }
}

/// Returns the folder of the origin part, if it holds nothing but origin, signature and certificate parts.
fn signature_folder<'a>(package: &Package, origin: &'a Part) -> Option<&'a str> {
    let folder = origin.name().folder();
    let signature_parts = package.signature_parts();
    for part in package.parts() {
        if part.name().as_str().starts_with(folder) && !signature_parts.contains(part.name()) {
            return None;
        }
    }
    Some(folder)
}

/// Whether a part has this content type and one of these extensions.
fn is_a(part: &Part, media_type: &str, extensions: &[&str]) -> bool {
    let extension = part.name().extension().unwrap_or_default();
    part.content_type().is_some_and(|actual| actual.is(media_type))
        && extensions.iter().any(|expected| expected.eq_ignore_ascii_case(extension))
}

fn holds_a_certificate(part: &Part) -> bool {
    part.content().size() <= LARGEST_CERTIFICATE
        && part.content().to_vec().is_ok_and(|bytes| Certificate::from_der(&bytes).is_ok())
}
