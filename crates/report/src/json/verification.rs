//! The JSON of `verify`: the signatures of a container.

use amlx::PartName;
use amlx::signature::{
    Certificate, KeyKind, LeftOut, Scheme, Signature, SignatureDetails, SignerTrust, Verification,
};
use serde_json::{Value, json};

use super::rows::document;
use crate::text::Wording;

/// Renders the signatures of one input, or the reason why they could not be verified.
pub fn verification(
    path: &str,
    outcome: Result<&Verification, &amlx::Error>,
    wording: Wording,
) -> String {
    let failure = match outcome {
        Ok(verification) => verification.failure(),
        Err(error) => Some(error.advice()),
    };
    let signatures = outcome.map_or(&[][..], Verification::signatures);
    document(&json!({
        "path": path,
        "passed": failure.is_none(),
        "failure": failure.map(|failure| failure.worded(wording)),
        "signatures": signatures.iter().map(|entry| signature(entry, wording)).collect::<Vec<_>>(),
        "left_out_by_trusted": outcome.ok().and_then(Verification::left_out_by_trusted).map(left_out),
        "revocation_checked": false,
    }))
}

fn signature(signature: &Signature, wording: Wording) -> Value {
    let details = signature.details();
    let faults = signature.faults.iter().map(|fault| {
        let message = fault.message().worded(wording);
        json!({ "part": fault.part().map(PartName::as_str), "message": message })
    });
    let (trusted, trusted_by) = match details.map(|details| &details.trust) {
        Some(SignerTrust::Trusted(anchor)) => (Some(true), Some(certificate(anchor))),
        Some(SignerTrust::Untrusted(_)) => (Some(false), None),
        _ => (None, None),
    };
    let distrust = details.and_then(|details| Some(details.distrust.as_ref()?.worded(wording)));
    json!({
        "part": signature.part.as_str(),
        "integrity": signature.integrity().name(),
        "faults": faults.collect::<Vec<_>>(),
        "left_out": details.map(|details| left_out(&details.left_out)),
        "strength": details.map(strength),
        "signer": details.map(|details| certificate(&details.signer)),
        "claimed_time": details.and_then(|details| details.time.as_ref()),
        "trusted": trusted,
        "trusted_by": trusted_by,
        "distrust": distrust,
    })
}

fn strength(details: &SignatureDetails) -> Value {
    let scheme = match details.method.scheme {
        Scheme::RsaPkcs1 => "rsa",
        Scheme::RsaPss => "rsa-pss",
        _ => "ecdsa",
    };
    let bits = match details.key {
        KeyKind::Rsa(bits) | KeyKind::Ec(bits) => Some(bits),
        _ => None,
    };
    json!({
        "weak": !details.weaknesses().is_empty(),
        "scheme": scheme,
        "hash": details.method.hash.to_string(),
        "key_bits": bits,
    })
}

fn certificate(certificate: &Certificate) -> Value {
    json!({
        "subject": certificate.subject(),
        "issuer": certificate.issuer(),
        "not_before": certificate.not_before(),
        "not_after": certificate.not_after(),
        "fingerprint": certificate.fingerprint(),
    })
}

fn left_out(left_out: &LeftOut) -> Value {
    let relationships = left_out.relationships.iter().map(|unsigned| {
        json!({
            "source": unsigned.source.as_ref().map_or("/", PartName::as_str),
            "id": unsigned.relationship.id(),
            "type": unsigned.relationship.relationship_type(),
            "target": amlx_text::mask_passwords(unsigned.relationship.target().to_owned()),
            "external": unsigned.relationship.is_external(),
        })
    });
    json!({
        "parts": left_out.parts.iter().map(PartName::as_str).collect::<Vec<_>>(),
        "relationships": relationships.collect::<Vec<_>>(),
        "stray_bytes": left_out.has_stray_bytes,
    })
}
