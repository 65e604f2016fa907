//! PEM files as people save them: with remarks around the blocks, and in any encoding that Windows writes.

use encoding_rs::UTF_8;
use pem::Pem;

use crate::{Error, Result};

/// The blocks of a file; none if it is no PEM at all.
pub(super) fn blocks(bytes: &[u8]) -> Result<Vec<Pem>> {
    let (text, ..) = UTF_8.decode(bytes);
    let broken = || Error::Key("it is PEM, but a block is cut off or damaged".to_owned());
    // The crate's own message may quote the content.
    let blocks = pem::parse_many(text.as_bytes()).map_err(|_| broken())?;
    if blocks.len() < text.matches("-----BEGIN ").count() { Err(broken()) } else { Ok(blocks) }
}
