//! Collects the IDs of a document's objects, and reports duplicates. GUIDs are compared by value
//! (IEC 62714-1, 5.5.4).

use amlx_text::quoted;
use rayon::prelude::*;

use super::element::{Element, Tag};
use crate::scan::strings::hash;
use crate::scan::{Depth, Reporter, Strings};
use crate::{Position, rules};

/// The IDs of one document, and the listener that collects them.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    /// The GUIDs, which [`finish`](Self::finish) sorts. Sorting millions once is faster than a hash
    /// set, where each insert misses the cache.
    guids: Vec<u128>,
    /// If duplicates are to be reported, the GUIDs are collected here first, with their positions.
    placed_guids: Vec<(u128, Position)>,
    /// The IDs that are not GUIDs.
    others: Strings,
}

/// The entry of [`GUID_DIGITS`] for a byte that may stand between or around the digits.
const SEPARATOR: u8 = 16;
/// The entry of [`GUID_DIGITS`] for a byte that no GUID holds.
const INVALID: u8 = 17;
/// For each byte, its value as a hexadecimal digit, or else [`SEPARATOR`] or [`INVALID`].
const GUID_DIGITS: [u8; 256] = {
    let mut table = [INVALID; 256];
    let mut byte = 0;
    while byte < 128u8 {
        table[byte as usize] = match (byte as char).to_digit(16) {
            Some(digit) => digit as u8,
            None if matches!(byte, b'{' | b'}' | b'(' | b')' | b'[' | b']' | b'-' | b' ') => {
                SEPARATOR
            }
            None => INVALID,
        };
        byte += 1;
    }
    table
};

/// Returns the value of an ID that is a GUID, in any spelling.
pub(crate) fn guid(text: &str) -> Option<u128> {
    usual_guid(text).or_else(|| guid_in_any_spelling(text))
}

/// Reads a GUID such as `7df20898-db17-4e5c-b502-635e8f7ee113`, with or without braces. This is the
/// fast path, since a large document has millions of them.
fn usual_guid(text: &str) -> Option<u128> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let bytes: &[u8; 36] = bare.as_bytes().try_into().ok()?;
    // The bits of all digits together stay below `SEPARATOR` only if every byte is a digit.
    let mut all_digits = 0;
    let mut number = |digits: &[u8]| {
        let mut value = 0u64;
        for &byte in digits {
            let digit = GUID_DIGITS[usize::from(byte)];
            all_digits |= digit;
            value = value << 4 | u64::from(digit);
        }
        value
    };
    let high = number(&bytes[..8]) << 32 | number(&bytes[9..13]) << 16 | number(&bytes[14..18]);
    let low = number(&bytes[19..23]) << 48 | number(&bytes[24..]);
    let has_dashes = [bytes[8], bytes[13], bytes[18], bytes[23]] == [b'-'; 4];
    if has_dashes && all_digits < SEPARATOR {
        Some(u128::from(high) << 64 | u128::from(low))
    } else {
        None
    }
}

/// Reads 32 hexadecimal digits with any separators between and around them.
fn guid_in_any_spelling(text: &str) -> Option<u128> {
    let mut value = 0u128;
    let mut digits = 0;
    for byte in text.bytes() {
        match GUID_DIGITS[usize::from(byte)] {
            SEPARATOR => {}
            INVALID => return None,
            digit => {
                value = value << 4 | u128::from(digit);
                digits += 1;
            }
        }
    }
    if digits == 32 { Some(value) } else { None }
}

pub(crate) fn is_guid(text: &str) -> bool {
    guid(text).is_some()
}

/// Whether two IDs are the same text, or two spellings of one GUID.
pub(crate) fn is_same_id(first: &str, second: &str) -> bool {
    first == second || guid(first).is_some_and(|value| guid(second) == Some(value))
}

/// Returns a hash that is the same for every spelling of an ID.
pub(crate) fn id_hash(id: &str) -> u64 {
    match guid(id) {
        Some(guid) => hash(guid),
        None => hash(id),
    }
}

impl Ids {
    /// Whether an object of the document has this ID. The scan must have been finished.
    pub fn contains(&self, id: &str) -> bool {
        match guid(id) {
            Some(guid) => self.guids.binary_search(&guid).is_ok(),
            None => self.others.find(id).is_some(),
        }
    }

    /// Returns the [hash](id_hash) of each ID.
    pub fn hashes(&self) -> impl Iterator<Item = u64> {
        self.guids.iter().map(|&guid| hash(guid)).chain(self.others.iter().map(hash))
    }

    /// Handles a start tag, and records the ID of a CAEX element.
    #[inline]
    pub(super) fn start(&mut self, tag: &Tag, reporter: &mut Reporter) {
        let Some(attribute) = tag.id else { return };
        if tag.element == Element::Unknown || attribute.raw().is_empty() {
            return;
        }
        let id = attribute.value();
        let count_before = self.others.len();
        if let Some(guid) = guid(&id) {
            match reporter.depth {
                Depth::Everything => self.placed_guids.push((guid, attribute.position())),
                Depth::References => self.guids.push(guid),
            }
        } else if (self.others.intern(&id) as usize) < count_before {
            reporter.report(
                rules::DUPLICATE_ID,
                attribute.position(),
                format!("the ID {} is already used", quoted(&id)),
            );
        }
    }

    /// Sorts the GUIDs, and reports each use of a GUID after its first.
    pub(super) fn finish(&mut self, reporter: &mut Reporter) {
        self.guids.par_sort_unstable();
        let mut placed_guids = std::mem::take(&mut self.placed_guids);
        if placed_guids.is_empty() {
            return;
        }
        placed_guids.par_sort_unstable_by_key(|&(guid, position)| (guid, position.offset()));
        let mut repeats = Vec::new();
        for uses in placed_guids.chunk_by(|a, b| a.0 == b.0) {
            let (guid, first) = uses[0];
            repeats.extend(uses[1..].iter().map(|&(_, position)| (position, guid, first.line())));
        }
        repeats.sort_unstable();
        for (position, guid, line) in repeats {
            let message = format!("the ID `{}` is already used on line {line}", format_guid(guid));
            reporter.report(rules::DUPLICATE_ID, position, message);
        }
        // Collecting in this way reuses the memory of `placed_guids`.
        self.guids = placed_guids.into_iter().map(|(guid, _)| guid).collect();
        self.guids.shrink_to_fit();
    }
}

fn format_guid(guid: u128) -> String {
    let digits = format!("{guid:032x}");
    [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
}

#[cfg(test)]
mod tests {
    use super::guid;

    #[test]
    fn a_guid_has_one_value_in_every_spelling() {
        let value = Some(0x7df2_0898_db17_4e5c_b502_635e_8f7e_e113);
        assert_eq!(guid("7df20898-db17-4e5c-b502-635e8f7ee113"), value);
        assert_eq!(guid("{7DF20898-DB17-4E5C-B502-635E8F7EE113}"), value);
        assert_eq!(guid("7df20898d-b17-4e5c-b502-635e8f7ee113"), value);
        assert_eq!(guid("7df20898-db17-4e5c-b502-635e8f7ee11g"), None);
        assert_eq!(guid("7df20898-db17-4e5c-b502-635e8f7ee11-"), None);
    }
}
