//! Whether two values say the same.

use foldhash::HashMap;

use super::matching::Matching;
use crate::plant::Item;
use crate::scan::caex::{guid, is_same_id};

/// Tells whether two values say the same, although they may name objects by IDs that have changed.
pub(super) struct Values<'a> {
    matching: &'a Matching<'a>,
    /// GUIDs that are no object's ID and tie objects together, as MTP's `RefID`: from old to new, and back.
    renewed: [HashMap<u128, u128>; 2],
}

impl<'a> Values<'a> {
    pub fn new(matching: &'a Matching<'a>) -> Self {
        Self { matching, renewed: Default::default() }
    }

    pub fn are_same(&mut self, old: &str, new: &str) -> bool {
        if old == new {
            return true;
        }
        let (old_model, new_model) = (self.matching.old, self.matching.new);
        let are_partners = |old: Item, new: Item| {
            self.matching.new_of(old).is_some_and(|partner| partner.id == new.id)
        };
        if let Some((old, new)) = old_model.interface_at(old).zip(new_model.interface_at(new)) {
            return are_partners(old, new);
        }
        match (old_model.by_leading_id(old), new_model.by_leading_id(new)) {
            (Some((old, old_rest)), Some((new, new_rest))) => {
                are_partners(old, new) && old_rest == new_rest
            }
            (None, None) => self.is_renewed(old, new),
            _ => false,
        }
    }

    /// Where all IDs are new, a GUID may have become another, as long as it has become the same one everywhere.
    fn is_renewed(&mut self, old: &str, new: &str) -> bool {
        let Some((old_guid, new_guid)) = guid(old).zip(guid(new)) else { return false };
        // Without dashes, 32 digits may as well be a checksum.
        if self.matching.keeps_ids || !old.contains('-') {
            return is_same_id(old, new) && old.contains('-');
        }
        let [forth, back] = &mut self.renewed;
        *forth.entry(old_guid).or_insert(new_guid) == new_guid
            && *back.entry(new_guid).or_insert(old_guid) == old_guid
    }
}
