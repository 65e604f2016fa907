//! The signatures of a descriptor (7.8.1).

use amlx_text::quoted;
use opc::identifiers::ORIGIN_RELATIONSHIP;
use opc::signature::{Certificate, Hash, Integrity, KeyKind, Seal, VerifyOptions};
use opc::{Findings, Package};

use super::rules;
use crate::graph::Graph;
use crate::model::notice::listed;
use crate::{Finding, PartName, Result, Severity};

pub(super) fn check(graph: &Graph, findings: &mut Findings) -> Result<()> {
    let Some(package) = graph.package().filter(|package| package.is_signed()) else {
        findings.push(Finding::new(rules::UAFX_SIGNATURE, "the descriptor is not signed"));
        return Ok(());
    };
    let options = VerifyOptions::integrity_only().digester(graph.digester().clone());
    for signature in package.verify(&options)?.signatures() {
        let finding = |fault: &str| {
            Finding::new(rules::UAFX_SIGNATURE, format!("the signature {fault}"))
                .in_part(&signature.part)
        };
        let Some(seal) =
            signature.seal.as_ref().filter(|_| signature.integrity() == Integrity::Intact)
        else {
            findings.push(finding("is not intact"));
            continue;
        };
        if seal.time.is_none() {
            findings.push(finding("has no signing time"));
        }
        if let names @ [_, ..] = &left_out(package, seal)[..] {
            findings.push(finding(&format!("does not cover all of {}", listed(names))));
        }
        if seal.left_out.has_stray_bytes {
            findings.push(finding("does not cover bytes of the archive that belong to no part"));
        }
        if !is_allowed(seal.key, seal.method.hash) {
            findings.push(finding(&format!(
                "uses {} with a key of {}, which is not allowed",
                seal.method, seal.key
            )));
        } else if seal.weakest_hash == Hash::Sha1 {
            findings.push(finding("has digests with SHA-1, which is not allowed"));
        }
        for (severity, fault) in faults_of_certificates(seal) {
            findings.push(finding(&fault).with_severity(severity).with_help(
                "Sign with the whole chain, of certificates with SHA-256 or better and RSA of 2048 bits or more, \
                 P-256, P-384 or P-521.",
            ));
        }
    }
    Ok(())
}

/// Unlike OPC, the profile also wants the origin and the package's relationships signed.
fn left_out(package: &Package, seal: &Seal) -> Vec<String> {
    let origins = package
        .relationships(None)
        .iter()
        .filter(|one| one.relationship_type() == ORIGIN_RELATIONSHIP);
    let mut names = seal.left_out.parts.clone();
    names.extend(
        origins
            .filter_map(|one| one.target_part())
            .filter(|name| !seal.covered.contains(name))
            .cloned(),
    );
    names.extend(
        seal.left_out
            .relationships
            .iter()
            .map(|one| PartName::relationships_of(one.source.as_ref())),
    );
    names.sort();
    names.dedup();
    names.iter().map(PartName::to_string).collect()
}

/// OPC 10000-84, 5.4.3 and 6.6.5.2.
fn is_allowed(key: KeyKind, hash: Hash) -> bool {
    matches!(
        (key, hash),
        (KeyKind::Rsa(2048..=4096) | KeyKind::Ec(256), Hash::Sha256)
            | (KeyKind::Rsa(3072..=4096) | KeyKind::Ec(384), Hash::Sha384)
            | (KeyKind::Rsa(4096..=8192) | KeyKind::Ec(521), Hash::Sha512)
    )
}

/// Whether the chain may be trusted is another matter.
fn faults_of_certificates(seal: &Seal) -> Vec<(Severity, String)> {
    let chain = seal.signer.chain(&seal.others);
    let mut faults = Vec::new();
    if let Some(issuer) = seal.signer.missing_issuer(&seal.others) {
        let fault = format!("lacks the certificate of the issuer {}", quoted(&issuer));
        faults.push((Severity::Error, fault));
    } else if let Some(last) = chain.last().filter(|last| !may_be_root(last)) {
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
        // The signer's key is judged with the method of the signature.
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
        // Nothing rests on the signature of a root on itself.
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

/// A certificate with which an authority hands over to a new key names itself as its issuer too, but is no root.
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
    "PSS with another salt length or mask than the digest has is not supported"
}
