//! Gives out Ids for new relationships.

use std::collections::HashSet;

use crate::Relationship;

/// Gives out `R1`, `R2` and so on, and skips the Ids that are in use.
#[derive(Debug)]
pub struct FreshIds {
    /// The Ids that are in use, in upper case.
    taken: HashSet<String>,
    /// The number that was tried last.
    last: u64,
}

impl FreshIds {
    /// Starts giving out Ids for a source that has `relationships` already.
    pub fn beside(relationships: &[Relationship]) -> Self {
        let ids = relationships.iter().map(|relationship| relationship.id().to_ascii_uppercase());
        Self { taken: ids.collect(), last: 0 }
    }

    /// Marks an Id as being in use.
    pub(crate) fn reserve(&mut self, id: &str) {
        self.taken.insert(id.to_ascii_uppercase());
    }

    /// Returns the next free Id.
    pub fn next_id(&mut self) -> String {
        loop {
            self.last += 1;
            let id = format!("R{}", self.last);
            if !self.taken.contains(&id) {
                return id;
            }
        }
    }
}
