//! Ids for new relationships.

use std::collections::HashSet;

use crate::Relationship;

/// Gives out `R1`, `R2` and so on, passing over the Ids that are in use.
#[derive(Debug)]
pub struct FreshIds {
    taken: HashSet<String>,
    last: u64,
}

impl FreshIds {
    /// For a source that has `relationships` already.
    pub fn beside(relationships: &[Relationship]) -> Self {
        Self {
            taken: relationships.iter().map(|one| one.id().to_ascii_uppercase()).collect(),
            last: 0,
        }
    }

    /// Marks an Id as being in use.
    pub(crate) fn reserve(&mut self, id: &str) {
        self.taken.insert(id.to_ascii_uppercase());
    }

    /// The next free Id.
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
