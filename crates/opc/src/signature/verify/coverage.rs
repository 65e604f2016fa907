//! What signatures leave out.
//!
//! A signature cannot cover its own parts. Those are excused only while they lie apart, and are named and
//! typed as what they are, or else anything could be slipped in under their name.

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
    /// Parts. A relationships part is among them if it may hold more than we can tell: it is faulty, or has
    /// markup that only some readers take.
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
        let (origin, signatures) = (package.origins().first().copied(), package.signatures());
        let certificates = package.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
        let own = package.signature_parts();
        let holds_no_content = |folder: &&str| {
            package
                .parts()
                .iter()
                .all(|part| own.contains(part.name()) || !part.name().as_str().starts_with(folder))
        };
        let own_folder = origin.map(|origin| origin.name().folder()).filter(holds_no_content);
        let lies_apart =
            |part: &Part| own_folder.is_some_and(|folder| part.name().as_str().starts_with(folder));
        let is_origin = |part: &&Part| {
            is_a(part, ORIGIN_TYPE, &["psdsor", "psdor", "sigs", ""]) && part.content().size() == 0
        };
        // Each of these has to be intact itself.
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
            origins: origin.filter(is_origin).map(Part::name).into_iter().collect(),
            signatures: signatures.into_iter().filter(is_signature).map(Part::name).collect(),
            certificates: certificates.into_iter().filter(is_certificate).map(Part::name).collect(),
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
            let is_unnamed =
                part.relationships.is_empty() && !inputs.contains_key(part.item.name());
            if !part.is_sound || part.has_ignored_markup || is_unnamed {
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

fn is_a(part: &Part, media_type: &str, extensions: &[&str]) -> bool {
    let extension = part.name().extension().unwrap_or_default();
    part.content_type().is_some_and(|actual| actual.is(media_type))
        && extensions.iter().any(|known| known.eq_ignore_ascii_case(extension))
}

fn holds_a_certificate(part: &Part) -> bool {
    part.content().size() <= LARGEST_CERTIFICATE
        && part.content().to_vec().is_ok_and(|bytes| Certificate::from_der(&bytes).is_ok())
}
