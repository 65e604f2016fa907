//! Putting text from a file into a message.

use std::ops::Range;

const LONGEST_QUOTE: usize = 200;
const LONGEST_CREDENTIALS: usize = 2048;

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
pub fn passwords(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut reached = 0;
    text.match_indices("//").filter_map(move |(at, separator)| {
        let start = at + separator.len();
        // People do put a raw `#`, `?`, `@` or space in a password, so only these end the search.
        let near = &text[start..text.floor_char_boundary(start + LONGEST_CREDENTIALS)];
        let url = near.split(['`', '"', '<', '\n']).next()?;
        let authority = url.split('/').next()?;
        // Where no port follows the colon, even a slash belongs to the password.
        let is_port = |after: &str| after.bytes().all(|byte| byte.is_ascii_digit());
        let runs_on = !authority.starts_with('[')
            && authority.split_once(':').is_some_and(|(_, after)| !is_port(after));
        let end = authority.rfind('@').or_else(|| url.find('@').filter(|_| runs_on))?;
        let password = start + url[..end].find(':')? + 1..start + end;
        (password.start > reached).then(|| reached = password.end).map(|()| password)
    })
}
