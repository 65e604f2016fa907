//! Detects a file that holds a private key, which must not be handed to others.

use memchr::memmem;

use super::head::narrowed;

/// Whether the head of a file shows a private key, in DER or in PEM.
pub(super) fn is_private_key(head: &[u8]) -> bool {
    let is_utf_16 = head.starts_with(b"\xFF\xFE") || head.starts_with(b"\xFE\xFF");
    is_der(head) || is_pem(head) || (is_utf_16 && is_pem(&narrowed(head).collect::<Vec<u8>>()))
}

/// Whether a text has a PEM block with a private key.
fn is_pem(text: &[u8]) -> bool {
    const START: &[u8] = b"-----BEGIN ";
    memmem::find_iter(text, START).any(|at| {
        let label = text[at + START.len()..].split(|&byte| byte == b'-').next().unwrap_or_default();
        label.ends_with(b"PRIVATE KEY")
    })
}

/// Whether bytes start as a private key in DER does. Each form is an ASN.1 sequence, and is known by
/// its first members.
fn is_der(head: &[u8]) -> bool {
    let Some(content) = sequence_content(head) else { return false };
    let is_encrypted_pkcs8 =
        sequence_content(content).is_some_and(|algorithm| algorithm.starts_with(PKCS5));
    is_encrypted_pkcs8 || [PKCS12, PKCS8, RSA, EC].iter().any(|start| content.starts_with(start))
}

// Each of these is the version number of the form, and then the tag of its second member.
const PKCS12: &[u8] = &[2, 1, 3, 0x30];
const PKCS8: &[u8] = &[2, 1, 0, 0x30];
const RSA: &[u8] = &[2, 1, 0, 2];
const EC: &[u8] = &[2, 1, 1, 4];

/// The start of the identifiers of encryption with a password, 1.2.840.113549.1.5.
const PKCS5: &[u8] = &[0x06, 0x09, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 0x01, 0x05];

/// Returns what follows the tag and the length of an ASN.1 sequence.
fn sequence_content(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        [0x30, 0..=0x80, rest @ ..]
        | [0x30, 0x81, _, rest @ ..]
        | [0x30, 0x82, _, _, rest @ ..] => Some(rest),
        _ => None,
    }
}
