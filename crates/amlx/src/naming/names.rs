//! Finding a part by its name, strictly or leniently.

use std::sync::OnceLock;

use foldhash::{HashMap, HashMapExt};

use crate::PartName;
use crate::naming::pattern::names_meant;
use crate::naming::resolve::Match;

/// The index of a part in the list that it belongs to.
pub(crate) type PartId = usize;

#[derive(Debug, Default)]
pub(crate) struct Names {
    exact: HashMap<PartName, PartId>,
    /// By folded name. Most projects never need it, so it is built on the first lenient lookup.
    folded: OnceLock<HashMap<String, Vec<PartName>>>,
}

impl Names {
    /// A name that is taken stays with the first part.
    pub fn insert(&mut self, name: &PartName, id: PartId) {
        if *self.exact.entry(name.clone()).or_insert(id) == id
            && let Some(folded) = self.folded.get_mut()
        {
            folded.entry(name.folded()).or_default().push(name.clone());
        }
    }

    pub fn reserve(&mut self, count: usize) {
        self.exact.reserve(count);
    }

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
            self.exact
                .keys()
                .for_each(|name| folded.entry(name.folded()).or_default().push(name.clone()));
            folded
        })
    }

    pub fn get(&self, name: &PartName) -> Option<PartId> {
        self.exact.get(name).copied()
    }

    /// The part and its real name. A lenient match has to be the only one.
    pub fn find(&self, name: &PartName, how: Match) -> Option<(PartId, PartName)> {
        let name = match how {
            Match::AsOpc => name,
            Match::Folded => {
                self.folded().get(&name.folded()).filter(|names| names.len() == 1)?.first()?
            }
        };
        self.exact.get_key_value(name).map(|(real, &id)| (id, real.clone()))
    }

    /// The part that a user means by `text`.
    pub fn find_typed(&self, text: &str) -> Option<PartId> {
        let found = [Match::AsOpc, Match::Folded]
            .into_iter()
            .find_map(|how| names_meant(text).find_map(|name| self.find(&name, how)));
        found.map(|(id, _)| id)
    }
}

/// A name at the package root, to resolve from where no part is the source.
pub(crate) fn at_root() -> PartName {
    PartName::new("/package").expect("it is a valid name")
}
