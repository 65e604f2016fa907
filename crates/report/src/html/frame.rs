//! What `templates/frame.html`, which is around every page, needs.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

pub(super) const STYLE: &str = include_str!("../../templates/page.css");
pub(super) const SCRIPT: &str = include_str!("../../templates/page.js");
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(super) fn script_digest() -> String {
    BASE64_STANDARD.encode(Sha256::digest(SCRIPT))
}
