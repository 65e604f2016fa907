//! Decides whether an old and a new value have the same meaning.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::class_paths::ClassPaths;
use super::matching::Matching;
use crate::diff::comparison::{Form, Remarks};
use crate::diff::sides::Sides;
use crate::plant::CLASS_PATH_KEYS;
use crate::plant::exact::is_foreign;
use crate::plant::{Element, ElementId, Model};
use crate::scan::caex::guid;

/// The length from which a value counts as an ID, in a field that CAEX does not define as a
/// reference. A shorter value may equal an ID by chance.
const SHORTEST_DISTINCT_ID: usize = 8;

/// Decides whether two values have the same meaning, even if they name objects by IDs that have
/// changed. Whenever two different texts count as the same, a remark says so.
pub(super) struct ValueComparer<'a> {
    matching: &'a Matching<'a>,
    class_paths: &'a ClassPaths<'a>,
    /// The new GUID for each old GUID that ties objects together but is no object's ID, such as
    /// the `RefID` of MTP.
    new_guids: HashMap<u128, u128>,
    /// The reverse of `new_guids`.
    old_guids: HashMap<u128, u128>,
    /// For each GUID of the old side, the object that holds it. The value is `None` if several
    /// objects hold it.
    holders: OnceCell<HashMap<u128, Option<ElementId>>>,
    pub remarks: Remarks,
}

impl<'a> ValueComparer<'a> {
    pub fn new(matching: &'a Matching<'a>, class_paths: &'a ClassPaths<'a>) -> Self {
        Self {
            matching,
            class_paths,
            new_guids: HashMap::default(),
            old_guids: HashMap::default(),
            holders: OnceCell::new(),
            remarks: Remarks::default(),
        }
    }

    /// Returns whether `old` and `new` have the same meaning. They are the values of the field
    /// `key` of `elements`.
    pub fn are_same(&mut self, elements: Sides<Element>, key: &str, old: &str, new: &str) -> bool {
        if old == new {
            return true;
        }
        let is_class_path = CLASS_PATH_KEYS.contains(&key) && !is_foreign(elements.new);
        if is_class_path && self.class_paths.name_same_class(elements, Sides { old, new }) {
            self.remarks.forms.insert(Form::ClassPathSpelling);
            return true;
        }
        let is_reference = is_class_path
            || key.starts_with("RefPartnerSide")
            || elements.new.tag_name() == "InterfaceIDMapping";
        let Some(are_partners) = self.name_partners(old, new, is_reference) else {
            return self.is_same_guid(old, new);
        };
        if are_partners {
            // If more than the spelling differs, the new ID or name of the object is listed as a
            // change.
            self.remarks.forms.insert(Form::IdSpelling);
        }
        are_partners
    }

    /// Returns whether the two values name objects that are partners, or `None` if neither value
    /// names an object.
    fn name_partners(&self, old: &str, new: &str, is_reference: bool) -> Option<bool> {
        let old_model = self.matching.old;
        let new_model = self.matching.new;
        let are_partners = |old: Element, new: Element| {
            let id = old.field("ID").unwrap_or_default();
            let is_distinct = id.len() >= SHORTEST_DISTINCT_ID && id.parse::<f64>().is_err();
            (is_reference || is_distinct)
                && self.matching.new_of(old).is_some_and(|partner| partner.id == new.id)
        };
        if let Some(old) = old_model.interface_at(old)
            && let Some(new) = new_model.interface_at(new)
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

    /// Returns whether two values are GUIDs with the same meaning. If all IDs are new, a GUID that
    /// ties objects together may be new too, but it must be replaced by the same GUID everywhere.
    fn is_same_guid(&mut self, old: &str, new: &str) -> bool {
        let Some(old) = dashed_guid(old) else { return false };
        let Some(new) = dashed_guid(new) else { return false };
        if old == new && self.ties_objects(old) {
            self.remarks.unlisted.insert("the spelling of GUIDs in values");
            return true;
        }
        if self.matching.keeps_ids || !self.ties_objects(old) {
            return false;
        }
        let is_renewed = *self.new_guids.entry(old).or_insert(new) == new
            && *self.old_guids.entry(new).or_insert(old) == old;
        if is_renewed {
            self.remarks.unlisted.insert("GUIDs in values that changed together with the IDs");
        }
        is_renewed
    }

    /// Returns whether several objects of the old side hold this GUID in a value.
    fn ties_objects(&self, old: u128) -> bool {
        let holders = self.holders.get_or_init(|| holders_of_guids(self.matching.old));
        holders.get(&old) == Some(&None)
    }
}

/// Returns the object that holds each GUID in a field other than `ID`, or `None` if several
/// objects hold it.
fn holders_of_guids(model: &Model) -> HashMap<u128, Option<ElementId>> {
    let mut holders = HashMap::default();
    for element in model.elements() {
        for (key, value) in element.fields() {
            if key == "ID" {
                continue;
            }
            let Some(guid) = dashed_guid(value) else { continue };
            let object = element.enclosing_object().map(|object| object.id);
            let holder = holders.entry(guid).or_insert(object);
            if *holder != object {
                *holder = None;
            }
        }
    }
    holders
}

/// Returns whether a field names objects by their IDs, or holds a GUID.
pub(super) fn may_name_object(key: &str, value: &str) -> bool {
    CLASS_PATH_KEYS.contains(&key)
        || key.starts_with("RefPartnerSide")
        || (key == "Value" && dashed_guid(value).is_some())
}

/// Parses a GUID that is written with dashes. In any other spelling, 32 digits may also be a
/// checksum or a row of numbers.
fn dashed_guid(text: &str) -> Option<u128> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let has_dashes =
        bare.len() == 36 && [8, 13, 18, 23].iter().all(|&at| bare.as_bytes()[at] == b'-');
    if has_dashes { guid(bare) } else { None }
}
