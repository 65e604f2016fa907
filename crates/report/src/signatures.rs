//! Signatures in words, for the terminal and the page. Every text that comes from a file is yet to be made safe.

use amlx::PartName;
use amlx::signature::{LeftOut, Seal, Signature, SignerTrust};

use crate::text::{Wording, count, readable};

/// Said wherever a signer is called trusted.
pub const NO_REVOCATION: &str = "Revocation is not checked.";

/// Each of the things that are told apart, as a term and its lines. Lists are cut after `most` entries.
pub fn facts(
    signature: &Signature,
    most: usize,
    wording: Wording,
) -> Vec<(&'static str, Vec<String>)> {
    let mut integrity = vec![signature.integrity().name().to_owned()];
    integrity.extend(cut(
        signature.faults.iter().map(|fault| fault.message().worded(wording)).collect(),
        most,
    ));
    let Some(seal) = &signature.seal else {
        return vec![
            ("integrity", integrity),
            ("signer", vec!["unknown, since nothing in the signature can be believed".to_owned()]),
        ];
    };
    vec![
        ("integrity", integrity),
        ("coverage", coverage(&seal.left_out, most)),
        ("strength", vec![strength(seal)]),
        ("signer", signer(seal)),
        (
            "time",
            vec![
                seal.time.as_ref().map_or("not stated".to_owned(), |time| {
                    format!("{time}, as the signer claims")
                }),
            ],
        ),
        ("trust", vec![trust(seal, wording)]),
    ]
}

fn cut(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most.saturating_add(1) {
        let rest = lines.split_off(most);
        lines.push(format!("and {} more", rest.len()));
    }
    lines
}

/// A summary, and then a line for each thing that is left out.
fn coverage(left_out: &LeftOut, most: usize) -> Vec<String> {
    if left_out.is_empty() {
        return vec!["every part and relationship".to_owned()];
    }
    let mut lines: Vec<String> =
        left_out.parts.iter().map(|name| readable(name.as_str()).into_owned()).collect();
    for one in &left_out.relationships {
        let source = one.source.as_ref().map_or("the package", PartName::as_str);
        let target = amlx_text::mask_passwords(readable(one.relationship.target()).into_owned());
        lines.push(format!("the relationship from {} to {target}", readable(source)));
    }
    let sorts = [
        (!left_out.parts.is_empty()).then(|| count(left_out.parts.len(), "part")),
        (!left_out.relationships.is_empty())
            .then(|| count(left_out.relationships.len(), "relationship")),
        left_out.has_stray_bytes.then(|| "bytes of the archive that belong to no part".to_owned()),
    ];
    let summary =
        format!("leaves out {}", sorts.into_iter().flatten().collect::<Vec<_>>().join(" and "));
    [vec![summary], cut(lines, most)].concat()
}

fn strength(seal: &Seal) -> String {
    let method = format!("{}, key {}", seal.method, seal.key);
    match &seal.weaknesses()[..] {
        [] => format!("strong: {method}"),
        weaknesses => format!("weak, for {}: {method}", weaknesses.join(" and ")),
    }
}

fn signer(seal: &Seal) -> Vec<String> {
    let certificate = &seal.signer;
    let claim = if matches!(seal.trust, SignerTrust::Trusted(_)) {
        ""
    } else {
        ", as its certificate claims"
    };
    let issuer =
        if certificate.is_self_issued() { "itself".to_owned() } else { certificate.issuer() };
    vec![
        format!("{}{claim}", certificate.holder()),
        format!("issued by {issuer}, valid until {}", certificate.not_after()),
        format!("SHA-256 {}", certificate.fingerprint()),
    ]
}

fn trust(seal: &Seal, wording: Wording) -> String {
    if let Some(reason) = &seal.distrust {
        return format!("not trusted: {}", reason.worded(wording));
    }
    match &seal.trust {
        SignerTrust::Trusted(voucher) if *voucher == seal.signer => {
            "trusted by its own certificate".to_owned()
        }
        SignerTrust::Trusted(voucher) => format!("trusted through {}", voucher.subject()),
        _ => "not checked".to_owned(),
    }
}
