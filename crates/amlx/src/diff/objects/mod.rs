//! Comparing two CAEX documents by their objects.

mod change;
mod matching;
mod pairing;
mod properties;
mod values;

pub use change::ObjectChange;
use matching::Matching;
use rayon::prelude::*;
use values::Values;

use crate::plant::{Item, ItemId, Model, Sort};
use crate::scan::caex::is_same_id;
use crate::{DifferenceKind, PartName};

struct Comparison<'a> {
    matching: &'a Matching<'a>,
    values: Values<'a>,
    part: &'a PartName,
    changes: Vec<ObjectChange>,
    /// The objects that were matched in spite of their IDs.
    with_new_ids: Vec<(Item<'a>, Item<'a>)>,
}

/// In the order of the new document; what was removed comes with its parent. New IDs are one change, the last.
pub(super) fn compare(old: &Model, new: &Model, part: &PartName) -> Vec<ObjectChange> {
    let matching = &Matching::new(old, new);
    let mut comparison = Comparison {
        matching,
        values: Values::new(matching),
        part,
        changes: Vec::new(),
        with_new_ids: Vec::new(),
    };
    let items = (0..new.len() as ItemId).into_par_iter().map(|id| new.item(id));
    let worth_a_look: Vec<Item> =
        items.filter(|&item| item.sort().is_object() && !is_untouched(matching, item)).collect();
    for object in worth_a_look {
        match matching.old_of(object) {
            Some(partner) => comparison.compare(partner, object),
            None if object.owner().is_some_and(|owner| matching.old_of(owner).is_some()) => {
                comparison.added(object)
            }
            None => {}
        }
    }
    comparison.tell_new_ids();
    comparison.changes
}

/// Nearly all objects are written just as they were. Those are sorted out on all cores.
fn is_untouched(matching: &Matching, new: Item) -> bool {
    matching.old_of(new).is_some_and(|old| {
        !matching.is_moved(old, new)
            && old.field("ID") == new.field("ID")
            && properties::is_plainly_the_same(old, new)
            && old.objects().all(|child| matching.new_of(child).is_some())
    })
}

impl<'a> Comparison<'a> {
    fn change(&self, kind: DifferenceKind, object: Item) -> ObjectChange {
        ObjectChange {
            kind,
            sort: object.sort().noun(),
            part: self.part.clone(),
            path: object.path(),
            former_path: None,
            property: None,
            old: None,
            new: None,
            count: 1,
        }
    }

    fn compare(&mut self, old: Item<'a>, new: Item<'a>) {
        let is_moved = self.matching.is_moved(old, new);
        if is_moved || !self.values.are_same(old.name(), new.name()) {
            let kind = if is_moved { DifferenceKind::Moved } else { DifferenceKind::Renamed };
            self.changes
                .push(ObjectChange { former_path: Some(old.path()), ..self.change(kind, new) });
        }
        if !is_same_id(old.field("ID").unwrap_or_default(), new.field("ID").unwrap_or_default()) {
            self.with_new_ids.push((old, new));
        }
        for one in properties::compare(old, new, &mut self.values) {
            let change = ObjectChange {
                sort: one.sort.noun(),
                property: Some(one.property),
                ..self.change(one.kind, new)
            };
            self.changes.push(change.with_values(one.old, one.new));
        }
        for child in old.objects().filter(|&child| self.matching.new_of(child).is_none()) {
            let count = count_objects(child, |item| self.matching.new_of(item).is_none());
            let change = ObjectChange { count, ..self.change(DifferenceKind::Removed, child) };
            self.changes.push(change.with_values(joined_by(child), None));
        }
    }

    fn added(&mut self, new: Item) {
        let count = count_objects(new, |item| self.matching.old_of(item).is_none());
        let change = ObjectChange { count, ..self.change(DifferenceKind::Added, new) };
        self.changes.push(change.with_values(None, joined_by(new)));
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
            ref all => {
                ObjectChange { sort: "ids", count: all.len(), ..about(self.matching.new.item(0)) }
            }
        };
        self.changes.push(change);
    }
}

fn count_objects<'a>(top: Item<'a>, counts: impl Fn(Item<'a>) -> bool) -> usize {
    top.walk(&counts).filter(|&item| item.sort().is_object() && counts(item)).count()
}

/// For a link, its two sides.
fn joined_by(link: Item) -> Option<String> {
    let side = |key| properties::shown(&[link.field(key)?], link.model);
    Some(format!("{} <-> {}", side("RefPartnerSideA")?, side("RefPartnerSideB")?))
        .filter(|_| link.sort() == Sort::Link)
}
