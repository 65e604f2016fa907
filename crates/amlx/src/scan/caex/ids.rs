//! The IDs of a document's objects. GUIDs are compared by value (IEC 62714-1, 5.5.4).

use std::collections::HashMap;

use amlx_text::quoted;

use super::element::{Element, Tag};
use crate::scan::strings::hash;
use crate::scan::{Depth, Reporter, Strings};
use crate::{Position, rules};

#[derive(Debug, Default)]
pub(crate) struct Ids {
    /// In the order of the text until they are [finished](Self::finish), and sorted then. Sorting
    /// millions once is faster than a hash set, each of whose inserts misses the cache.
    guids: Vec<u128>,
    /// Where each stands, if duplicates are asked for.
    positions: Vec<Position>,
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

fn guid(text: &str) -> Option<u128> {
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

/// The same for every spelling of an ID.
pub(super) fn id_hash(id: &str) -> u64 {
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
            self.guids.push(guid);
            self.positions
                .extend((reporter.depth == Depth::Everything).then(|| attribute.position()));
        } else if (self.others.intern(&id) as usize) < known {
            reporter.report(
                rules::DUPLICATE_ID,
                attribute.position(),
                format!("the ID {} is in use already", quoted(&id)),
            );
        }
    }

    pub(super) fn finish(&mut self, reporter: &mut Reporter) {
        let positions = std::mem::take(&mut self.positions);
        let in_order = self.guids[..positions.len()].to_vec();
        self.guids.sort_unstable();
        let repeated = self.guids.windows(2).filter(|pair| pair[0] == pair[1]);
        let mut first_lines: HashMap<u128, Option<u32>> =
            repeated.map(|pair| (pair[0], None)).collect();
        for (guid, position) in in_order.into_iter().zip(positions) {
            match first_lines.get_mut(&guid) {
                Some(Some(line)) => {
                    let message =
                        format!("the ID `{}` is in use already, on line {line}", spelt(guid));
                    reporter.report(rules::DUPLICATE_ID, position, message);
                }
                Some(first) => *first = Some(position.line()),
                None => {}
            }
        }
    }
}

fn spelt(guid: u128) -> String {
    let digits = format!("{guid:032x}");
    [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
}
