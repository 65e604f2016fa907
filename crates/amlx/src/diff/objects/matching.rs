//! Which object of the new document is which of the old one: by ID, then by path, then by content.

use std::collections::HashSet;
use std::hash::Hash;

use rayon::prelude::*;

use super::pairing::{content_hash, pair_in_order, pair_unique};
use crate::plant::{Element, ElementId, ElementKind, Model};

pub(super) struct Matching<'a> {
    pub old: &'a Model,
    pub new: &'a Model,
    new_of_old: Vec<Option<ElementId>>,
    old_of_new: Vec<Option<ElementId>>,
    /// Whether the exporter has kept most IDs, so that two objects with different ones are two objects.
    pub keeps_ids: bool,
}

/// Objects of both sides that have no partner yet.
type Unmatched<'a> = [Vec<Element<'a>>; 2];

impl<'a> Matching<'a> {
    pub fn new(old: &'a Model, new: &'a Model) -> Self {
        let (new_of_old, old_of_new) = (vec![None; old.len()], vec![None; new.len()]);
        let mut matching = Self { old, new, new_of_old, old_of_new, keeps_ids: true };
        matching.join(old.element(0), new.element(0));
        matching.match_by_id();
        matching.match_below(new.element(0));
        matching.match_moved();
        matching.match_links();
        matching
    }

    pub fn old_of(&self, new: Element) -> Option<Element<'a>> {
        Some(self.old.element(self.old_of_new[new.id as usize]?))
    }

    pub fn new_of(&self, old: Element) -> Option<Element<'a>> {
        Some(self.new.element(self.new_of_old[old.id as usize]?))
    }

    pub fn is_moved(&self, old: Element, new: Element) -> bool {
        let partner_of_owner = old.owner().and_then(|owner| self.new_of(owner));
        partner_of_owner.map(|owner| owner.id) != new.owner().map(|owner| owner.id)
    }

    fn join(&mut self, old: Element, new: Element) {
        self.new_of_old[old.id as usize] = Some(new.id);
        self.old_of_new[new.id as usize] = Some(old.id);
    }

    fn join_all(&mut self, pairs: Vec<(Element, Element)>) {
        for (old, new) in pairs {
            self.join(old, new);
        }
    }

    fn match_by_id(&mut self) {
        let (old, new) = (self.old, self.new);
        let (in_old, in_new) = rayon::join(|| old.count_ids(), || new.count_ids());
        let is_unique = !new.has_duplicate_ids();
        let with_partner = |id: ElementId| {
            let object = Some(new.element(id)).filter(|element| element.kind().is_object())?;
            let id = object.field("ID").filter(|&id| is_unique || new.by_id(id).is_some())?;
            Some((old.by_id(id).filter(|partner| partner.kind() == object.kind())?, object))
        };
        let pairs: Vec<_> =
            (1..new.len() as ElementId).into_par_iter().filter_map(with_partner).collect();
        self.keeps_ids = pairs.len() * 2 >= in_old.min(in_new);
        self.join_all(pairs);
    }

    /// Parents come before their children, so one pass reaches all that a matched object holds.
    fn match_below(&mut self, top: Element<'a>) {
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
        old: impl Iterator<Item = Element<'a>>,
        new: impl Iterator<Item = Element<'a>>,
    ) -> Unmatched<'a> {
        [
            old.filter(|&old| self.new_of(old).is_none()).collect(),
            new.filter(|&new| self.old_of(new).is_none()).collect(),
        ]
    }

    fn match_children(&mut self, old: Element<'a>, new: Element<'a>) {
        let is_no_link = |element: &Element| element.kind() != ElementKind::Link;
        let mut rest =
            self.unmatched(old.objects().filter(is_no_link), new.objects().filter(is_no_link));
        let named = |element: Element<'a>| (element.kind(), element.name());
        self.join_all(pair_unique(&mut rest, |element| Some(named(element))));
        // Namesakes: first those that are alike, and the others in their order.
        self.join_all(pair_in_order(&mut rest, |element| (named(element), content_hash(element))));
        self.join_all(pair_in_order(&mut rest, named));
        self.match_renamed(rest);
    }

    /// An object that its ID does not tell is the same under a new name if it holds the same objects, or is just the same.
    fn match_renamed(&mut self, mut rest: Unmatched<'a>) {
        rest.iter_mut()
            .for_each(|side| side.retain(|&element| self.may_be_told_by_content(element)));
        let first_child = |element: Element<'a>| {
            let is_old = std::ptr::eq(element.model, self.old);
            let partner = |child: Element| {
                if is_old {
                    self.new_of(child).map(|new| new.id)
                } else {
                    self.old_of(child).map(|_| child.id)
                }
            };
            Some((element.kind(), element.objects().filter_map(partner).min()?))
        };
        let by_children = pair_unique(&mut rest, first_child);
        self.join_all(by_children);
        self.join_all(pair_unique(&mut rest, |element| {
            (element.span().len() > 1).then(|| (element.kind(), content_hash(element)))
        }));
        if let ([old], [new]) = (&rest[0][..], &rest[1][..])
            && old.kind() == new.kind()
            && hold_mostly_namesakes(*old, *new)
        {
            self.join(*old, *new);
        }
    }

    fn may_be_told_by_content(&self, element: Element) -> bool {
        !self.keeps_ids || element.field("ID").is_none()
    }

    /// The same name and content under another parent.
    fn match_moved(&mut self) {
        let is_candidate = |element: &Element| {
            element.kind().is_object()
                && element.kind() != ElementKind::Link
                && self.may_be_told_by_content(*element)
        };
        let old = self
            .old
            .elements()
            .filter(is_candidate)
            .filter(|old| old.owner().is_some_and(|owner| self.new_of(owner).is_some()));
        let new = self
            .new
            .elements()
            .filter(is_candidate)
            .filter(|new| new.owner().is_some_and(|owner| self.old_of(owner).is_some()));
        let mut rest = self.unmatched(old, new);
        for (old, new) in pair_unique(&mut rest, |element| {
            Some((element.kind(), element.name(), content_hash(element)))
        }) {
            self.join(old, new);
            self.match_below(new);
        }
    }

    /// A link is what it joins, since exporters often number or generate its name. So links come last.
    fn match_links(&mut self) {
        let links = |model: &'a Model| {
            model.elements().filter(|element| element.kind() == ElementKind::Link)
        };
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
        key: impl Fn(&Self, Element<'a>) -> K,
    ) {
        let pairs = pair_in_order(rest, |link| key(self, link));
        self.join_all(pairs);
    }

    /// A number that an object shares with its partner alone.
    fn shared_number(&self, element: Element) -> (bool, ElementId) {
        let is_old = std::ptr::eq(element.model, self.old);
        match self.new_of_old.get(element.id as usize).filter(|_| is_old) {
            Some(&Some(new)) => (false, new),
            _ => (is_old, element.id),
        }
    }

    fn owner_key(&self, link: Element) -> Option<(bool, ElementId)> {
        link.owner().map(|owner| self.shared_number(owner))
    }

    fn sides_key(&self, link: Element<'a>) -> [Result<(bool, ElementId), &'a str>; 2] {
        ["RefPartnerSideA", "RefPartnerSideB"].map(|key| {
            let side = link.field(key).unwrap_or_default();
            link.model.interface_at(side).map(|interface| self.shared_number(interface)).ok_or(side)
        })
    }
}

/// Whether most children of two objects have the same names, and too many for chance.
fn hold_mostly_namesakes(old: Element, new: Element) -> bool {
    const FEWEST: usize = 4;
    let [old, new] =
        [old, new].map(|object| object.objects().map(Element::name).collect::<HashSet<&str>>());
    let shared = old.intersection(&new).count();
    shared >= FEWEST && shared * 2 > old.len().max(new.len())
}
