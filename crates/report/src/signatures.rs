//! Describes signatures in words, for the terminal and the HTML report.
//!
//! The texts hold names from files. The caller has to make them [safe](crate::text::safe).

use amlx::PartName;
use amlx::signature::{LeftOut, Signature, SignatureDetails, SignerTrust};

use crate::text::{Wording, count, readable};

/// The sentence to show wherever a signer is called trusted.
pub const NO_REVOCATION: &str = "Revocation is not checked.";

/// Describes each aspect of a signature, such as its integrity or its signer, as a term with its
/// lines. Lists are cut after `most` entries.
pub fn facts(
    signature: &Signature,
    most: usize,
    wording: Wording,
) -> Vec<(&'static str, Vec<String>)> {
    let mut integrity = vec![signature.integrity().name().to_owned()];
    let faults = signature.faults.iter().map(|fault| fault.message().worded(wording)).collect();
    integrity.extend(cut(faults, most));
    let Some(details) = signature.details() else {
        return vec![
            ("integrity", integrity),
            ("signer", vec!["unknown, since the signature cannot be verified".to_owned()]),
        ];
    };
    vec![
        ("integrity", integrity),
        ("coverage", coverage(&details.left_out, most)),
        ("strength", vec![strength(details)]),
        ("signer", signer(details)),
        ("time", vec![time(details)]),
        ("trust", vec![trust(details, wording)]),
    ]
}

fn time(details: &SignatureDetails) -> String {
    match &details.time {
        Some(time) => format!("{time}, as the signer claims"),
        None => "not stated".to_owned(),
    }
}

/// Replaces the lines after the first `most` by their number, unless that would replace only one line.
fn cut(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most.saturating_add(1) {
        let rest = lines.split_off(most);
        lines.push(format!("and {} more", rest.len()));
    }
    lines
}

/// Returns a summary, and then a line for each part and relationship that a signature leaves out.
fn coverage(left_out: &LeftOut, most: usize) -> Vec<String> {
    if left_out.is_empty() {
        return vec!["every part and relationship".to_owned()];
    }
    let mut lines: Vec<String> =
        left_out.parts.iter().map(|name| readable(name.as_str()).into_owned()).collect();
    for unsigned in &left_out.relationships {
        let source = unsigned.source.as_ref().map_or("the package", PartName::as_str);
        let target =
            amlx_text::mask_passwords(readable(unsigned.relationship.target()).into_owned());
        lines.push(format!("the relationship from {} to {target}", readable(source)));
    }
    let mut kinds = Vec::new();
    if !left_out.parts.is_empty() {
        kinds.push(count(left_out.parts.len(), "part"));
    }
    if !left_out.relationships.is_empty() {
        kinds.push(count(left_out.relationships.len(), "relationship"));
    }
    if left_out.has_stray_bytes {
        kinds.push("bytes of the archive that belong to no part".to_owned());
    }
    let summary = format!("leaves out {}", kinds.join(" and "));
    [vec![summary], cut(lines, most)].concat()
}

fn strength(details: &SignatureDetails) -> String {
    let method = format!("{}, key {}", details.method, details.key);
    match &details.weaknesses()[..] {
        [] => format!("strong: {method}"),
        weaknesses => format!("weak because of {}: {method}", weaknesses.join(" and ")),
    }
}

fn signer(details: &SignatureDetails) -> Vec<String> {
    let certificate = &details.signer;
    let claim = if matches!(details.trust, SignerTrust::Trusted(_)) {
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

fn trust(details: &SignatureDetails, wording: Wording) -> String {
    if let Some(reason) = &details.distrust {
        return format!("not trusted: {}", reason.worded(wording));
    }
    match &details.trust {
        SignerTrust::Trusted(anchor) if *anchor == details.signer => {
            "trusted by its own certificate".to_owned()
        }
        SignerTrust::Trusted(anchor) => format!("trusted through {}", anchor.subject()),
        _ => "not checked".to_owned(),
    }
}
