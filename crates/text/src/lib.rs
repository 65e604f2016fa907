//! Helpers for messages: quoting text from a file safely, and naming remedies as data.
//!
//! A library cannot know whether its user sets an option with a flag or with a keyword. So a message is
//! [`Advice`], which holds each [`Remedy`] as a value, and each front end words the remedy in its own terms.
//!
//! ```
//! use amlx_text::{Setting, advice, quoted};
//!
//! let advice = advice![quoted("out.amlx"), " exists; use ", Setting::Overwrite];
//! assert_eq!(advice.as_str(), "`out.amlx` exists; use the option `overwrite`");
//! assert_eq!(quoted("ftp://me:secret@host/a"), "`ftp://me:***@host/a`");
//! ```

mod advice;
mod quote;
mod remedy;

pub use advice::{Advice, Piece};
pub use quote::{mask_passwords, passwords, quoted};
pub use remedy::{Operation, Remedy, Setting};
use unicode_normalization::UnicodeNormalization;

/// Returns `text` in lower case and in Unicode normal form C, so that names can be compared.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().flat_map(char::to_lowercase).collect()
    }
}
