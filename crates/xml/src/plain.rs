//! The short way for plain markup, which is nearly all of it: ASCII names without prefixes, and
//! double-quoted values without references. It reads a tag in one pass where quick-xml takes three.
//!
//! It never judges. On anything else it gives up, and quick-xml reads the tag from its start.

use crate::characters::ascii_name_length;
use crate::namespaces::NO_NAMESPACE;
use crate::tag::{Span, Tag};

/// Repeats are found by comparing all pairs, which is only quick for a few.
const MOST_ATTRIBUTES: usize = 8;

const fn each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The high bit of the first byte below `bound` is set; bits after it mean nothing.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(each_byte(bound)) & !word & each_byte(0x80)
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ each_byte(byte), 1)
}

/// The index of the first byte that `marks` flags, eight bytes at a time. The last few are not seen.
#[inline(always)]
fn find(bytes: &[u8], marks: impl Fn(u64) -> u64) -> Option<usize> {
    bytes.as_chunks().0.iter().enumerate().find_map(|(index, &chunk)| {
        let marked = marks(u64::from_le_bytes(chunk));
        (marked != 0).then(|| index * 8 + marked.trailing_zeros() as usize / 8)
    })
}

/// The length of the text at the start of `bytes` and whether it is blank, if it is short, is plain
/// and a start or end tag follows it.
#[inline(always)]
pub(crate) fn short_text(bytes: &[u8]) -> Option<(usize, bool)> {
    let near = &bytes[..bytes.len().min(64)];
    let length = find(near, |word| equal(word, b'<') | equal(word, b'&') | equal(word, b']'))?;
    if !matches!(bytes[length..], [b'<', next, ..] if !matches!(next, b'!' | b'?' | b'<')) {
        return None;
    }
    // Control characters were ruled out on decoding, so all up to a space is white space.
    let first_filled = find(near, |word| {
        (((word & each_byte(0x7F)) + each_byte(0x7F - b' ')) | word) & each_byte(0x80)
    });
    Some((length, first_filled == Some(length)))
}

impl Tag {
    /// Takes apart the start tag at `start`, and gives its length.
    #[inline(always)]
    pub(crate) fn parse_plain(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let mut at = start + 1 + ascii_name_length(&text[start + 1..])?;
        (self.name, self.local_start) = (start + 1..at, start + 1);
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
            let is_repeat = |span: &Span| {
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
            self.attributes.push(Span {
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
