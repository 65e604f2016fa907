//! Digital signatures (ISO/IEC 29500-2, clause 10): their structure, and what they cover.
//!
//! Nothing here tells who signed, or whether the signature value is genuine.

mod manifest;
mod structure;
mod survival;

use std::collections::{BTreeSet, HashSet};

use amlx_text::quoted;
use manifest::Signed;

use crate::findings::Findings;
use crate::identifiers::{
    CERTIFICATE_RELATIONSHIP, CERTIFICATE_TYPE, ORIGIN_RELATIONSHIP, ORIGIN_TYPE,
    SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use crate::xml_tree::Element;
use crate::{Finding, Package, Part, PartName, Result, Severity, rules};

/// Each is compared with every part, so only the first so many are.
const SIGNATURES_COMPARED: usize = 32;

impl Package {
    fn origins(&self) -> Vec<&Part> {
        distinct(self.related(None, ORIGIN_RELATIONSHIP))
    }

    fn related_from<'a>(&'a self, sources: &[&'a Part], kind: &'a str) -> Vec<&'a Part> {
        distinct(sources.iter().flat_map(|source| self.related(Some(source.name()), kind)))
    }

    fn signatures(&self) -> Vec<&Part> {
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

    /// Checks one signature part and gives its manifest, if it has one.
    fn read_signature(&self, part: &Part, findings: &mut Findings) -> Result<Option<Vec<Signed>>> {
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

pub(crate) fn check(package: &Package, findings: &mut Findings) -> Result<()> {
    check_chain(package, findings);
    let infrastructure = package.signature_parts();
    for (index, signature) in package.signatures().into_iter().enumerate() {
        let note = Finding::new(
            rules::SIGNED_PACKAGE,
            "the package is signed; nothing was verified cryptographically",
        );
        findings.push_across_parts(note.in_part(signature.name()));
        let Some(manifest) = package.read_signature(signature, findings)? else { continue };
        for signed in &manifest {
            let part = package
                .part(&signed.name)
                .or_else(|| Some(&package.relationships_part(signed.source()?.as_ref())?.item));
            let fault = match part.map(Part::content_type) {
                None => "is not there".to_owned(),
                Some(Some(actual)) if !signed.has_type(actual) => {
                    format!("has the content type {}", quoted(actual.as_str()))
                }
                Some(_) => continue,
            };
            let finding = Finding::new(
                rules::SIGNATURE_STRUCTURE,
                format!("the signed part {} {fault}", signed.name.quoted()),
            );
            findings
                .push(finding.at(signature.name(), signed.position).with_severity(Severity::Error));
        }
        if index >= SIGNATURES_COMPARED {
            continue;
        }
        let covered: HashSet<&PartName> = manifest.iter().map(|signed| &signed.name).collect();
        let relationships = package.relationships_parts().iter();
        let relationships = relationships.filter(|part| {
            part.source.as_ref().is_none_or(|source| !infrastructure.contains(source))
        });
        for part in package.parts().iter().chain(relationships.map(|part| &part.item)) {
            if !covered.contains(part.name()) && !infrastructure.contains(part.name()) {
                let message = format!("the signature leaves out {}", part.name().quoted());
                findings.push_across_parts(
                    Finding::new(rules::UNSIGNED_PART, message).in_part(signature.name()),
                );
            }
        }
    }
    Ok(())
}

/// From the package to the origin, the signatures and the certificates (M6.1 to M6.4).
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
