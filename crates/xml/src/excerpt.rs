//! Fetching the source lines at given positions, in one pass over a document.

use std::io::{self, BufRead};

use amlx_text::passwords;

use crate::decode::Decoder;
use crate::position::Position;

/// The bytes on each side of a position that are searched for passwords.
const CONTEXT: usize = 1024;
/// The most characters that are kept of each of the three pieces of an excerpt.
const KEPT: usize = 200;

/// Returns an excerpt for each of `positions`, which must be in order.
///
/// An excerpt has three pieces: the line up to the position, the name or value at the position, and the
/// rest of the line. Each piece is cut to a few hundred characters, and passwords in URLs are masked.
///
/// # Errors
///
/// Returns the error of `source`.
pub fn excerpts(source: &mut dyn BufRead, positions: &[Position]) -> io::Result<Vec<[String; 3]>> {
    let mut decoder = Decoder::new(source)?;
    let mut text = String::new();
    // The number of bytes that have been removed from the start of `text`.
    let mut dropped = 0;
    let mut excerpts = Vec::new();
    for &Position { offset, .. } in positions {
        let index =
            |dropped: u64| usize::try_from(offset.saturating_sub(dropped)).unwrap_or(usize::MAX);
        while text.len() < index(dropped).saturating_add(CONTEXT) {
            let unneeded = text.floor_char_boundary(index(dropped).saturating_sub(CONTEXT));
            text.drain(..unneeded);
            dropped += unneeded as u64;
            if !decoder.fill(&mut text)? {
                break;
            }
        }
        let at = text.floor_char_boundary(index(dropped));
        let start = text.floor_char_boundary(at.saturating_sub(CONTEXT));
        excerpts.push(excerpt(&text[start..text.floor_char_boundary(at + CONTEXT)], at - start));
    }
    Ok(excerpts)
}

/// Masks the passwords in `context`. Returns the new text, and the index in it that corresponds to `at`.
fn mask_around(context: &str, mut at: usize) -> (String, usize) {
    let mut text = context.to_owned();
    let passwords: Vec<_> = passwords(context).collect();
    for password in passwords.into_iter().rev() {
        if at > password.start {
            at = at.max(password.end) - password.len() + "***".len();
        }
        text.replace_range(password, "***");
    }
    (text, at)
}

/// Returns the three pieces of the line at the index `at`.
fn excerpt(context: &str, at: usize) -> [String; 3] {
    let (text, at) = mask_around(context, at);
    let before = text[..at].rsplit(['\n', '\r']).next().unwrap_or_default();
    let rest = text[at..].split(['\n', '\r']).next().unwrap_or_default();
    let length = marked_length(before, rest);
    let (marked, after) = rest.split_at(length.unwrap_or(rest.len()));
    let head = |text: &str| text.chars().take(KEPT).collect::<String>();
    let after = if marked.chars().count() > KEPT { String::new() } else { head(after) };
    let before = before.chars().skip(before.chars().count().saturating_sub(KEPT)).collect();
    [before, head(marked), after]
}

/// Returns the length of the value, tag name or text at the start of `rest`, if its end is on this line.
fn marked_length(before: &str, rest: &str) -> Option<usize> {
    if let Some(quote @ ('"' | '\'')) = before.chars().next_back() {
        rest.find(quote)
    } else if rest.starts_with('<') {
        rest.find([' ', '\t', '>'])
    } else if before.ends_with('>') {
        rest.find('<')
    } else {
        rest.find(['<', '"', '=', '>'])
    }
}
