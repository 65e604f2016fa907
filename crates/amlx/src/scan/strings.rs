//! A set of strings in one allocation, each known by a small number.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use hashbrown::HashTable;

/// Keyed, so that no file can be made of names that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

pub(super) fn hash(value: impl std::hash::Hash) -> u64 {
    HASHER.hash_one(value)
}

/// Counts from 0 in the order in which strings were first seen.
pub(crate) type Symbol = u32;

#[derive(Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Symbol>,
}

fn slice<'a>(text: &'a str, ends: &[usize], symbol: Symbol) -> &'a str {
    let index = symbol as usize;
    &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
}

impl Strings {
    pub fn intern(&mut self, string: &str) -> Symbol {
        let (code, Self { text, ends, table }) = (hash(string), self);
        if let Some(&known) = table.find(code, |&symbol| slice(text, ends, symbol) == string) {
            return known;
        }
        let symbol = ends.len() as Symbol;
        text.push_str(string);
        ends.push(text.len());
        table.insert_unique(code, symbol, |&symbol| hash(slice(text, ends, symbol)));
        symbol
    }

    pub fn find(&self, string: &str) -> Option<Symbol> {
        self.table.find(hash(string), |&symbol| self.get(symbol) == string).copied()
    }

    pub fn get(&self, symbol: Symbol) -> &str {
        slice(&self.text, &self.ends, symbol)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.get(symbol))
    }
}
