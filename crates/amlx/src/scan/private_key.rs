//! Telling a file that holds a private key, which has no place in a hand-off.

use memchr::memmem;

use super::head::narrowed;

/// By the start of a file.
pub(super) fn is_private_key(head: &[u8]) -> bool {
    let is_utf_16 = head.starts_with(b"\xFF\xFE") || head.starts_with(b"\xFE\xFF");
    is_der(head) || is_pem(head) || (is_utf_16 && is_pem(&narrowed(head).collect::<Vec<u8>>()))
}

fn is_pem(text: &[u8]) -> bool {
    const START: &[u8] = b"-----BEGIN ";
    memmem::find_iter(text, START).any(|at| {
        let label = text[at + START.len()..].split(|&byte| byte == b'-').next().unwrap_or_default();
        label.ends_with(b"PRIVATE KEY")
    })
}

/// Each form is a sequence, and is known by what comes first in it.
fn is_der(head: &[u8]) -> bool {
    let Some(content) = sequence_content(head) else { return false };
    let is_encrypted_pkcs8 =
        sequence_content(content).is_some_and(|algorithm| algorithm.starts_with(PKCS5));
    let (pkcs12, pkcs8, rsa, ec) = ([2, 1, 3, 0x30], [2, 1, 0, 0x30], [2, 1, 0, 2], [2, 1, 1, 4]);
    is_encrypted_pkcs8 || [pkcs12, pkcs8, rsa, ec].iter().any(|start| content.starts_with(start))
}

/// The start of the identifiers of encryption with a password, 1.2.840.113549.1.5.
const PKCS5: &[u8] = &[0x06, 0x09, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 0x01, 0x05];

fn sequence_content(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        [0x30, 0..=0x80, rest @ ..]
        | [0x30, 0x81, _, rest @ ..]
        | [0x30, 0x82, _, _, rest @ ..] => Some(rest),
        _ => None,
    }
}
