//! Fetching the source lines at places, in one pass over a document.

use std::io::{self, BufRead};

use amlx_text::passwords;

use crate::decode::Decoder;
use crate::position::Position;

/// Bytes on each side of a place that are searched for passwords.
const CONTEXT: usize = 1024;
/// Characters kept before the place, of the marked text and after it.
const KEPT: usize = 200;

/// For each of `positions`, which are in order: the line before it, the name or value there, and the
/// rest of the line. Each is cut to a few hundred characters, and passwords in URLs are masked.
pub fn excerpts(source: &mut dyn BufRead, positions: &[Position]) -> io::Result<Vec<[String; 3]>> {
    let mut decoder = Decoder::new(source)?;
    let (mut text, mut dropped, mut all) = (String::new(), 0, Vec::new());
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
        all.push(excerpt(&text[start..text.floor_char_boundary(at + CONTEXT)], at - start));
    }
    Ok(all)
}

fn excerpt(context: &str, mut at: usize) -> [String; 3] {
    let mut text = context.to_owned();
    for password in passwords(context).collect::<Vec<_>>().into_iter().rev() {
        if at > password.start {
            at = at.max(password.end) - password.len() + "***".len();
        }
        text.replace_range(password, "***");
    }
    let before = text[..at].rsplit(['\n', '\r']).next().unwrap_or_default();
    let rest = text[at..].split(['\n', '\r']).next().unwrap_or_default();
    let length = match before.chars().next_back() {
        Some(quote @ ('"' | '\'')) => rest.find(quote),
        _ if rest.starts_with('<') => rest.find([' ', '\t', '>']),
        Some('>') => rest.find('<'),
        _ => rest.find(['<', '"', '=', '>']),
    };
    let (marked, after) = rest.split_at(length.unwrap_or(rest.len()));
    let head = |text: &str| text.chars().take(KEPT).collect::<String>();
    let after = if marked.chars().count() > KEPT { String::new() } else { head(after) };
    let before = before.chars().skip(before.chars().count().saturating_sub(KEPT)).collect();
    [before, head(marked), after]
}
