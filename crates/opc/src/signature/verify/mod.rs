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
use document::{Budget, SignatureDocument, VerifiedValue};
pub use fault::Fault;
use fault::FaultOrError;
pub use result::{Integrity, Signature, SignatureDetails, SignerTrust, Verification};

use super::canonical::{parse, text_of};
use super::keys::{MOST_CERTIFICATES, PresentedCertificates};
use super::manifest::{self, ManifestEntry};
use super::{Certificate, Digester, Trust};
use crate::findings::Findings;
use crate::identifiers::{CERTIFICATE_RELATIONSHIP, CONTENT_TYPES_LABEL};
use crate::xml_tree::Element;
use crate::{Limit, Package, Part, Result, Severity, rules};

/// The largest certificate part that is read. No real certificate is nearly as large.
const LARGEST_CERTIFICATE: u64 = 1 << 20;

/// The conditions that a package has to meet to pass [`Package::verify`].
#[derive(Debug, Clone)]
pub struct VerifyOptions {
    trust: Option<Trust>,
    allows_unsigned_parts: bool,
    digester: Digester,
}

impl VerifyOptions {
    /// Requires that there is a signature, and that all signatures are intact. That says nothing about who
    /// signed, or about what was added since.
    pub fn integrity_only() -> Self {
        Self { trust: None, allows_unsigned_parts: false, digester: Digester::default() }
    }

    /// Requires intact signatures, and also that trusted signers cover every part and relationship.
    pub fn trusting(trust: Trust) -> Self {
        Self { trust: Some(trust), ..Self::integrity_only() }
    }

    /// Sets whether one trusted signer is enough, whatever its signature leaves out.
    #[must_use]
    pub fn allow_unsigned_parts(self, allows_unsigned_parts: bool) -> Self {
        Self { allows_unsigned_parts, ..self }
    }

    /// Sets the digester, in order to watch the work or to share digests.
    #[must_use]
    pub fn digester(self, digester: Digester) -> Self {
        Self { digester, ..self }
    }
}

impl Package {
    /// Verifies every signature. The faults of a signature are in the result, and are not errors.
    ///
    /// The [module's documentation](crate::signature) has an example.
    ///
    /// # Errors
    ///
    /// Fails if the package cannot be read or is past a limit, or if the digester's watch function fails.
    pub fn verify(&self, options: &VerifyOptions) -> Result<Verification> {
        if !self.is_signed() {
            return Ok(Verification::new(Vec::new(), None, false));
        }
        self.enforce_limits()?;
        let mut archive_findings = self.tolerated.clone();
        if let Some(archive) = &self.archive {
            archive.check_layout(&mut archive_findings)?;
        }
        let verifier = Verifier {
            package: self,
            options,
            ambiguities: ambiguities(self, &archive_findings),
            coverage: Coverage::new(self, &archive_findings),
        };
        let mut signatures = Vec::new();
        let mut trusted_entries = Vec::new();
        let mut budget = Budget::new(&self.limits);
        for (index, part) in self.signatures().into_iter().enumerate() {
            let (signature, manifest) = verifier.verify(part, index, &mut budget)?;
            if signature.is_trusted() && signature.integrity() == Integrity::Intact {
                trusted_entries.extend(manifest);
            }
            signatures.push(signature);
        }
        let left_out_by_trusted = if options.trust.is_some() {
            Some(verifier.coverage.left_out_by(&trusted_entries))
        } else {
            None
        };
        Ok(Verification::new(signatures, left_out_by_trusted, options.allows_unsigned_parts))
    }
}

/// Returns a fault for each place where two readers may see different things. What we verify there need not be
/// what the receiver gets.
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
            let cause =
                if entry.is_link { "is marked as a symbolic link" } else { "has a second name" };
            causes.push(format!("item {} {cause}", quoted(entry.name())));
        }
    }
    causes
        .iter()
        .map(|cause| Fault::broken(format!("the package can be read in two ways: {cause}")))
        .collect()
}

/// Holds what the verification of all signatures of one package shares.
struct Verifier<'a> {
    package: &'a Package,
    options: &'a VerifyOptions,
    /// The faults of the package, which every signature gets.
    ambiguities: Vec<Fault>,
    coverage: Coverage<'a>,
}

impl Verifier<'_> {
    /// Verifies the signature in `part`, and returns it with its manifest. `index` is its number, from 0.
    fn verify(
        &self,
        part: &Part,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(Signature, Vec<ManifestEntry>)> {
        let mut faults = self.ambiguities.clone();
        let (manifest, details) = match self.examine(part, index, budget, &mut faults) {
            Ok(examined) => examined,
            Err(failure) => {
                faults.push(failure.into_fault()?);
                (Vec::new(), None)
            }
        };
        Ok((Signature::new(part.name().clone(), faults, details), manifest))
    }

    /// Adds the faults of one signature to `faults`. Returns its manifest, and its details if the value is valid.
    fn examine(
        &self,
        part: &Part,
        index: usize,
        budget: &mut Budget,
        faults: &mut Vec<Fault>,
    ) -> Result<(Vec<ManifestEntry>, Option<SignatureDetails>), FaultOrError> {
        self.package.limits.enforce(Limit::Signatures, index as u64 + 1, || "it".to_owned())?;
        // Parts are compared even if the value fails or cannot be verified, so that a change is named.
        let (manifest, details) = match self.read_canonical(part, budget, faults) {
            Ok((object, verified)) => {
                let manifest = self.read_manifest(part, &object, faults)?;
                let details = verified.map(|verified| self.details(verified, &object, &manifest));
                (manifest, details)
            }
            Err(failure) => (self.read_streamed(part, failure.into_fault()?, faults)?, None),
        };
        for fault in references::verify(self.package, &manifest, &self.options.digester, budget)? {
            // A fault without a part is about the budget, and is not added if the signature is unverifiable already.
            if fault.part().is_some() || faults.iter().all(Fault::breaks) {
                faults.push(fault);
            }
        }
        Ok((manifest, details))
    }

    /// Returns the package object, and who has signed it if the signature value is valid.
    fn read_canonical(
        &self,
        part: &Part,
        budget: &mut Budget,
        faults: &mut Vec<Fault>,
    ) -> Result<(Element, Option<VerifiedValue>), FaultOrError> {
        let text = text_of(part.content())??;
        budget.spend(text.len() as u64)?;
        let tree = parse(&text)?;
        let document = SignatureDocument::new(&tree, part.name(), &self.package.limits)?;
        let object = document.package_object(budget)?;
        let trusted = self.options.trust.as_ref().map_or(&[][..], |trust| &trust.certificates);
        match document.verify_value(|| self.certificate_parts(part), trusted, budget) {
            Ok(verified) => Ok((object, Some(verified))),
            Err(failure) => {
                faults.push(failure.into_fault()?);
                Ok((object, None))
            }
        }
    }

    /// Returns the manifest of a signature that has no canonical form for the reason `fault`. This manifest is not
    /// verified, but it can still show that a part has changed.
    fn read_streamed(
        &self,
        part: &Part,
        fault: Fault,
        faults: &mut Vec<Fault>,
    ) -> Result<Vec<ManifestEntry>> {
        let is_broken = fault.breaks();
        faults.push(fault);
        if is_broken {
            return Ok(Vec::new());
        }
        let mut discarded = Findings::new(&self.package.limits);
        Ok(self.package.read_signature(part, &mut discarded)?.unwrap_or_default())
    }

    /// Returns the entries of the manifests in the package object.
    fn read_manifest(
        &self,
        part: &Part,
        object: &Element,
        faults: &mut Vec<Fault>,
    ) -> Result<Vec<ManifestEntry>> {
        // The check of the structure reports these findings.
        let mut discarded = Findings::new(&self.package.limits);
        let mut xml = self.package.xml_part(part, rules::SIGNATURE_STRUCTURE, &mut discarded)?;
        let mut manifest = Vec::new();
        let mut stated = 0;
        for element in object.all("Manifest") {
            manifest.extend(manifest::read(&mut xml, element));
            stated += element.all("Reference").count();
        }
        if stated == 0 {
            faults.push(Fault::unverifiable("its manifest names no part"));
        } else if manifest.len() < stated {
            faults.push(Fault::unverifiable("its manifest names something that is not a part"));
        }
        Ok(manifest)
    }

    /// Returns the certificates in the certificate parts that a signature relates.
    fn certificate_parts(&self, signature: &Part) -> Result<Vec<Certificate>, FaultOrError> {
        let mut certificates = Vec::new();
        let parts = self.package.related_from(&[signature], CERTIFICATE_RELATIONSHIP);
        for part in parts.into_iter().take(MOST_CERTIFICATES + 1) {
            let bytes = if part.content().size() <= LARGEST_CERTIFICATE {
                part.content().to_vec()?
            } else {
                Vec::new()
            };
            let unreadable = |_| {
                Fault::unverifiable(format!(
                    "{} is not a certificate",
                    quoted(part.name().as_str())
                ))
            };
            certificates.extend(Certificate::read_all(&bytes).map_err(unreadable)?);
        }
        Ok(certificates)
    }

    /// Collects the details of a signature whose value is valid, and checks whether its signer is trusted.
    fn details(
        &self,
        verified: VerifiedValue,
        object: &Element,
        manifest: &[ManifestEntry],
    ) -> SignatureDetails {
        let VerifiedValue { presented, method, key, weakest } = verified;
        let checked = self.options.trust.as_ref().map(|trust| trust.check_signer(&presented));
        let trust = match &checked {
            None => SignerTrust::NotChecked,
            Some(Ok(trusted)) => SignerTrust::Trusted(trusted.clone()),
            Some(Err(reason)) => SignerTrust::Untrusted(reason.to_string()),
        };
        let PresentedCertificates { signer, others, .. } = presented;
        let parts = manifest.iter().filter_map(|entry| self.package.signed_part(entry));
        SignatureDetails {
            weakest_hash: manifest.iter().filter_map(|entry| entry.hash).fold(weakest, Ord::min),
            time: claimed_time(object),
            covered: parts.map(|part| part.name().clone()).collect(),
            left_out: self.coverage.left_out_by(manifest),
            signer,
            others,
            method,
            key,
            trust,
            distrust: checked.and_then(Result::err),
        }
    }
}

/// Returns the time of signing that the package object states, if that is a valid time.
fn claimed_time(object: &Element) -> Option<String> {
    let mut properties = object.child("SignatureProperties")?.all("SignatureProperty");
    let value = properties.find_map(|property| property.child("SignatureTime"))?.child("Value")?;
    if is_w3cdtf(&value.text) { Some(value.text.clone()) } else { None }
}
