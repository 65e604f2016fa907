//! A set of strings that share one allocation. Each string is identified by a small number.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::quality::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// The hasher gets a new seed in each run, so that nobody can make a file of names that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// Hashes a value. The result is the same within one run only.
pub(crate) fn hash(value: impl std::hash::Hash) -> u64 {
    HASHER.hash_one(value)
}

/// The number of a string. Symbols count from 0 in the order in which the strings were added.
pub(crate) type Symbol = u32;

/// Up to this many strings are searched one by one. Most meshes have no more, and thus need no
/// table.
const FEW: usize = 8;

/// A set of strings, each with its [`Symbol`].
#[derive(Debug, Default)]
pub(crate) struct Strings {
    /// All strings, one after another.
    text: CompactString,
    /// For each symbol, where its string ends in `text`.
    ends: SmallVec<[usize; 2]>,
    /// The index for searching, once there are more than [`FEW`] strings.
    table: Option<Box<HashTable<Slot>>>,
}

/// An entry of the table. It keeps the hash, so that the table can grow without reading the
/// strings.
#[derive(Debug, Clone, Copy)]
struct Slot {
    hash: u32,
    symbol: Symbol,
}

/// Spreads a hash over 64 bits, since the table uses both the highest and the lowest bits.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Strings {
    /// Returns the symbol of a string, and adds the string if it is new.
    pub fn intern(&mut self, string: &str) -> Symbol {
        if let Some(symbol) = self.find(string) {
            return symbol;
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
        let is_match = |slot: &Slot| slot.hash == hash && self.get(slot.symbol) == string;
        table.find(widened(hash), is_match).map(|slot| slot.symbol)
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
