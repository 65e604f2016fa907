//! Putting text from a file into a message.

use std::ops::Range;

const LONGEST_QUOTE: usize = 200;

/// Text from the input in backticks, without passwords, and shortened if it is very long.
pub fn quoted(text: &str) -> String {
    let text = mask_passwords(text.to_owned());
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// Replaces the password in each `scheme://user:password@host` with `***`.
pub fn mask_passwords(text: String) -> String {
    let mut masked = String::new();
    let mut copied = 0;
    for password in passwords(&text) {
        masked.extend([&text[copied..password.start], "***"]);
        copied = password.end;
    }
    if copied == 0 { text } else { masked + &text[copied..] }
}

/// Where the passwords of URLs stand in `text`, in order.
pub(crate) fn passwords(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices("//").filter_map(|(at, separator)| {
        let start = at + separator.len();
        // People do put a raw `#`, `?`, `@` or space in a password, so only these end the search.
        let authority = text[start..].split(['/', '`', '"', '<', '\n']).next()?;
        let end = authority.rfind('@')?;
        Some(start + authority[..end].find(':')? + 1..start + end)
    })
}
