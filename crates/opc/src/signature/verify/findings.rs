//! Reporting signatures as findings of a check. A check has no trusted certificates, so it names no signer.

use amlx_text::{advice, quoted};

use super::{Integrity, Signature, SignatureDetails, UnsignedRelationship, VerifyOptions};
use crate::findings::Findings;
use crate::signature::Digester;
use crate::{Finding, Package, PartName, Result, rules};

impl Package {
    /// Verifies that each signature is intact, and returns the result as findings.
    ///
    /// # Errors
    ///
    /// Fails as [`verify`](Self::verify) does.
    pub fn check_signatures(&self, digester: &Digester) -> Result<Findings> {
        let mut findings = Findings::new(&self.limits);
        let options = VerifyOptions::integrity_only().digester(digester.clone());
        for signature in self.verify(&options)?.signatures() {
            report_faults(signature, &mut findings);
            if signature.integrity() == Integrity::Intact
                && let Some(details) = signature.details()
            {
                for finding in findings_of_intact(details) {
                    findings.push_across_parts(finding.in_part(&signature.part));
                }
            }
        }
        Ok(findings)
    }
}

fn report_faults(signature: &Signature, findings: &mut Findings) {
    for fault in &signature.faults {
        let (rule, lead) = if fault.breaks() {
            (rules::BROKEN_SIGNATURE, "the signature is broken")
        } else {
            (rules::UNVERIFIABLE_SIGNATURE, "the signature cannot be verified")
        };
        // A remedy belongs in the help, where each front end words it.
        let has_remedy = fault.message().remedies().next().is_some();
        let finding = if has_remedy {
            Finding::new(rule, lead).with_help(advice!["The cause: ", fault.message().clone(), "."])
        } else {
            Finding::new(rule, format!("{lead}: {}", fault.message()))
        };
        findings.push_across_parts(finding.in_part(fault.part().unwrap_or(&signature.part)));
    }
}

/// Returns the findings about an intact signature: that it exists, how it is weak, and what it leaves out.
fn findings_of_intact(details: &SignatureDetails) -> Vec<Finding> {
    let mut findings = vec![Finding::new(
        rules::SIGNED_PACKAGE,
        "the package is signed, and the signature is intact; the signer was not checked",
    )];
    let weaknesses = details.weaknesses();
    if !weaknesses.is_empty() {
        findings.push(Finding::new(
            rules::WEAK_SIGNATURE,
            format!("the signature is weak: it uses {}", weaknesses.join(" and ")),
        ));
    }
    let mut left_out: Vec<String> = details.left_out.parts.iter().map(PartName::quoted).collect();
    for UnsignedRelationship { source, relationship } in &details.left_out.relationships {
        // An unsigned part is reported already, so the relationship to it needs no finding of its own.
        let leads_to_unsigned_part = relationship
            .target_part()
            .is_some_and(|target| !details.covered.contains(target) && !target.is_package_xml());
        if leads_to_unsigned_part {
            continue;
        }
        let source = source.as_ref().map_or("the package".to_owned(), PartName::quoted);
        left_out
            .push(format!("the relationship from {source} to {}", quoted(relationship.target())));
    }
    for what in left_out {
        findings
            .push(Finding::new(rules::UNSIGNED_PART, format!("the signature leaves out {what}")));
    }
    findings
}
