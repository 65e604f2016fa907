//! Putting text from a file into a message, and telling what to do without naming any front's terms.

mod advice;
mod quote;
mod remedy;

pub use advice::{Advice, Piece};
pub use quote::{mask_passwords, passwords, quoted};
pub use remedy::{Operation, Remedy, Setting};
use unicode_normalization::UnicodeNormalization;

/// Removes differences of letter case and Unicode normal form.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().flat_map(char::to_lowercase).collect()
    }
}
