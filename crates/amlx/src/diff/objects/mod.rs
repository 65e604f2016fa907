//! Compares two CAEX documents object by object.

mod change;
mod class_paths;
mod labels;
mod matching;
mod namesakes;
mod order;
mod pairing;
mod properties;
mod values;

use amlx_text::mask_passwords;
pub use change::ObjectChange;
pub(super) use class_paths::ClassPaths;
use matching::Matching;
use namesakes::Namesakes;
use properties::{PropertyComparer, stands_in_its_owner};
use rayon::prelude::*;
use values::{ValueComparer, may_name_object};

use super::comparison::{Form, Remarks};
use super::sides::{Side, Sides};
use crate::plant::{Element, ElementId, ElementKind, Model};
use crate::scan::caex::is_same_id;
use crate::{DifferenceKind, PartName};

/// Collects the changes to the objects of one document.
struct ObjectComparer<'a> {
    matching: &'a Matching<'a>,
    properties: PropertyComparer<'a>,
    part: &'a PartName,
    changes: Vec<ObjectChange>,
    /// The old and the new object of each pair of partners whose IDs differ.
    with_new_ids: Vec<(Element<'a>, Element<'a>)>,
}

/// Returns the changes to the objects, and remarks on the differences that are not listed.
///
/// The changes come in the order of the new document, and a removed object comes with its parent.
/// All new IDs together are one change, which comes last.
pub(super) fn compare(
    old: &Model,
    new: &Model,
    class_paths: &ClassPaths,
    part: &PartName,
) -> (Vec<ObjectChange>, Remarks) {
    let matching = &Matching::new(old, new);
    let values = ValueComparer::new(matching, class_paths);
    let mut comparer = ObjectComparer {
        matching,
        properties: PropertyComparer::new(values, Sides { old, new }.map(Namesakes::new)),
        part,
        changes: Vec::new(),
        with_new_ids: Vec::new(),
    };
    let elements = (0..new.len() as ElementId).into_par_iter().map(|id| new.element(id));
    let maybe_changed: Vec<Element> = elements
        .filter(|&element| element.kind().is_object() && !is_untouched(matching, element))
        .collect();
    for object in maybe_changed {
        if let Some(partner) = matching.old_of(object) {
            comparer.compare(partner, object);
        } else if object.owner().is_some_and(|owner| matching.old_of(owner).is_some()) {
            // The objects below an added object are only counted.
            comparer.report_added(object);
        }
    }
    comparer.report_stale_ids();
    comparer.report_new_ids();
    let mut remarks = comparer.properties.values.remarks;
    let partners = new.elements().filter_map(|element| matching.old_of(element));
    if comparer.changes.is_empty() && !partners.is_sorted_by_key(|partner| partner.id) {
        remarks.forms.insert(Form::Order);
    }
    if order::are_namesake_classes_swapped(matching) {
        remarks.unlisted.insert("the order of classes that have the same name");
    }
    (comparer.changes, remarks)
}

/// Returns whether an object is written exactly as its partner is. This holds for nearly all
/// objects, so the caller runs this quick test on all cores.
fn is_untouched(matching: &Matching, new: Element) -> bool {
    let Some(old) = matching.old_of(new) else { return false };
    !matching.is_moved(old, new)
        && stands_in_its_owner(old)
        && stands_in_its_owner(new)
        && old.field("ID") == new.field("ID")
        && properties::is_written_the_same(old, new)
        && old.objects().all(|child| matching.new_of(child).is_some())
}

impl<'a> ObjectComparer<'a> {
    /// Returns a change to `object` as a whole, which the caller fills in further.
    fn change(&self, kind: DifferenceKind, object: Element) -> ObjectChange {
        let side = if kind == DifferenceKind::Removed { Side::Old } else { Side::New };
        ObjectChange {
            kind,
            object_kind: object.kind().noun(),
            part: self.part.clone(),
            path: object.path(),
            former_path: None,
            property: None,
            old: None,
            new: None,
            count: 1,
            namesake: self.properties.namesakes[side].distinguish(object),
            contents: None,
        }
    }

    /// Reports how two partners differ, and which objects directly below them were removed.
    fn compare(&mut self, old: Element<'a>, new: Element<'a>) {
        let is_moved = self.matching.is_moved(old, new);
        let objects = Sides { old, new };
        if is_moved || !self.properties.values.are_same(objects, "Name", old.name(), new.name()) {
            let kind = if is_moved { DifferenceKind::Moved } else { DifferenceKind::Renamed };
            self.changes
                .push(ObjectChange { former_path: Some(old.path()), ..self.change(kind, new) });
        }
        if !is_same_id(old.field("ID").unwrap_or_default(), new.field("ID").unwrap_or_default()) {
            self.with_new_ids.push((old, new));
        } else if old.field("ID") != new.field("ID") {
            self.properties.values.remarks.forms.insert(Form::IdSpelling);
        }
        if !is_moved {
            self.properties.compare_places(old, new);
        }
        for property in self.properties.compare(old, new) {
            let change = ObjectChange {
                kind: property.kind,
                object_kind: property.element_kind.noun(),
                property: Some(mask_passwords(property.label)),
                contents: property.contents.map(mask_passwords),
                ..self.change(DifferenceKind::Changed, new)
            };
            self.changes.push(change.with_values(property.old, property.new));
        }
        for child in old.objects().filter(|&child| self.matching.new_of(child).is_none()) {
            let count = count_objects(child, |element| self.matching.new_of(element).is_none());
            let change = ObjectChange { count, ..self.change(DifferenceKind::Removed, child) };
            self.changes
                .push(change.with_values(link_sides(child, &self.properties.namesakes.old), None));
        }
    }

    fn report_added(&mut self, new: Element) {
        let count = count_objects(new, |element| self.matching.old_of(element).is_none());
        let change = ObjectChange { count, ..self.change(DifferenceKind::Added, new) };
        self.changes
            .push(change.with_values(None, link_sides(new, &self.properties.namesakes.new)));
    }

    /// Reports the values that still hold the old ID of an object that has a new ID. Such a value
    /// has the same text as before, but has lost its meaning.
    fn report_stale_ids(&mut self) {
        if self.with_new_ids.is_empty() {
            return;
        }
        let Matching { old, new, .. } = self.matching;
        for element in new.elements() {
            let Some(object) = element.enclosing_object() else { continue };
            if self.matching.old_of(object).is_none() {
                continue;
            }
            for (key, value) in element.fields() {
                if !may_name_object(key, value) {
                    continue;
                }
                let Some((named, rest)) = old.by_leading_id(value) else { continue };
                if self.matching.new_of(named).is_none() || new.by_leading_id(value).is_some() {
                    continue;
                }
                let property = if key == "Value" { element.name() } else { key };
                let change = ObjectChange {
                    property: Some(mask_passwords(property.to_owned())),
                    ..self.change(DifferenceKind::Changed, object)
                };
                let now = "nothing (the value still has the old ID)".to_owned();
                self.changes.push(change.with_values(Some(named.path() + rest), Some(now)));
            }
        }
    }

    /// Reports the objects that have new IDs, as one change.
    fn report_new_ids(&mut self) {
        let id_change = |object| ObjectChange {
            property: Some("ID".to_owned()),
            ..self.change(DifferenceKind::Changed, object)
        };
        let change = match self.with_new_ids[..] {
            [] => return,
            [(old, new)] => id_change(new).with_values(
                old.field("ID").map(str::to_owned),
                new.field("ID").map(str::to_owned),
            ),
            _ => {
                let document = self.matching.new.element(0);
                ObjectChange {
                    object_kind: "ids",
                    count: self.with_new_ids.len(),
                    ..id_change(document)
                }
            }
        };
        self.changes.push(change);
    }
}

/// Counts the objects from `top` downwards that `counts` accepts. The walk skips everything below
/// an element that `counts` refuses.
fn count_objects<'a>(top: Element<'a>, counts: impl Fn(Element<'a>) -> bool) -> usize {
    top.walk(&counts).filter(|&element| element.kind().is_object() && counts(element)).count()
}

/// Describes the two sides of a link. Returns `None` for any other object.
fn link_sides(link: Element, namesakes: &Namesakes) -> Option<String> {
    if link.kind() != ElementKind::Link {
        return None;
    }
    let side = |key| Some(namesakes.shown(link.field(key)?));
    Some(format!("{} <-> {}", side("RefPartnerSideA")?, side("RefPartnerSideB")?))
}
