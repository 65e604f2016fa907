//! Quoting text from a file in a message, with passwords masked.

use std::ops::Range;

/// The number of characters after which a quote is cut.
const LONGEST_QUOTE: usize = 200;
/// The number of bytes after `//` that are searched for a user name and a password.
const LONGEST_CREDENTIALS: usize = 2048;

/// Returns `text` in backticks. Passwords are masked, and a very long text is shortened.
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

/// Returns the byte ranges of the passwords in the URLs in `text`. They are in order and do not overlap.
pub fn passwords(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut previous_end = 0;
    text.match_indices("//").filter_map(move |(index, separator)| {
        let password = password_of_url(text, index + separator.len())?;
        if password.start <= previous_end {
            return None;
        }
        previous_end = password.end;
        Some(password)
    })
}

/// Returns the range of the password of the URL whose authority begins at `start`, just after the `//`.
fn password_of_url(text: &str, start: usize) -> Option<Range<usize>> {
    let searched = &text[start..text.floor_char_boundary(start + LONGEST_CREDENTIALS)];
    // People do put a raw `#`, `?`, `@` or space in a password, so only these characters end the URL.
    let url = searched.split(['`', '"', '<', '\n']).next()?;
    let authority = url.split('/').next()?;
    let at_sign = match authority.rfind('@') {
        Some(index) => index,
        // If no port follows the colon, even a slash belongs to the password.
        None if has_colon_without_port(authority) => url.find('@')?,
        None => return None,
    };
    let colon = url[..at_sign].find(':')?;
    Some(start + colon + 1..start + at_sign)
}

fn has_colon_without_port(authority: &str) -> bool {
    // An IPv6 address is written in brackets and has colons of its own.
    if authority.starts_with('[') {
        return false;
    }
    let Some((_, after_colon)) = authority.split_once(':') else { return false };
    !after_colon.bytes().all(|byte| byte.is_ascii_digit())
}
