//! Verifying the signatures of a package (10.9).

mod coverage;
mod document;
mod fault;
mod findings;
mod references;
mod result;

use amlx_text::quoted;
use amlx_xml::is_w3cdtf;
use coverage::Coverage;
pub use coverage::{LeftOut, UnsignedRelationship};
use document::{Budget, SignatureDocument, Vouched};
pub use fault::Fault;
use fault::Stop;
pub use result::{Integrity, Seal, Signature, SignerTrust, Verification};

use super::canonical::{parse, text_of};
use super::keys::{MOST_CERTIFICATES, Presented};
use super::manifest::{self, Signed};
use super::{Certificate, Digester, Trust};
use crate::findings::Findings;
use crate::identifiers::{CERTIFICATE_RELATIONSHIP, CONTENT_TYPES_LABEL};
use crate::xml_tree::Element;
use crate::{Limit, Package, Part, Result, Severity, rules};

/// No real certificate is nearly as large.
const LARGEST_CERTIFICATE: u64 = 1 << 20;

/// What it takes for a package to pass.
#[derive(Debug, Clone)]
pub struct VerifyOptions {
    trust: Option<Trust>,
    allows_unsigned_parts: bool,
    digester: Digester,
}

impl VerifyOptions {
    /// There is a signature, and all are intact. That says nothing about who signed, or about what was added since.
    pub fn integrity_only() -> Self {
        Self { trust: None, allows_unsigned_parts: false, digester: Digester::default() }
    }

    /// Also, trusted signers cover every part and relationship.
    pub fn trusting(trust: Trust) -> Self {
        Self { trust: Some(trust), ..Self::integrity_only() }
    }

    /// Lets one trusted signer be enough, whatever its signature leaves out.
    #[must_use]
    pub fn allow_unsigned_parts(self, allows_unsigned_parts: bool) -> Self {
        Self { allows_unsigned_parts, ..self }
    }

    /// For watching the work, or for sharing digests.
    #[must_use]
    pub fn digester(self, digester: Digester) -> Self {
        Self { digester, ..self }
    }
}

impl Package {
    /// Verifies every signature. What is wrong with one is in the result; an error means that the work could not be done.
    pub fn verify(&self, options: &VerifyOptions) -> Result<Verification> {
        if !self.is_signed() {
            return Ok(Verification::new(Vec::new(), None, false));
        }
        self.enforce_limits()?;
        let mut of_archive = self.tolerated.clone();
        if let Some(archive) = &self.archive {
            archive.check_layout(&mut of_archive)?;
        }
        let verifier = Verifier {
            package: self,
            options,
            ambiguities: ambiguities(self, &of_archive),
            coverage: Coverage::new(self, &of_archive),
        };
        let (mut signatures, mut trusted, mut budget) =
            (Vec::new(), Vec::new(), Budget::new(&self.limits));
        for (index, part) in self.signatures().into_iter().enumerate() {
            let (signature, manifest) = verifier.verify(part, index, &mut budget)?;
            if signature.is_trusted() && signature.integrity() == Integrity::Intact {
                trusted.extend(manifest);
            }
            signatures.push(signature);
        }
        let untrusted = options.trust.as_ref().map(|_| verifier.coverage.left_out_by(&trusted));
        Ok(Verification::new(signatures, untrusted, options.allows_unsigned_parts))
    }
}

/// Where two readers may see different things, what we have verified need not be what the receiver gets.
fn ambiguities(package: &Package, findings: &Findings) -> Vec<Fault> {
    let anywhere = [
        rules::DUPLICATE_ITEM,
        rules::HEADER_MISMATCH,
        rules::OVERLAPPING_ITEMS,
        rules::DUPLICATE_CONTENT_TYPE,
        rules::CONTENT_TYPES_SCHEMA,
    ];
    let in_types = [rules::MALFORMED_PACKAGE_XML, rules::PACKAGE_XML_USAGE];
    let mut findings = findings.clone();
    findings.retain(|finding| {
        let is_in_types = finding.place().is_some_and(|place| place.part() == CONTENT_TYPES_LABEL);
        finding.severity() == Severity::Error
            && (anywhere.contains(&finding.rule())
                || (is_in_types && in_types.contains(&finding.rule())))
    });
    let mut causes: Vec<String> =
        findings.finish().iter().map(|finding| finding.message().to_owned()).collect();
    for entry in package.archive.iter().flat_map(|archive| &archive.entries) {
        if entry.is_link || entry.has_two_names {
            let oddity =
                if entry.is_link { "is marked as a symbolic link" } else { "has a second name" };
            causes.push(format!("item {} {oddity}", quoted(entry.name())));
        }
    }
    causes
        .iter()
        .map(|cause| Fault::broken(format!("the package can be read in two ways: {cause}")))
        .collect()
}

struct Verifier<'a> {
    package: &'a Package,
    options: &'a VerifyOptions,
    ambiguities: Vec<Fault>,
    coverage: Coverage<'a>,
}

impl Verifier<'_> {
    /// Also gives its manifest.
    fn verify(
        &self,
        part: &Part,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(Signature, Vec<Signed>)> {
        let mut signature =
            Signature { part: part.name().clone(), faults: self.ambiguities.clone(), seal: None };
        let manifest = match self.examine(part, index, budget, &mut signature) {
            Ok(manifest) => manifest,
            Err(stop) => {
                signature.faults.push(stop.into_fault()?);
                Vec::new()
            }
        };
        Ok((signature, manifest))
    }

    fn examine(
        &self,
        part: &Part,
        index: usize,
        budget: &mut Budget,
        signature: &mut Signature,
    ) -> Result<Vec<Signed>, Stop> {
        self.package.limits.enforce(Limit::Signatures, index as u64 + 1, || "it".to_owned())?;
        // Parts are compared even if the value fails or cannot be verified, so that a change is named.
        let (manifest, sealed) = match self.read_canonical(part, budget, signature) {
            Ok((object, vouched)) => {
                let manifest = self.read_manifest(part, &object, signature)?;
                let seal = vouched.map(|vouched| self.seal(vouched, &object, &manifest));
                (manifest, seal)
            }
            Err(stop) => (self.read_streamed(part, stop.into_fault()?, signature)?, None),
        };
        for fault in references::verify(self.package, &manifest, &self.options.digester, budget)? {
            // A limit that is spent is told once.
            if fault.part().is_some() || signature.faults.iter().all(Fault::breaks) {
                signature.faults.push(fault);
            }
        }
        signature.seal = sealed;
        Ok(manifest)
    }

    /// The package object, and who vouches for it if the value holds.
    fn read_canonical(
        &self,
        part: &Part,
        budget: &mut Budget,
        signature: &mut Signature,
    ) -> Result<(Element, Option<Vouched>), Stop> {
        let text = text_of(part.content())??;
        budget.spend(text.len() as u64)?;
        let tree = parse(&text)?;
        let document = SignatureDocument::new(&tree, part.name(), &self.package.limits)?;
        let object = document.package_object(budget)?;
        let trusted = self.options.trust.as_ref().map_or(&[][..], |trust| &trust.certificates);
        match document.verify_value(|| self.certificate_parts(part), trusted, budget) {
            Ok(vouched) => Ok((object, Some(vouched))),
            Err(stop) => {
                signature.faults.push(stop.into_fault()?);
                Ok((object, None))
            }
        }
    }

    /// The manifest of a signature that has no canonical form for the reason `fault`. It can show a change,
    /// but nobody vouches for it.
    fn read_streamed(
        &self,
        part: &Part,
        fault: Fault,
        signature: &mut Signature,
    ) -> Result<Vec<Signed>> {
        let is_broken = fault.breaks();
        signature.faults.push(fault);
        if is_broken {
            return Ok(Vec::new());
        }
        let mut told = Findings::new(&self.package.limits);
        Ok(self.package.read_signature(part, &mut told)?.unwrap_or_default())
    }

    fn read_manifest(
        &self,
        part: &Part,
        object: &Element,
        signature: &mut Signature,
    ) -> Result<Vec<Signed>> {
        // The check of the structure has told these.
        let mut told = Findings::new(&self.package.limits);
        let mut xml = self.package.xml_part(part, rules::SIGNATURE_STRUCTURE, &mut told)?;
        let (mut manifest, mut stated) = (Vec::new(), 0);
        for element in object.all("Manifest") {
            manifest.extend(manifest::read(&mut xml, element));
            stated += element.all("Reference").count();
        }
        if stated == 0 {
            signature.faults.push(Fault::unverifiable("its manifest names no part"));
        } else if manifest.len() < stated {
            signature
                .faults
                .push(Fault::unverifiable("its manifest names something that is no part"));
        }
        Ok(manifest)
    }

    fn certificate_parts(&self, signature: &Part) -> Result<Vec<Certificate>, Stop> {
        let mut certificates = Vec::new();
        for part in self
            .package
            .related_from(&[signature], CERTIFICATE_RELATIONSHIP)
            .into_iter()
            .take(MOST_CERTIFICATES + 1)
        {
            let bytes = if part.content().size() <= LARGEST_CERTIFICATE {
                part.content().to_vec()?
            } else {
                Vec::new()
            };
            let unreadable = |_| {
                Fault::unverifiable(format!("{} is no certificate", quoted(part.name().as_str())))
            };
            certificates.extend(Certificate::read_all(&bytes).map_err(unreadable)?);
        }
        Ok(certificates)
    }

    fn seal(&self, vouched: Vouched, object: &Element, manifest: &[Signed]) -> Seal {
        let Vouched { presented, method, key, weakest } = vouched;
        let judged = self.options.trust.as_ref().map(|trust| trust.judge(&presented));
        let trust = match &judged {
            None => SignerTrust::NotChecked,
            Some(Ok(voucher)) => SignerTrust::Trusted(voucher.clone()),
            Some(Err(reason)) => SignerTrust::Untrusted(reason.to_string()),
        };
        let Presented { signer, others, .. } = presented;
        let items = manifest.iter().filter_map(|signed| self.package.signed_item(signed));
        Seal {
            weakest_hash: manifest.iter().filter_map(|signed| signed.hash).fold(weakest, Ord::min),
            time: claimed_time(object),
            covered: items.map(|item| item.name().clone()).collect(),
            left_out: self.coverage.left_out_by(manifest),
            signer,
            others,
            method,
            key,
            trust,
            distrust: judged.and_then(Result::err),
        }
    }
}

fn claimed_time(object: &Element) -> Option<String> {
    let mut properties = object.child("SignatureProperties")?.all("SignatureProperty");
    let value = properties.find_map(|property| property.child("SignatureTime"))?.child("Value")?;
    Some(value.text.clone()).filter(|time| is_w3cdtf(time))
}
