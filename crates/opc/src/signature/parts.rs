//! The parts that make up signatures: from the package to the origin, the signatures and the certificates (10.4).

use std::collections::{BTreeSet, HashSet};

use amlx_text::quoted;

use super::manifest::{self, Signed};
use super::structure;
use crate::findings::Findings;
use crate::identifiers::{
    CERTIFICATE_RELATIONSHIP, CERTIFICATE_TYPE, ORIGIN_RELATIONSHIP, ORIGIN_TYPE,
    SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use crate::xml_tree::Element;
use crate::{Finding, Package, Part, PartName, Result, Severity, rules};

impl Package {
    pub(super) fn origins(&self) -> Vec<&Part> {
        distinct(self.related(None, ORIGIN_RELATIONSHIP))
    }

    pub(super) fn related_from<'a>(&'a self, sources: &[&'a Part], kind: &'a str) -> Vec<&'a Part> {
        distinct(sources.iter().flat_map(|source| self.related(Some(source.name()), kind)))
    }

    pub(super) fn signatures(&self) -> Vec<&Part> {
        self.related_from(&self.origins(), SIGNATURE_RELATIONSHIP)
    }

    /// Whether the package has a signature. That says nothing about its validity.
    pub fn is_signed(&self) -> bool {
        !self.signatures().is_empty()
    }

    /// The origin, signature and certificate parts.
    pub fn signature_parts(&self) -> BTreeSet<&PartName> {
        let signatures = self.signatures();
        let certificates = self.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
        [self.origins(), signatures, certificates].into_iter().flatten().map(Part::name).collect()
    }

    /// The part or relationships part that a manifest means by `name`.
    pub(super) fn signed_item(&self, signed: &Signed) -> Option<&Part> {
        self.part_however_escaped(&signed.name)
            .or_else(|| Some(&self.relationships_part(signed.source()?.as_ref())?.item))
    }

    /// Without the feature `verifying`, all that can be told is that there are signatures.
    #[cfg(not(feature = "verifying"))]
    pub fn check_signatures(&self, _: &super::Digester) -> Result<Findings> {
        let mut findings = Findings::new(&self.limits);
        for part in self.signatures() {
            let finding =
                Finding::new(rules::UNVERIFIABLE_SIGNATURE, "this build verifies no signatures");
            findings.push_across_parts(finding.in_part(part.name()));
        }
        Ok(findings)
    }

    /// Checks one signature part and gives its manifest, if it has one.
    pub(super) fn read_signature(
        &self,
        part: &Part,
        findings: &mut Findings,
    ) -> Result<Option<Vec<Signed>>> {
        let mut signed = None;
        self.xml_part(part, rules::SIGNATURE_STRUCTURE, findings)?.read(
            part.content(),
            |xml, reader| {
                let root = Element::read(reader, xml.limits)?;
                signed = structure::check(xml, &root).map(|manifest| manifest::read(xml, manifest));
                Ok(())
            },
        )?;
        Ok(signed)
    }
}

fn distinct<'a>(parts: impl Iterator<Item = &'a Part>) -> Vec<&'a Part> {
    let mut seen = HashSet::new();
    parts.filter(|part| seen.insert(part.name())).collect()
}

pub(crate) fn check_structure(package: &Package, findings: &mut Findings) -> Result<()> {
    check_chain(package, findings);
    for signature in package.signatures() {
        for signed in package.read_signature(signature, findings)?.unwrap_or_default() {
            let fault = match package.signed_item(&signed).map(Part::content_type) {
                None if signed.is_of_no_relationships() => continue,
                None => "is not there".to_owned(),
                Some(Some(actual)) if !signed.has_type(actual) => {
                    format!("has the content type {}", quoted(actual.as_str()))
                }
                Some(_) => continue,
            };
            let message = format!("the signed part {} {fault}", signed.name.quoted());
            let finding = Finding::new(rules::SIGNATURE_STRUCTURE, message);
            findings
                .push(finding.at(signature.name(), signed.position).with_severity(Severity::Error));
        }
    }
    Ok(())
}

/// M6.1 to M6.4.
fn check_chain(package: &Package, findings: &mut Findings) {
    let mut report = |part: &Part, message: &str| {
        findings.push(Finding::new(rules::SIGNATURE_STRUCTURE, message).in_part(part.name()))
    };
    let (origins, signatures) = (package.origins(), package.signatures());
    let certificates = package.related_from(&signatures, CERTIFICATE_RELATIONSHIP);
    origins
        .iter()
        .skip(1)
        .for_each(|origin| report(origin, "there is a second signature origin part (M6.1)"));
    for origin in origins.iter().filter(|origin| origin.content().size() > 0) {
        report(origin, "the signature origin part is not empty");
    }
    for (parts, expected) in
        [(&origins, ORIGIN_TYPE), (&signatures, SIGNATURE_TYPE), (&certificates, CERTIFICATE_TYPE)]
    {
        for part in parts
            .iter()
            .filter(|part| part.content_type().is_some_and(|actual| !actual.is(expected)))
        {
            report(part, &format!("the content type must be `{expected}`"));
        }
    }
    let reached = package.signature_parts();
    for part in package
        .parts()
        .iter()
        .filter(|part| part.content_type().is_some_and(|actual| actual.is(SIGNATURE_TYPE)))
    {
        if !reached.contains(part.name()) {
            report(part, "no origin part relates this signature (M6.2, M6.3)");
        }
    }
}
