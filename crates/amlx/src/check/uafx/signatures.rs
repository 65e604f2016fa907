//! Checks the signatures of a descriptor (7.8.1).

use amlx_text::quoted;
use opc::Package;
use opc::identifiers::ORIGIN_RELATIONSHIP;
use opc::signature::{
    Certificate, Digester, Hash, Integrity, KeyKind, SignatureDetails, VerifyOptions,
};
use opc::toolkit::Findings;

use super::rules;
use crate::graph::Graph;
use crate::model::notice::listed;
use crate::{Finding, PartName, Result, Severity};

pub(super) fn check(graph: &Graph, digester: &Digester, findings: &mut Findings) -> Result<()> {
    let package = match graph.package() {
        Some(package) if package.is_signed() => package,
        _ => {
            findings.push(Finding::new(rules::UAFX_SIGNATURE, "the descriptor is not signed"));
            return Ok(());
        }
    };
    let options = VerifyOptions::integrity_only().digester(digester.clone());
    for signature in package.verify(&options)?.signatures() {
        let finding = |fault: &str| {
            Finding::new(rules::UAFX_SIGNATURE, format!("the signature {fault}"))
                .in_part(&signature.part)
        };
        let details = match signature.details() {
            Some(details) if signature.integrity() == Integrity::Intact => details,
            _ => {
                findings.push(finding("is not intact"));
                continue;
            }
        };
        for fault in faults_of_signature(package, details) {
            findings.push(finding(&fault));
        }
        for (severity, fault) in faults_of_certificates(details) {
            findings.push(finding(&fault).with_severity(severity).with_help(
                "Sign with the whole chain. Each certificate must use SHA-256 or better. \
                 Each key must be RSA of 2048 bits or more, P-256, P-384 or P-521.",
            ));
        }
    }
    Ok(())
}

/// Returns the faults in the time, the coverage and the algorithms of an intact signature.
fn faults_of_signature(package: &Package, details: &SignatureDetails) -> Vec<String> {
    let mut faults = Vec::new();
    if details.time.is_none() {
        faults.push("has no signing time".to_owned());
    }
    let unsigned = unsigned_parts(package, details);
    if !unsigned.is_empty() {
        faults.push(format!("does not cover all of {}", listed(&unsigned)));
    }
    if details.left_out.has_stray_bytes {
        faults.push("does not cover bytes of the archive that belong to no part".to_owned());
    }
    if !is_allowed(details.key, details.method.hash) {
        faults.push(format!(
            "uses {} with a key of {}, which is not allowed",
            details.method, details.key
        ));
    } else if details.weakest_hash == Hash::Sha1 {
        faults.push("has digests with SHA-1, which is not allowed".to_owned());
    }
    faults
}

/// Returns the names of the parts that a signature does not cover completely. Unlike OPC, the
/// profile also requires a signature over the origin part and the relationships of the package.
fn unsigned_parts(package: &Package, details: &SignatureDetails) -> Vec<String> {
    let mut names = details.left_out.parts.clone();
    for relationship in package.relationships(None) {
        if relationship.relationship_type() == ORIGIN_RELATIONSHIP
            && let Some(origin) = relationship.target_part()
            && !details.covered.contains(origin)
        {
            names.push(origin.clone());
        }
    }
    for relationship in &details.left_out.relationships {
        names.push(PartName::relationships_of(relationship.source.as_ref()));
    }
    names.sort();
    names.dedup();
    names.iter().map(PartName::to_string).collect()
}

/// Returns whether OPC 10000-84, 5.4.3 and 6.6.5.2 allow this key together with this hash.
fn is_allowed(key: KeyKind, hash: Hash) -> bool {
    matches!(
        (key, hash),
        (KeyKind::Rsa(2048..=4096) | KeyKind::Ec(256), Hash::Sha256)
            | (KeyKind::Rsa(3072..=4096) | KeyKind::Ec(384), Hash::Sha384)
            | (KeyKind::Rsa(4096..=8192) | KeyKind::Ec(521), Hash::Sha512)
    )
}

/// Returns the faults in the signer's chain of certificates. This does not decide whether the chain
/// can be trusted.
fn faults_of_certificates(details: &SignatureDetails) -> Vec<(Severity, String)> {
    let chain = details.signer.chain(&details.others);
    let mut faults = Vec::new();
    if let Some(issuer) = details.signer.missing_issuer(&details.others) {
        let fault = format!("does not include the certificate of the issuer {}", quoted(&issuer));
        faults.push((Severity::Error, fault));
    } else if let Some(last) = chain.last()
        && !may_be_root(last)
    {
        let fault = format!(
            "does not hold the signer's chain up to its root: {} is missing",
            quoted(&last.issuer())
        );
        faults.push((Severity::Warning, fault));
    }
    for (index, certificate) in chain.iter().enumerate() {
        let mut report = |severity, fault: &str| {
            let name = quoted(&certificate.subject());
            faults.push((severity, format!("has the certificate {name}, {fault}")));
        };
        // The signer's key is checked together with the method of the signature.
        let is_issuer = index > 0;
        match certificate.key() {
            Some(KeyKind::Rsa(bits @ ..2048)) if is_issuer => {
                report(Severity::Error, &format!("whose key of {bits} bits is not allowed"));
            }
            None => report(
                Severity::Warning,
                "whose key is not supported: it is neither RSA of 2048 to 8192 bits nor on P-256, P-384 or P-521",
            ),
            _ => {}
        }
        // No trust depends on the signature of a root on itself, so a fault there only warns.
        let is_root = is_issuer && may_be_root(certificate);
        let severity = if is_root { Severity::Warning } else { Severity::Error };
        match certificate.method().map(|method| method.hash) {
            Some(Hash::Sha1) if is_root => report(
                severity,
                "a root that has signed itself with SHA-1; some tools may refuse that",
            ),
            Some(Hash::Sha1) => report(severity, "which is signed with SHA-1; that is not allowed"),
            None => report(severity, "which is signed with an algorithm that is not allowed"),
            Some(_) => {}
        }
        let issuer = chain.get(index + 1).unwrap_or(certificate);
        if certificate.is_issued_by(issuer).is_none() {
            let fault = format!(
                "whose issuer {} is not verified, since {}",
                quoted(&issuer.subject()),
                why_not_verified(certificate, issuer)
            );
            report(Severity::Warning, &fault);
        }
    }
    faults
}

/// Returns whether a certificate may have signed itself. The issuer's name is not enough: when an
/// authority changes to a new key, its certificate names itself as the issuer but is not a root.
fn may_be_root(certificate: &Certificate) -> bool {
    certificate.is_issued_by(certificate) != Some(false)
}

fn why_not_verified(certificate: &Certificate, issuer: &Certificate) -> &'static str {
    if issuer.key().is_none() {
        return "the issuer's key is not supported";
    }
    if certificate.method().is_none() {
        return "the algorithm is not supported";
    }
    "PSS is supported only if its salt length and its mask match the digest"
}
