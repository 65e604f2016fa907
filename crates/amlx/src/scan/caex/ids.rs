//! The IDs of a document's objects. GUIDs are compared by value (IEC 62714-1, 5.5.4).

use amlx_text::quoted;
use rayon::prelude::*;

use super::element::{Element, Tag};
use crate::scan::strings::hash;
use crate::scan::{Depth, Reporter, Strings};
use crate::{Position, rules};

#[derive(Debug, Default)]
pub(crate) struct Ids {
    /// Sorted once they are [finished](Self::finish). Sorting millions once is faster than a hash set,
    /// each of whose inserts misses the cache.
    guids: Vec<u128>,
    /// Where duplicates are asked for, the GUIDs wait here with their places.
    placed: Vec<(u128, Position)>,
    others: Strings,
}

const SEPARATOR: u8 = 16;
const FOREIGN: u8 = 17;
const GUID_DIGITS: [u8; 256] = {
    let mut table = [FOREIGN; 256];
    let mut byte = 0;
    while byte < 128u8 {
        table[byte as usize] = match (byte as char).to_digit(16) {
            Some(digit) => digit as u8,
            None if matches!(byte, b'{' | b'}' | b'(' | b')' | b'[' | b']' | b'-' | b' ') => {
                SEPARATOR
            }
            None => FOREIGN,
        };
        byte += 1;
    }
    table
};

pub(crate) fn guid(text: &str) -> Option<u128> {
    usual_guid(text).or_else(|| guid_in_any_spelling(text))
}

/// As in `7df20898-db17-4e5c-b502-635e8f7ee113`, with or without braces. A large document has millions.
fn usual_guid(text: &str) -> Option<u128> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let bytes: &[u8; 36] = bare.as_bytes().try_into().ok()?;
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
    (has_dashes && all_digits < SEPARATOR).then_some(u128::from(high) << 64 | u128::from(low))
}

fn guid_in_any_spelling(text: &str) -> Option<u128> {
    let (mut value, mut digits) = (0u128, 0);
    for byte in text.bytes() {
        match GUID_DIGITS[usize::from(byte)] {
            SEPARATOR => {}
            FOREIGN => return None,
            digit => (value, digits) = (value << 4 | u128::from(digit), digits + 1),
        }
    }
    (digits == 32).then_some(value)
}

pub(crate) fn is_guid(text: &str) -> bool {
    guid(text).is_some()
}

pub(crate) fn is_same_id(one: &str, other: &str) -> bool {
    one == other || guid(one).is_some_and(|value| guid(other) == Some(value))
}

/// The same for every spelling of an ID.
pub(crate) fn id_hash(id: &str) -> u64 {
    guid(id).map_or_else(|| hash(id), hash)
}

impl Ids {
    pub fn contains(&self, id: &str) -> bool {
        guid(id).map_or_else(
            || self.others.find(id).is_some(),
            |guid| self.guids.binary_search(&guid).is_ok(),
        )
    }

    #[inline]
    pub(super) fn start(&mut self, tag: &Tag, reporter: &mut Reporter) {
        let Some(attribute) =
            tag.id.filter(|id| tag.element != Element::Unknown && !id.raw().is_empty())
        else {
            return;
        };
        let (id, known) = (attribute.value(), self.others.len());
        if let Some(guid) = guid(&id) {
            match reporter.depth {
                Depth::Everything => self.placed.push((guid, attribute.position())),
                Depth::References => self.guids.push(guid),
            }
        } else if (self.others.intern(&id) as usize) < known {
            reporter.report(
                rules::DUPLICATE_ID,
                attribute.position(),
                format!("the ID {} is in use already", quoted(&id)),
            );
        }
    }

    pub(super) fn finish(&mut self, reporter: &mut Reporter) {
        self.guids.par_sort_unstable();
        let mut placed = std::mem::take(&mut self.placed);
        if placed.is_empty() {
            return;
        }
        placed.par_sort_unstable_by_key(|&(guid, position)| (guid, position.offset()));
        let mut repeats = Vec::new();
        for uses in placed.chunk_by(|a, b| a.0 == b.0) {
            let (guid, first) = uses[0];
            repeats.extend(uses[1..].iter().map(|&(_, position)| (position, guid, first.line())));
        }
        repeats.sort_unstable();
        for (position, guid, line) in repeats {
            let message = format!("the ID `{}` is in use already, on line {line}", spelt(guid));
            reporter.report(rules::DUPLICATE_ID, position, message);
        }
        // This reuses the same memory.
        self.guids = placed.into_iter().map(|(guid, _)| guid).collect();
        self.guids.shrink_to_fit();
    }
}

fn spelt(guid: u128) -> String {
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
