//! What a check says about signatures. It knows no trusted certificate, and so names no signer.

use amlx_text::{advice, quoted};

use super::{Integrity, Seal, Signature, VerifyOptions};
use crate::findings::Findings;
use crate::signature::Digester;
use crate::{Finding, Package, PartName, Result, rules};

impl Package {
    /// Verifies that each signature is intact, and gives the result as findings.
    pub fn check_signatures(&self, digester: &Digester) -> Result<Findings> {
        let mut findings = Findings::new(&self.limits);
        for signature in
            self.verify(&VerifyOptions::integrity_only().digester(digester.clone()))?.signatures()
        {
            tell_faults(signature, &mut findings);
            if let Some(seal) =
                signature.seal.as_ref().filter(|_| signature.integrity() == Integrity::Intact)
            {
                for finding in about_intact(seal) {
                    findings.push_across_parts(finding.in_part(&signature.part));
                }
            }
        }
        Ok(findings)
    }
}

fn tell_faults(signature: &Signature, findings: &mut Findings) {
    for fault in &signature.faults {
        let (rule, lead) = match fault.breaks() {
            true => (rules::BROKEN_SIGNATURE, "the signature is broken"),
            false => (rules::UNVERIFIABLE_SIGNATURE, "the signature cannot be verified"),
        };
        // A remedy belongs in the help, where each front words it.
        let finding = match fault.message().remedies().next() {
            Some(_) => Finding::new(rule, lead).with_help(advice![
                "The cause: ",
                fault.message().clone(),
                "."
            ]),
            None => Finding::new(rule, format!("{lead}: {}", fault.message())),
        };
        findings.push_across_parts(finding.in_part(fault.part().unwrap_or(&signature.part)));
    }
}

fn about_intact(seal: &Seal) -> Vec<Finding> {
    let mut all = vec![Finding::new(
        rules::SIGNED_PACKAGE,
        "the package is signed, and the signature is intact; who signed was not checked",
    )];
    if let weaknesses @ [_, ..] = &seal.weaknesses()[..] {
        all.push(Finding::new(
            rules::WEAK_SIGNATURE,
            format!("the signature is weak: it uses {}", weaknesses.join(" and ")),
        ));
    }
    let mut left_out: Vec<String> = seal.left_out.parts.iter().map(PartName::quoted).collect();
    for one in &seal.left_out.relationships {
        // That a part's own relationship is missing too is no news.
        if !one
            .relationship
            .target_part()
            .is_some_and(|target| !seal.covered.contains(target) && !target.is_package_xml())
        {
            let source = one.source.as_ref().map_or("the package".to_owned(), PartName::quoted);
            left_out.push(format!(
                "the relationship from {source} to {}",
                quoted(one.relationship.target())
            ));
        }
    }
    for what in left_out {
        all.push(Finding::new(rules::UNSIGNED_PART, format!("the signature leaves out {what}")));
    }
    all
}
