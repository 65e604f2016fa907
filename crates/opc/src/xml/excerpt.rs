//! Fetching the source lines of findings, in one pass over each part that has any.

use std::collections::BTreeMap;
use std::io;

use super::decode::Decoder;
use crate::text::passwords;
use crate::{Content, Excerpt, Finding};

/// Bytes on each side of a place that are searched for passwords.
const CONTEXT: usize = 1024;
/// Characters kept before the place, of the marked text and after it.
const KEPT: usize = 200;

/// Gives each finding that has a position its excerpt. A part that cannot be read gives none.
pub fn add_excerpts(findings: &mut [Finding], content_of: impl Fn(&str) -> Option<Content>) {
    let mut by_part: BTreeMap<String, Vec<(u64, &mut Finding)>> = BTreeMap::new();
    for finding in findings {
        if let Some(place) = finding.place()
            && let Some(position) = place.position()
        {
            by_part.entry(place.part().to_owned()).or_default().push((position.offset, finding));
        }
    }
    for (part, mut wanted) in by_part {
        wanted.sort_by_key(|&(offset, _)| offset);
        if let Some(content) = content_of(&part) {
            _ = read_excerpts(&content, wanted);
        }
    }
}

fn read_excerpts(content: &Content, wanted: Vec<(u64, &mut Finding)>) -> io::Result<()> {
    let mut source = content.reader()?;
    let mut decoder = Decoder::new(&mut source)?;
    let (mut text, mut dropped) = (String::new(), 0);
    for (offset, finding) in wanted {
        let index = |dropped: u64| usize::try_from(offset - dropped).unwrap_or(usize::MAX);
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
        finding.excerpt =
            Some(excerpt(&text[start..text.floor_char_boundary(at + CONTEXT)], at - start));
    }
    Ok(())
}

fn excerpt(context: &str, mut at: usize) -> Excerpt {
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
    Excerpt([before, head(marked), after])
}
