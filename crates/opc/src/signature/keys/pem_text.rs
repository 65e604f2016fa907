//! Reading PEM files as people save them: with remarks around the blocks, and in any encoding that Windows writes.

use encoding_rs::UTF_8;
use pem::Pem;

use crate::{Error, Result};

/// Returns the blocks of a file. There are none if the file is not PEM.
pub(super) fn blocks(bytes: &[u8]) -> Result<Vec<Pem>> {
    let (text, ..) = UTF_8.decode(bytes);
    let broken = || Error::Key("it is PEM, but a block is cut off or damaged".to_owned());
    // The error of the `pem` crate is dropped, because its message may quote the content.
    let blocks = pem::parse_many(text.as_bytes()).map_err(|_| broken())?;
    if blocks.len() < text.matches("-----BEGIN ").count() { Err(broken()) } else { Ok(blocks) }
}

/// Fails with advice if the file is PKCS#7. Windows exports a chain in that form (`.p7b`), either in DER or in
/// PEM with the label of a certificate.
pub(super) fn refuse_pkcs7(file: &[u8], blocks: &[Pem]) -> Result<()> {
    const SIGNED_DATA: [u8; 11] = [6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 7, 2];
    let is_pkcs7 = |der: &[u8]| {
        der.starts_with(&[0x30])
            && der.windows(SIGNED_DATA.len()).take(7).any(|id| id == SIGNED_DATA)
    };
    let form = if is_pkcs7(file) {
        " -inform DER"
    } else if !blocks.is_empty() && blocks.iter().all(|block| is_pkcs7(block.contents())) {
        ""
    } else {
        return Ok(());
    };
    Err(Error::Key(format!(
        "it is PKCS#7, which holds only certificates; convert it with `openssl pkcs7{form} -print_certs -in OLD.p7b -out NEW.pem`"
    )))
}
