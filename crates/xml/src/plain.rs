//! The fast path for plain markup: ASCII names without prefixes, and double-quoted values without
//! references. Nearly all markup is plain. This path reads a tag in one pass, where quick-xml takes three.
//!
//! The fast path never reports an error. It gives up on other markup, and quick-xml reads the tag from its start.

use crate::characters::ascii_name_length;
use crate::namespaces::NO_NAMESPACE;
use crate::tag::{AttributeSpan, Tag};

/// Repeated attributes are found by comparing all pairs, which is only quick for a few attributes.
const MOST_ATTRIBUTES: usize = 8;

/// Returns a word whose eight bytes all equal `byte`.
const fn each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Sets the high bit of the first byte of `word` that is below `bound`. The bits of later bytes mean nothing.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(each_byte(bound)) & !word & each_byte(0x80)
}

/// Sets the high bit of the first byte of `word` that equals `byte`. The bits of later bytes mean nothing.
#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ each_byte(byte), 1)
}

/// Returns the index of the first byte that `marks` flags. The search takes eight bytes at a time, so it
/// does not see the last bytes if they are fewer than eight.
#[inline(always)]
fn find(bytes: &[u8], marks: impl Fn(u64) -> u64) -> Option<usize> {
    bytes.as_chunks().0.iter().enumerate().find_map(|(index, &chunk)| {
        let marked = marks(u64::from_le_bytes(chunk));
        if marked == 0 {
            return None;
        }
        Some(index * 8 + marked.trailing_zeros() as usize / 8)
    })
}

/// Returns the length of the text at the start of `bytes`, and whether the text is blank. Returns `None`
/// unless the text is short and plain, and a start or end tag follows it.
#[inline(always)]
pub(crate) fn short_text(bytes: &[u8]) -> Option<(usize, bool)> {
    let near = &bytes[..bytes.len().min(64)];
    let length = find(near, |word| equal(word, b'<') | equal(word, b'&') | equal(word, b']'))?;
    if !matches!(bytes[length..], [b'<', next, ..] if !matches!(next, b'!' | b'?' | b'<')) {
        return None;
    }
    // The decoder has ruled out control characters, so every byte up to 0x20 is white space.
    let first_filled = find(near, |word| {
        (((word & each_byte(0x7F)) + each_byte(0x7F - b' ')) | word) & each_byte(0x80)
    });
    Some((length, first_filled == Some(length)))
}

impl Tag {
    /// Parses the start tag at `start`, and returns its length. Returns `None` if the tag is not plain.
    #[inline(always)]
    pub(crate) fn parse_plain(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let mut at = start + 1 + ascii_name_length(&text[start + 1..])?;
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
            let name = name_start..name_start + ascii_name_length(&text[name_start..])?;
            let value = text[name.end..].strip_prefix(b"=\"")?;
            let length = find(value, |word| {
                equal(word, b'"') | equal(word, b'<') | equal(word, b'&') | below(word, b' ')
            })?;
            let is_repeat = |span: &AttributeSpan| {
                span.name.len() == name.len() && text[span.name.clone()] == text[name.clone()]
            };
            if value[length] != b'"'
                || text[name.clone()] == *b"xmlns"
                || self.attributes.iter().any(is_repeat)
            {
                return None;
            }
            at = name.end + 2 + length + 1;
            let value = name.end + 2..at - 1;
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
