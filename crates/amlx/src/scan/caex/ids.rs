//! The IDs of a document's objects. GUIDs are compared by value (IEC 62714-1, 5.5.4).

use std::collections::HashSet;
use std::sync::OnceLock;

use opc::internal::quoted;

use super::element::{Element, Tag};
use crate::rules;
use crate::scan::strings::hash;
use crate::scan::{Depth, Reporter, Strings};

#[derive(Debug, Default)]
pub(crate) struct Ids {
    guids: HashSet<u128>,
    /// Where duplicates are not asked for, GUIDs wait here until one is looked up, as it rarely is.
    unsorted: Vec<u128>,
    sorted: OnceLock<Vec<u128>>,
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
        let Some(guid) = guid(id) else { return self.others.find(id).is_some() };
        let sort = || {
            let mut all = self.unsorted.clone();
            all.sort_unstable();
            all
        };
        self.guids.contains(&guid) || self.sorted.get_or_init(sort).binary_search(&guid).is_ok()
    }

    #[inline]
    pub(super) fn start(&mut self, tag: &Tag, reporter: &mut Reporter) {
        let Some(attribute) =
            tag.id.filter(|id| tag.element != Element::Unknown && !id.raw().is_empty())
        else {
            return;
        };
        let (id, others) = (attribute.value(), self.others.len());
        let is_new = match guid(&id) {
            Some(guid) if reporter.depth == Depth::References => return self.unsorted.push(guid),
            Some(guid) => self.guids.insert(guid),
            None => self.others.intern(&id) as usize == others,
        };
        if !is_new {
            reporter.report(
                rules::DUPLICATE_ID,
                attribute.position(),
                format!("the ID {} is in use already", quoted(&id)),
            );
        }
    }
}
