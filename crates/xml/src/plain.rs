//! The fast path for plain markup: ASCII names without prefixes, and double-quoted values without
//! references. Nearly all markup is plain. This path reads a tag in one pass, where quick-xml takes three.
//!
//! The fast path never reports an error. It gives up on other markup, and quick-xml reads the tag from its start.

use crate::block::find;
use crate::characters::is_ascii_name_byte;
use crate::namespaces::NO_NAMESPACE;
use crate::tag::{AttributeSpan, Tag};

/// Repeated attributes are found by comparing all pairs, which is only quick for a few attributes.
const MOST_ATTRIBUTES: usize = 8;

/// Returns the index at which the name at `start` ends, if that name is ASCII and has no prefix.
#[inline(always)]
fn name_end(text: &[u8], start: usize) -> Option<usize> {
    let mut end = find(text, start, |block| !block.letters())?;
    if end == start {
        return None;
    }
    // Few names have more than letters.
    while is_ascii_name_byte(*text.get(end)?) {
        end += 1;
    }
    Some(end)
}

/// Returns the length of the text at the start of `bytes`, and whether the text is blank. Returns `None`
/// unless the text is plain, and a start or end tag follows it.
#[inline(always)]
pub(crate) fn plain_text(bytes: &[u8]) -> Option<(usize, bool)> {
    // The decoder has ruled out control characters, so every byte up to 0x20 is white space.
    let blank = find(bytes, 0, |block| !block.within(0, b' '))?;
    let mut length = blank;
    if bytes[blank] != b'<' {
        // The slow path is faster for the long lists of numbers in a mesh.
        let near = &bytes[..bytes.len().min(blank + 256)];
        length =
            find(near, blank, |block| block.equal(b'<') | block.equal(b'&') | block.equal(b']'))?;
    }
    match bytes[length..] {
        [b'<', next, ..] if !matches!(next, b'!' | b'?' | b'<') => Some((length, length == blank)),
        _ => None,
    }
}

impl Tag {
    /// Parses the start tag at `start`, and returns its length. Returns `None` if the tag is not plain.
    #[inline(always)]
    pub(crate) fn parse_plain(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let mut at = name_end(text, start + 1)?;
        self.name = start + 1..at;
        self.local_start = start + 1;
        self.attributes.clear();
        loop {
            let name_start = at + 1;
            match text[at..] {
                [b'>', ..] => return self.close(false, at + 1 - start),
                [b'/', b'>', ..] => return self.close(true, at + 2 - start),
                [b' ', b'/', b'>', ..] => return self.close(true, at + 3 - start),
                [b' ', ..] if self.attributes.len() < MOST_ATTRIBUTES => {}
                _ => return None,
            }
            let name = name_start..name_end(text, name_start)?;
            if !matches!(text[name.end..], [b'=', b'"', ..]) {
                return None;
            }
            let value_start = name.end + 2;
            let value_end = find(text, value_start, |block| {
                block.equal(b'"')
                    | block.equal(b'<')
                    | block.equal(b'&')
                    | block.within(0, b' ' - 1)
            })?;
            let is_repeat = |span: &AttributeSpan| {
                span.name.len() == name.len() && text[span.name.clone()] == text[name.clone()]
            };
            if text[value_end] != b'"'
                || text[name.clone()] == *b"xmlns"
                || self.attributes.iter().any(is_repeat)
            {
                return None;
            }
            at = value_end + 1;
            let value = value_start..value_end;
            self.attributes.push(AttributeSpan {
                local_start: name.start,
                name,
                value,
                binding: NO_NAMESPACE,
                is_plain: true,
            });
        }
    }

    #[inline(always)]
    fn close(&mut self, is_empty_element: bool, length: usize) -> Option<usize> {
        self.is_empty_element = is_empty_element;
        Some(length)
    }
}
