//! A set of strings in one allocation, each known by a small number.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::quality::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// Seeded anew in each run, so that no file can be made of names that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

pub(crate) fn hash(value: impl std::hash::Hash) -> u64 {
    HASHER.hash_one(value)
}

/// Counts from 0 in the order in which strings were first seen.
pub(crate) type Symbol = u32;

/// Up to so many strings are searched one by one. Most meshes have no more, and thus need no table.
const FEW: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct Strings {
    text: CompactString,
    ends: SmallVec<[usize; 2]>,
    table: Option<Box<HashTable<Slot>>>,
}

/// With the hash at hand, the table grows without looking at the strings again.
#[derive(Debug, Clone, Copy)]
struct Slot {
    hash: u32,
    symbol: Symbol,
}

/// The table looks at both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Strings {
    pub fn intern(&mut self, string: &str) -> Symbol {
        if let Some(known) = self.find(string) {
            return known;
        }
        self.text.push_str(string);
        self.ends.push(self.text.len());
        if self.len() > FEW {
            let mut table = self.table.take().unwrap_or_default();
            for symbol in table.len() as Symbol..self.len() as Symbol {
                let slot = Slot { hash: hash(self.get(symbol)) as u32, symbol };
                table.insert_unique(widened(slot.hash), slot, |slot| widened(slot.hash));
            }
            self.table = Some(table);
        }
        self.len() as Symbol - 1
    }

    pub fn find(&self, string: &str) -> Option<Symbol> {
        let Some(table) = &self.table else {
            return (0..self.len() as Symbol).find(|&symbol| self.get(symbol) == string);
        };
        let hash = hash(string) as u32;
        let is_it = |slot: &Slot| slot.hash == hash && self.get(slot.symbol) == string;
        table.find(widened(hash), is_it).map(|slot| slot.symbol)
    }

    pub fn shrink_to_fit(&mut self) {
        self.text.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub fn get(&self, symbol: Symbol) -> &str {
        let index = symbol as usize;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.get(symbol))
    }
}

#[cfg(test)]
mod tests {
    use super::{FEW, Strings};

    #[test]
    fn strings_keep_their_symbols_when_the_table_takes_over() {
        let mut strings = Strings::default();
        let names: Vec<String> = (0..FEW * 20).map(|length| "x".repeat(length)).collect();
        for (symbol, name) in (0..).zip(&names) {
            assert_eq!(strings.find(name), None);
            assert_eq!([strings.intern(name), strings.intern(name)], [symbol; 2]);
            assert_eq!(strings.find(""), Some(0));
        }
        assert!(strings.iter().eq(&names));
    }
}
