//! Whether two values say the same.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::class_paths::{CLASS_PATH_KEYS, ClassPaths};
use super::matching::Matching;
use crate::diff::comparison::{Form, Remarks};
use crate::plant::exact::is_foreign;
use crate::plant::{Element, ElementId};
use crate::scan::caex::guid;

/// In a value that CAEX does not call a reference, anything shorter may equal an ID by chance.
const SHORTEST_TELLING_ID: usize = 8;

/// Tells whether two values say the same, although they may name objects by IDs that have changed.
/// Wherever it lets different texts pass, it leaves a remark.
pub(super) struct Values<'a> {
    matching: &'a Matching<'a>,
    class_paths: &'a ClassPaths<'a>,
    /// GUIDs that are no object's ID and tie objects together, as MTP's `RefID`: from old to new, and back.
    renewed: [HashMap<u128, u128>; 2],
    /// For each GUID of the old side the one object that holds it, or `None` if several do.
    holders: OnceCell<HashMap<u128, Option<ElementId>>>,
    pub remarks: Remarks,
}

impl<'a> Values<'a> {
    pub fn new(matching: &'a Matching<'a>, class_paths: &'a ClassPaths<'a>) -> Self {
        Self {
            matching,
            class_paths,
            renewed: Default::default(),
            holders: OnceCell::new(),
            remarks: Remarks::default(),
        }
    }

    /// `elements` have the two values under `key`.
    pub fn are_same(&mut self, elements: [Element; 2], key: &str, old: &str, new: &str) -> bool {
        if old == new {
            return true;
        }
        let is_class_path = CLASS_PATH_KEYS.contains(&key) && !is_foreign(elements[1]);
        if is_class_path && self.class_paths.name_one_class(elements, [old, new]) {
            self.remarks.forms.insert(Form::ClassPathSpelling);
            return true;
        }
        let is_reference = is_class_path
            || key.starts_with("RefPartnerSide")
            || elements[1].tag_name() == "InterfaceIDMapping";
        let Some(are_partners) = self.name_partners(old, new, is_reference) else {
            return self.is_same_guid(old, new);
        };
        if are_partners {
            // If it is more than spelling, the object's new ID or name is a change that is listed.
            self.remarks.forms.insert(Form::IdSpelling);
        }
        are_partners
    }

    /// `None` if neither names an object.
    fn name_partners(&self, old: &str, new: &str, is_reference: bool) -> Option<bool> {
        let (old_model, new_model) = (self.matching.old, self.matching.new);
        let are_partners = |old: Element, new: Element| {
            let id = old.field("ID").unwrap_or_default();
            let is_telling = id.len() >= SHORTEST_TELLING_ID && id.parse::<f64>().is_err();
            (is_reference || is_telling)
                && self.matching.new_of(old).is_some_and(|partner| partner.id == new.id)
        };
        if let Some((old, new)) = old_model.interface_at(old).zip(new_model.interface_at(new))
            && are_partners(old, new)
        {
            return Some(true);
        }
        match (old_model.by_leading_id(old), new_model.by_leading_id(new)) {
            (Some((old, old_rest)), Some((new, new_rest))) => {
                Some(are_partners(old, new) && old_rest == new_rest)
            }
            (None, None) => None,
            _ => Some(false),
        }
    }

    /// Where all IDs are new, a GUID that ties objects may have become another, as long as it has
    /// become the same one everywhere.
    fn is_same_guid(&mut self, old: &str, new: &str) -> bool {
        let Some((old, new)) = dashed_guid(old).zip(dashed_guid(new)) else { return false };
        if old == new && self.ties_objects(old) {
            self.remarks.unlisted.insert("the spelling of GUIDs in values");
            return true;
        }
        if self.matching.keeps_ids || !self.ties_objects(old) {
            return false;
        }
        let [forth, back] = &mut self.renewed;
        let is_renewed =
            *forth.entry(old).or_insert(new) == new && *back.entry(new).or_insert(old) == old;
        if is_renewed {
            self.remarks.unlisted.insert("GUIDs in values that were renewed along with the IDs");
        }
        is_renewed
    }

    fn ties_objects(&self, old: u128) -> bool {
        let holders = self.holders.get_or_init(|| {
            let mut holders = HashMap::default();
            for element in self.matching.old.elements() {
                let values = element.fields().filter(|&(key, _)| key != "ID");
                for guid in values.filter_map(|(_, value)| dashed_guid(value)) {
                    let object = element.enclosing_object().map(|object| object.id);
                    let holder = holders.entry(guid).or_insert(object);
                    if *holder != object {
                        *holder = None;
                    }
                }
            }
            holders
        });
        holders.get(&old) == Some(&None)
    }
}

/// Whether a field is one that names objects by their IDs, or holds a GUID.
pub(super) fn may_name_object(key: &str, value: &str) -> bool {
    CLASS_PATH_KEYS.contains(&key)
        || key.starts_with("RefPartnerSide")
        || (key == "Value" && dashed_guid(value).is_some())
}

/// In any other spelling, 32 digits may as well be a checksum or a row of numbers.
fn dashed_guid(text: &str) -> Option<u128> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let has_dashes =
        bare.len() == 36 && [8, 13, 18, 23].iter().all(|&at| bare.as_bytes()[at] == b'-');
    if has_dashes { guid(bare) } else { None }
}
