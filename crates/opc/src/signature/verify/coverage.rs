//! What signatures leave out.
//!
//! A signature cannot cover its own parts. Those are excused only while they hold just what they are
//! for, or else anything could be slipped in under their name.

use std::collections::{HashMap, HashSet};

use super::LARGEST_CERTIFICATE;
use crate::findings::Findings;
use crate::identifiers::{
    CERTIFICATE_RELATIONSHIP, CERTIFICATE_TYPE, ORIGIN_RELATIONSHIP, ORIGIN_TYPE,
    SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use crate::signature::Certificate;
use crate::signature::manifest::{DigestInput, Signed};
use crate::{Package, Part, PartName, Relationship, rules};

/// What can change, or be added, without breaking a signature.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Parts. A relationships part is among them if it is faulty, so that it may hold more than we can tell.
    pub parts: Vec<PartName>,
    /// Relationships.
    pub relationships: Vec<UnsignedRelationship>,
    /// Whether the archive has bytes that belong to no part. Some readers find files in them.
    pub has_stray_bytes: bool,
}

/// A relationship that is not signed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnsignedRelationship {
    /// `None` for the package.
    pub source: Option<PartName>,
    /// The relationship.
    pub relationship: Relationship,
}

impl LeftOut {
    /// Whether all is covered.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.relationships.is_empty() && !self.has_stray_bytes
    }
}

pub(super) struct Coverage<'a> {
    package: &'a Package,
    origins: HashSet<&'a PartName>,
    signatures: HashSet<&'a PartName>,
    certificates: HashSet<&'a PartName>,
    has_stray_bytes: bool,
}

impl<'a> Coverage<'a> {
    pub fn new(package: &'a Package, of_archive: &Findings) -> Self {
        let excused = |parts: Vec<&'a Part>, media_type: &str, fits: fn(&Part) -> bool| {
            let is_typed =
                |part: &Part| part.content_type().is_some_and(|actual| actual.is(media_type));
            parts.into_iter().filter(|part| is_typed(part) && fits(part)).map(Part::name).collect()
        };
        let certificates = package.related_from(&package.signatures(), CERTIFICATE_RELATIONSHIP);
        Self {
            package,
            origins: excused(
                package.origins().into_iter().take(1).collect(),
                ORIGIN_TYPE,
                |part| part.content().size() == 0,
            ),
            // Each of these has to be intact itself.
            signatures: excused(package.signatures(), SIGNATURE_TYPE, |_| true),
            certificates: excused(certificates, CERTIFICATE_TYPE, is_certificate),
            has_stray_bytes: of_archive.has(rules::STRAY_BYTES),
        }
    }

    /// `manifest` may be that of several signatures together.
    pub fn left_out_by(&self, manifest: &[Signed]) -> LeftOut {
        let mut inputs: HashMap<&PartName, Vec<&DigestInput>> = HashMap::new();
        for signed in manifest.iter().filter(|signed| signed.input != DigestInput::Refused) {
            if let Some(item) = self.package.signed_item(signed) {
                inputs.entry(item.name()).or_default().push(&signed.input);
            }
        }
        let inputs_of = |name: &PartName| inputs.get(name).into_iter().flatten();
        let is_whole = |name: &PartName| {
            inputs_of(name).any(|input| !matches!(input, DigestInput::Relationships(_)))
        };

        let mut left_out = LeftOut { has_stray_bytes: self.has_stray_bytes, ..LeftOut::default() };
        for name in self.package.parts().iter().map(Part::name) {
            let is_excused = [&self.origins, &self.signatures, &self.certificates]
                .iter()
                .any(|own| own.contains(name));
            if !is_whole(name) && !is_excused {
                left_out.parts.push(name.clone());
            }
        }
        for part in
            self.package.relationships_parts().iter().filter(|part| !is_whole(part.item.name()))
        {
            if !part.is_sound {
                left_out.parts.push(part.item.name().clone());
            }
            for one in &part.relationships {
                let selects = |input: &&DigestInput| matches!(input, DigestInput::Relationships(selection) if selection.holds(one));
                if !inputs_of(part.item.name()).any(selects)
                    && !self.is_excused(part.source.as_ref(), one)
                {
                    left_out.relationships.push(UnsignedRelationship {
                        source: part.source.clone(),
                        relationship: one.clone(),
                    });
                }
            }
        }
        left_out
    }

    /// Whether it is a link of the chain from the package to a certificate.
    fn is_excused(&self, source: Option<&PartName>, one: &Relationship) -> bool {
        let targets = match (source, one.relationship_type()) {
            (None, ORIGIN_RELATIONSHIP) => &self.origins,
            (Some(source), SIGNATURE_RELATIONSHIP) if self.origins.contains(source) => {
                &self.signatures
            }
            (Some(source), CERTIFICATE_RELATIONSHIP) if self.signatures.contains(source) => {
                &self.certificates
            }
            _ => return false,
        };
        one.target_part().is_some_and(|target| targets.contains(target))
    }
}

fn is_certificate(part: &Part) -> bool {
    part.content().size() <= LARGEST_CERTIFICATE
        && part.content().to_vec().is_ok_and(|bytes| Certificate::from_der(&bytes).is_ok())
}
