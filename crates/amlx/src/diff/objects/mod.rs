//! Comparing two CAEX documents by their objects.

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
use properties::{Properties, stands_in_its_owner};
use rayon::prelude::*;
use values::{Values, may_name_object};

use super::comparison::{Form, Remarks};
use crate::plant::{Element, ElementId, ElementKind, Model};
use crate::scan::caex::is_same_id;
use crate::{DifferenceKind, PartName};

struct Pass<'a> {
    matching: &'a Matching<'a>,
    properties: Properties<'a>,
    part: &'a PartName,
    changes: Vec<ObjectChange>,
    /// The objects that were matched in spite of their IDs.
    with_new_ids: Vec<(Element<'a>, Element<'a>)>,
}

/// In the order of the new document; what was removed comes with its parent. New IDs are one change, the last.
pub(super) fn compare(
    old: &Model,
    new: &Model,
    class_paths: &ClassPaths,
    part: &PartName,
) -> (Vec<ObjectChange>, Remarks) {
    let matching = &Matching::new(old, new);
    let values = Values::new(matching, class_paths);
    let mut pass = Pass {
        matching,
        properties: Properties::new(values, [old, new].map(Namesakes::new)),
        part,
        changes: Vec::new(),
        with_new_ids: Vec::new(),
    };
    let elements = (0..new.len() as ElementId).into_par_iter().map(|id| new.element(id));
    let worth_a_look: Vec<Element> = elements
        .filter(|&element| element.kind().is_object() && !is_untouched(matching, element))
        .collect();
    for object in worth_a_look {
        match matching.old_of(object) {
            Some(partner) => pass.compare(partner, object),
            None if object.owner().is_some_and(|owner| matching.old_of(owner).is_some()) => {
                pass.added(object)
            }
            None => {}
        }
    }
    pass.tell_stale_ids();
    pass.tell_new_ids();
    let mut remarks = pass.properties.values.remarks;
    let partners = new.elements().filter_map(|element| matching.old_of(element));
    if pass.changes.is_empty() && !partners.is_sorted_by_key(|partner| partner.id) {
        remarks.forms.insert(Form::Order);
    }
    (pass.changes, remarks)
}

/// Nearly all objects are written just as they were. Those are sorted out on all cores.
fn is_untouched(matching: &Matching, new: Element) -> bool {
    matching.old_of(new).is_some_and(|old| {
        !matching.is_moved(old, new)
            && stands_in_its_owner(old)
            && stands_in_its_owner(new)
            && old.field("ID") == new.field("ID")
            && properties::is_plainly_the_same(old, new)
            && old.objects().all(|child| matching.new_of(child).is_some())
    })
}

impl<'a> Pass<'a> {
    fn change(&self, kind: DifferenceKind, object: Element) -> ObjectChange {
        let side = usize::from(kind != DifferenceKind::Removed);
        ObjectChange {
            kind,
            sort: object.kind().noun(),
            part: self.part.clone(),
            path: object.path(),
            former_path: None,
            property: None,
            old: None,
            new: None,
            count: 1,
            namesake: self.properties.namesakes[side].which(object),
            contents: None,
        }
    }

    fn compare(&mut self, old: Element<'a>, new: Element<'a>) {
        let is_moved = self.matching.is_moved(old, new);
        if is_moved || !self.properties.values.are_same([old, new], "Name", old.name(), new.name())
        {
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
                sort: property.sort.noun(),
                property: Some(mask_passwords(property.property)),
                contents: property.contents.map(mask_passwords),
                ..self.change(DifferenceKind::Changed, new)
            };
            self.changes.push(change.with_values(property.old, property.new));
        }
        for child in old.objects().filter(|&child| self.matching.new_of(child).is_none()) {
            let count = count_objects(child, |element| self.matching.new_of(element).is_none());
            let change = ObjectChange { count, ..self.change(DifferenceKind::Removed, child) };
            self.changes
                .push(change.with_values(joined_by(child, &self.properties.namesakes[0]), None));
        }
    }

    fn added(&mut self, new: Element) {
        let count = count_objects(new, |element| self.matching.old_of(element).is_none());
        let change = ObjectChange { count, ..self.change(DifferenceKind::Added, new) };
        self.changes.push(change.with_values(None, joined_by(new, &self.properties.namesakes[1])));
    }

    /// A value that was not renewed with the ID of its object has the same text, and has lost its meaning.
    fn tell_stale_ids(&mut self) {
        if self.with_new_ids.is_empty() {
            return;
        }
        let Matching { old, new, .. } = self.matching;
        for element in new.elements() {
            let Some(object) = element.enclosing_object() else { continue };
            if self.matching.old_of(object).is_none() {
                continue;
            }
            for (key, value) in element.fields().filter(|&(key, value)| may_name_object(key, value))
            {
                let Some((named, rest)) = old.by_leading_id(value) else { continue };
                if self.matching.new_of(named).is_none() || new.by_leading_id(value).is_some() {
                    continue;
                }
                let property = if key == "Value" { element.name() } else { key };
                let change = ObjectChange {
                    property: Some(mask_passwords(property.to_owned())),
                    ..self.change(DifferenceKind::Changed, object)
                };
                let now = "nothing (it has kept the old ID)".to_owned();
                self.changes.push(change.with_values(Some(named.path() + rest), Some(now)));
            }
        }
    }

    fn tell_new_ids(&mut self) {
        let about = |object| ObjectChange {
            property: Some("ID".to_owned()),
            ..self.change(DifferenceKind::Changed, object)
        };
        let change = match self.with_new_ids[..] {
            [] => return,
            [(old, new)] => about(new).with_values(
                old.field("ID").map(str::to_owned),
                new.field("ID").map(str::to_owned),
            ),
            ref all => ObjectChange {
                sort: "ids",
                count: all.len(),
                ..about(self.matching.new.element(0))
            },
        };
        self.changes.push(change);
    }
}

fn count_objects<'a>(top: Element<'a>, counts: impl Fn(Element<'a>) -> bool) -> usize {
    top.walk(&counts).filter(|&element| element.kind().is_object() && counts(element)).count()
}

/// For a link, its two sides.
fn joined_by(link: Element, namesakes: &Namesakes) -> Option<String> {
    if link.kind() != ElementKind::Link {
        return None;
    }
    let side = |key| Some(namesakes.shown(link.field(key)?));
    Some(format!("{} <-> {}", side("RefPartnerSideA")?, side("RefPartnerSideB")?))
}
