//! The values for `templates/frame.html`, the frame around every HTML report.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

pub(super) const STYLE: &str = include_str!("../../templates/page.css");
pub(super) const SCRIPT: &str = include_str!("../../templates/page.js");
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Returns the digest by which the content security policy allows [`SCRIPT`] and no other script.
pub(super) fn script_digest() -> String {
    BASE64_STANDARD.encode(Sha256::digest(SCRIPT))
}
