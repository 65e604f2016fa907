//! An index that finds a part by its name, strictly or leniently.

use std::sync::OnceLock;

use foldhash::{HashMap, HashMapExt};

use crate::PartName;
use crate::naming::pattern::names_meant;
use crate::naming::resolve::Match;

/// The index of a part in the list that it belongs to.
pub(crate) type PartId = usize;

/// The names of a list of parts.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// The parts by name, compared as OPC compares names.
    exact: HashMap<PartName, PartId>,
    /// The names by their folded form. Most projects never need this table, so the first lenient
    /// lookup builds it.
    folded: OnceLock<HashMap<String, Vec<PartName>>>,
}

impl Names {
    /// Adds a name. If another part has the name already, that part keeps it.
    pub fn insert(&mut self, name: &PartName, id: PartId) {
        let owner = *self.exact.entry(name.clone()).or_insert(id);
        if owner == id
            && let Some(folded) = self.folded.get_mut()
        {
            folded.entry(name.folded()).or_default().push(name.clone());
        }
    }

    pub fn reserve(&mut self, count: usize) {
        self.exact.reserve(count);
    }

    /// Removes a name, if it belongs to the part `id`.
    pub fn remove(&mut self, name: &PartName, id: PartId) {
        if self.get(name) == Some(id) {
            self.exact.remove(name);
            self.folded.take();
        }
    }

    fn folded(&self) -> &HashMap<String, Vec<PartName>> {
        self.folded.get_or_init(|| {
            let mut folded: HashMap<String, Vec<PartName>> =
                HashMap::with_capacity(self.exact.len());
            for name in self.exact.keys() {
                folded.entry(name.folded()).or_default().push(name.clone());
            }
            folded
        })
    }

    pub fn get(&self, name: &PartName) -> Option<PartId> {
        self.exact.get(name).copied()
    }

    /// Returns the part and its real name. A lenient match counts only if no other part matches
    /// too.
    pub fn find(&self, name: &PartName, how: Match) -> Option<(PartId, PartName)> {
        let name = match how {
            Match::AsOpc => name,
            Match::Folded => match self.folded().get(&name.folded())?.as_slice() {
                [only] => only,
                _ => return None,
            },
        };
        self.exact.get_key_value(name).map(|(real, &id)| (id, real.clone()))
    }

    /// Returns the part that a user means by `text`. A strict match is preferred to a lenient one.
    pub fn find_typed(&self, text: &str) -> Option<PartId> {
        for how in [Match::AsOpc, Match::Folded] {
            for name in names_meant(text) {
                if let Some((id, _)) = self.find(&name, how) {
                    return Some(id);
                }
            }
        }
        None
    }
}

/// Returns a name in the root folder. It serves as the source of a reference that stands in no
/// part.
pub(crate) fn at_root() -> PartName {
    PartName::new("/package").expect("it is a valid name")
}
