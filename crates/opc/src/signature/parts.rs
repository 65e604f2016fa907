//! Finding and checking the parts that make up signatures (10.4). The package relates an origin part, the origin
//! relates the signature parts, and these may relate certificate parts.

use std::collections::{BTreeSet, HashSet};

use amlx_text::quoted;

use super::manifest::{self, ManifestEntry};
use super::structure;
use crate::findings::Findings;
use crate::identifiers::{
    CERTIFICATE_RELATIONSHIP, CERTIFICATE_TYPE, ORIGIN_RELATIONSHIP, ORIGIN_TYPE,
    SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use crate::xml_tree::Element;
use crate::{Finding, Package, Part, PartName, Result, Severity, rules};

impl Package {
    /// Returns the signature origin parts. A valid package has at most one.
    pub(super) fn origins(&self) -> Vec<&Part> {
        distinct(self.related_parts(None, ORIGIN_RELATIONSHIP))
    }

    /// Returns the parts to which any of `sources` has a relationship of the type `kind`.
    pub(super) fn related_from<'a>(&'a self, sources: &[&'a Part], kind: &'a str) -> Vec<&'a Part> {
        distinct(sources.iter().flat_map(|source| self.related_parts(Some(source.name()), kind)))
    }

    /// Returns the signature parts.
    pub(super) fn signatures(&self) -> Vec<&Part> {
        self.related_from(&self.origins(), SIGNATURE_RELATIONSHIP)
    }

    /// Whether the package has a signature. That says nothing about its validity.
    pub fn is_signed(&self) -> bool {
        !self.signatures().is_empty()
    }

    /// Returns the names of the origin, signature and certificate parts.
    pub fn signature_parts(&self) -> BTreeSet<&PartName> {
        let signatures = self.signatures();
        let certificates = self.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
        [self.origins(), signatures, certificates].into_iter().flatten().map(Part::name).collect()
    }

    /// Returns the part or relationships part that a manifest entry names.
    pub(super) fn signed_part(&self, entry: &ManifestEntry) -> Option<&Part> {
        self.part_however_escaped(&entry.name)
            .or_else(|| Some(&self.relationships_part(entry.source()?.as_ref())?.item))
    }

    /// Reports each signature as unverifiable, since the feature `verifying` is off.
    ///
    /// # Errors
    ///
    /// Never fails in this build.
    #[cfg(not(feature = "verifying"))]
    pub fn check_signatures(&self, _: &super::Digester) -> Result<Findings> {
        let mut findings = Findings::new(&self.limits);
        for part in self.signatures() {
            let finding =
                Finding::new(rules::UNVERIFIABLE_SIGNATURE, "this build cannot verify signatures");
            findings.push_across_parts(finding.in_part(part.name()));
        }
        Ok(findings)
    }

    /// Checks the structure of one signature part, and returns its manifest if it has one.
    pub(super) fn read_signature(
        &self,
        part: &Part,
        findings: &mut Findings,
    ) -> Result<Option<Vec<ManifestEntry>>> {
        let mut entries = None;
        self.xml_part(part, rules::SIGNATURE_STRUCTURE, findings)?.read(
            part.content(),
            |xml, reader| {
                let root = Element::read(reader, xml.limits)?;
                entries =
                    structure::check(xml, &root).map(|manifest| manifest::read(xml, manifest));
                Ok(())
            },
        )?;
        Ok(entries)
    }
}

/// Returns the parts in their order, without repeats.
fn distinct<'a>(parts: impl Iterator<Item = &'a Part>) -> Vec<&'a Part> {
    let mut seen = HashSet::new();
    parts.filter(|part| seen.insert(part.name())).collect()
}

/// Checks the structure of all signatures, and that the signed parts exist with the signed content types.
/// No digest is computed.
pub(crate) fn check_structure(package: &Package, findings: &mut Findings) -> Result<()> {
    check_chain(package, findings);
    for signature in package.signatures() {
        for entry in package.read_signature(signature, findings)?.unwrap_or_default() {
            let fault = match package.signed_part(&entry).map(Part::content_type) {
                None if entry.is_of_no_relationships() => continue,
                None => "is missing".to_owned(),
                Some(Some(actual)) if !entry.has_type(actual) => {
                    format!("has the content type {}", quoted(actual.as_str()))
                }
                Some(_) => continue,
            };
            let message = format!("the signed part {} {fault}", entry.name.quoted());
            let finding = Finding::new(rules::SIGNATURE_STRUCTURE, message);
            findings
                .push(finding.at(signature.name(), entry.position).with_severity(Severity::Error));
        }
    }
    Ok(())
}

/// Checks the origin, signature and certificate parts, and the relationships between them (M6.1 to M6.4).
fn check_chain(package: &Package, findings: &mut Findings) {
    let mut report = |part: &Part, message: &str| {
        findings.push(Finding::new(rules::SIGNATURE_STRUCTURE, message).in_part(part.name()))
    };
    let origins = package.origins();
    let signatures = package.signatures();
    let certificates = package.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
    for origin in origins.iter().skip(1) {
        report(origin, "there is a second signature origin part (M6.1)");
    }
    for origin in origins.iter().filter(|origin| origin.content().size() > 0) {
        report(origin, "the signature origin part is not empty");
    }
    for (parts, expected) in
        [(&origins, ORIGIN_TYPE), (&signatures, SIGNATURE_TYPE), (&certificates, CERTIFICATE_TYPE)]
    {
        for part in parts {
            if part.content_type().is_some_and(|actual| !actual.is(expected)) {
                report(part, &format!("the content type must be `{expected}`"));
            }
        }
    }
    let reached = package.signature_parts();
    for part in package.parts() {
        let is_signature = part.content_type().is_some_and(|actual| actual.is(SIGNATURE_TYPE));
        if is_signature && !reached.contains(part.name()) {
            report(part, "no origin part has a relationship to this signature (M6.2, M6.3)");
        }
    }
}
