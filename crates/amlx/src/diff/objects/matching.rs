//! Which object of the new document is which of the old one: by ID, then by path, then by content.

use std::collections::HashSet;
use std::hash::Hash;

use rayon::prelude::*;

use super::pairing::{content_hash, pair_in_order, pair_unique};
use crate::plant::{Item, ItemId, Model, Sort};

pub(super) struct Matching<'a> {
    pub old: &'a Model,
    pub new: &'a Model,
    new_of_old: Vec<Option<ItemId>>,
    old_of_new: Vec<Option<ItemId>>,
    /// Whether the exporter has kept most IDs, so that two objects with different ones are two objects.
    pub keeps_ids: bool,
}

/// Objects of both sides that have no partner yet.
type Unmatched<'a> = [Vec<Item<'a>>; 2];

impl<'a> Matching<'a> {
    pub fn new(old: &'a Model, new: &'a Model) -> Self {
        let (new_of_old, old_of_new) = (vec![None; old.len()], vec![None; new.len()]);
        let mut matching = Self { old, new, new_of_old, old_of_new, keeps_ids: true };
        matching.join(old.item(0), new.item(0));
        matching.match_by_id();
        matching.match_below(new.item(0));
        matching.match_moved();
        matching.match_links();
        matching
    }

    pub fn old_of(&self, new: Item) -> Option<Item<'a>> {
        Some(self.old.item(self.old_of_new[new.id as usize]?))
    }

    pub fn new_of(&self, old: Item) -> Option<Item<'a>> {
        Some(self.new.item(self.new_of_old[old.id as usize]?))
    }

    pub fn is_moved(&self, old: Item, new: Item) -> bool {
        let partner_of_owner = old.owner().and_then(|owner| self.new_of(owner));
        partner_of_owner.map(|owner| owner.id) != new.owner().map(|owner| owner.id)
    }

    fn join(&mut self, old: Item, new: Item) {
        self.new_of_old[old.id as usize] = Some(new.id);
        self.old_of_new[new.id as usize] = Some(old.id);
    }

    fn join_all(&mut self, pairs: Vec<(Item, Item)>) {
        for (old, new) in pairs {
            self.join(old, new);
        }
    }

    fn match_by_id(&mut self) {
        let (old, new) = (self.old, self.new);
        let (in_old, in_new) = rayon::join(|| old.count_ids(), || new.count_ids());
        let is_unique = !new.has_duplicate_ids();
        let with_partner = |id: ItemId| {
            let object = Some(new.item(id)).filter(|item| item.sort().is_object())?;
            let id = object.field("ID").filter(|&id| is_unique || new.by_id(id).is_some())?;
            Some((old.by_id(id).filter(|partner| partner.sort() == object.sort())?, object))
        };
        let pairs: Vec<_> =
            (1..new.len() as ItemId).into_par_iter().filter_map(with_partner).collect();
        self.keeps_ids = pairs.len() * 2 >= in_old.min(in_new);
        self.join_all(pairs);
    }

    /// Parents come before their children, so one pass reaches all that a matched object holds.
    fn match_below(&mut self, top: Item<'a>) {
        for new in top.subtree() {
            if let Some(old) = self.old_of(new)
                && new.objects().any(|child| self.old_of(child).is_none())
            {
                self.match_children(old, new);
            }
        }
    }

    fn unmatched(
        &self,
        old: impl Iterator<Item = Item<'a>>,
        new: impl Iterator<Item = Item<'a>>,
    ) -> Unmatched<'a> {
        [
            old.filter(|&old| self.new_of(old).is_none()).collect(),
            new.filter(|&new| self.old_of(new).is_none()).collect(),
        ]
    }

    fn match_children(&mut self, old: Item<'a>, new: Item<'a>) {
        let is_no_link = |item: &Item| item.sort() != Sort::Link;
        let mut rest =
            self.unmatched(old.objects().filter(is_no_link), new.objects().filter(is_no_link));
        let named = |item: Item<'a>| (item.sort(), item.name());
        self.join_all(pair_unique(&mut rest, |item| Some(named(item))));
        // Namesakes: first those that are alike, and the others in their order.
        self.join_all(pair_in_order(&mut rest, |item| (named(item), content_hash(item))));
        self.join_all(pair_in_order(&mut rest, named));
        self.match_renamed(rest);
    }

    /// An object that its ID does not tell is the same under a new name if it holds the same objects, or is just the same.
    fn match_renamed(&mut self, mut rest: Unmatched<'a>) {
        rest.iter_mut().for_each(|side| side.retain(|&item| self.may_be_told_by_content(item)));
        let first_child = |item: Item<'a>| {
            let is_old = std::ptr::eq(item.model, self.old);
            let partner = |child: Item| {
                if is_old {
                    self.new_of(child).map(|new| new.id)
                } else {
                    self.old_of(child).map(|_| child.id)
                }
            };
            Some((item.sort(), item.objects().filter_map(partner).min()?))
        };
        let by_children = pair_unique(&mut rest, first_child);
        self.join_all(by_children);
        self.join_all(pair_unique(&mut rest, |item| {
            (item.span().len() > 1).then(|| (item.sort(), content_hash(item)))
        }));
        if let ([old], [new]) = (&rest[0][..], &rest[1][..])
            && old.sort() == new.sort()
            && hold_mostly_namesakes(*old, *new)
        {
            self.join(*old, *new);
        }
    }

    fn may_be_told_by_content(&self, item: Item) -> bool {
        !self.keeps_ids || item.field("ID").is_none()
    }

    /// The same name and content under another parent.
    fn match_moved(&mut self) {
        let is_candidate = |item: &Item| {
            item.sort().is_object()
                && item.sort() != Sort::Link
                && self.may_be_told_by_content(*item)
        };
        let old = self
            .old
            .items()
            .filter(is_candidate)
            .filter(|old| old.owner().is_some_and(|owner| self.new_of(owner).is_some()));
        let new = self
            .new
            .items()
            .filter(is_candidate)
            .filter(|new| new.owner().is_some_and(|owner| self.old_of(owner).is_some()));
        let mut rest = self.unmatched(old, new);
        for (old, new) in
            pair_unique(&mut rest, |item| Some((item.sort(), item.name(), content_hash(item))))
        {
            self.join(old, new);
            self.match_below(new);
        }
    }

    /// A link is what it joins, since exporters often number or generate its name. So links come last.
    fn match_links(&mut self) {
        let links = |model: &'a Model| model.items().filter(|item| item.sort() == Sort::Link);
        let mut rest = self.unmatched(links(self.old), links(self.new));
        self.match_links_by(&mut rest, |matching, link| {
            (matching.owner_key(link), matching.sides_key(link), link.name())
        });
        self.match_links_by(&mut rest, |matching, link| matching.sides_key(link));
        self.match_links_by(&mut rest, |matching, link| (matching.owner_key(link), link.name()));
    }

    fn match_links_by<K: Hash + Eq>(
        &mut self,
        rest: &mut Unmatched<'a>,
        key: impl Fn(&Self, Item<'a>) -> K,
    ) {
        let pairs = pair_in_order(rest, |link| key(self, link));
        self.join_all(pairs);
    }

    /// A number that an object shares with its partner alone.
    fn shared_number(&self, item: Item) -> (bool, ItemId) {
        let is_old = std::ptr::eq(item.model, self.old);
        match self.new_of_old.get(item.id as usize).filter(|_| is_old) {
            Some(&Some(new)) => (false, new),
            _ => (is_old, item.id),
        }
    }

    fn owner_key(&self, link: Item) -> Option<(bool, ItemId)> {
        link.owner().map(|owner| self.shared_number(owner))
    }

    fn sides_key(&self, link: Item<'a>) -> [Result<(bool, ItemId), &'a str>; 2] {
        ["RefPartnerSideA", "RefPartnerSideB"].map(|key| {
            let side = link.field(key).unwrap_or_default();
            link.model.interface_at(side).map(|interface| self.shared_number(interface)).ok_or(side)
        })
    }
}

/// Whether most children of two objects have the same names, and too many for chance.
fn hold_mostly_namesakes(old: Item, new: Item) -> bool {
    const FEWEST: usize = 4;
    let [old, new] =
        [old, new].map(|object| object.objects().map(Item::name).collect::<HashSet<&str>>());
    let shared = old.intersection(&new).count();
    shared >= FEWEST && shared * 2 > old.len().max(new.len())
}
