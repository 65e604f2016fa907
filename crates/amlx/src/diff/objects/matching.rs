//! Finds the partner of each object: the same object in the other version of the document.
//!
//! Objects are matched by their CAEX ID first, then by their name under matched parents, and then by
//! content. The *number* of an element is its index in the model. Numbers follow the order of the text,
//! and 0 is the root.

use std::collections::HashSet;
use std::hash::Hash;

use rayon::prelude::*;

use super::pairing::{content_hash, pair_in_order, pair_unique};
use crate::diff::sides::Sides;
use crate::plant::{Element, ElementId, ElementKind, Model};

/// The partners of the objects of an old and a new document.
pub(super) struct Matching<'a> {
    pub old: &'a Model,
    pub new: &'a Model,
    new_of_old: Vec<Option<ElementId>>,
    old_of_new: Vec<Option<ElementId>>,
    /// Whether the exporter has kept most IDs. If so, an object with a new ID is matched only by its
    /// name under the same parent, and never by its content.
    pub keeps_ids: bool,
}

/// Objects of both sides that have no partner yet.
type Unmatched<'a> = Sides<Vec<Element<'a>>>;

/// Identifies an object across the two documents. An object shares its key with its partner alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ObjectKey {
    /// The number that the object, or its partner, has in the new document.
    InNew(ElementId),
    /// The number of an old object that has no partner.
    OnlyInOld(ElementId),
}

/// Identifies one side of a link across the two documents.
#[derive(PartialEq, Eq, Hash)]
enum LinkEnd<'a> {
    Interface(ObjectKey),
    /// The text of a side that names no interface.
    Unresolved(&'a str),
}

impl<'a> Matching<'a> {
    pub fn new(old: &'a Model, new: &'a Model) -> Self {
        let new_of_old = vec![None; old.len()];
        let old_of_new = vec![None; new.len()];
        let mut matching = Self { old, new, new_of_old, old_of_new, keeps_ids: true };
        matching.join(old.element(0), new.element(0));
        matching.match_by_id();
        matching.match_below(new.element(0));
        matching.match_moved();
        matching.match_links();
        matching
    }

    /// Returns the partner of an object of the new document.
    pub fn old_of(&self, new: Element) -> Option<Element<'a>> {
        Some(self.old.element(self.old_of_new[new.id as usize]?))
    }

    /// Returns the partner of an object of the old document.
    pub fn new_of(&self, old: Element) -> Option<Element<'a>> {
        Some(self.new.element(self.new_of_old[old.id as usize]?))
    }

    /// Returns whether two partners have owners that are not partners.
    pub fn is_moved(&self, old: Element, new: Element) -> bool {
        let partner_of_owner = old.owner().and_then(|owner| self.new_of(owner));
        partner_of_owner.map(|owner| owner.id) != new.owner().map(|owner| owner.id)
    }

    /// Makes two objects partners.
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
        let old = self.old;
        let new = self.new;
        let (old_id_count, new_id_count) = rayon::join(|| old.count_ids(), || new.count_ids());
        let has_duplicates = new.has_duplicate_ids();
        let with_partner = |number: ElementId| {
            let object = new.element(number);
            if !object.kind().is_object() {
                return None;
            }
            let id = object.field("ID")?;
            // An ID that several objects have identifies none of them, and `by_id` does not find it.
            if has_duplicates && new.by_id(id).is_none() {
                return None;
            }
            let partner = old.by_id(id)?;
            if partner.kind() == object.kind() { Some((partner, object)) } else { None }
        };
        let pairs: Vec<_> =
            (1..new.len() as ElementId).into_par_iter().filter_map(with_partner).collect();
        self.keeps_ids = pairs.len() * 2 >= old_id_count.min(new_id_count);
        self.join_all(pairs);
    }

    /// Matches the objects below `top`, which is in the new document. Parents come before their
    /// children, so one pass reaches everything that a matched object holds.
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
        Sides {
            old: old.filter(|&old| self.new_of(old).is_none()).collect(),
            new: new.filter(|&new| self.old_of(new).is_none()).collect(),
        }
    }

    fn match_children(&mut self, old: Element<'a>, new: Element<'a>) {
        let is_not_link = |element: &Element| element.kind() != ElementKind::Link;
        let mut unmatched =
            self.unmatched(old.objects().filter(is_not_link), new.objects().filter(is_not_link));
        let kind_and_name = |element: Element<'a>| (element.kind(), element.name());
        self.join_all(pair_unique(&mut unmatched, |element| Some(kind_and_name(element))));
        // Siblings of one name are paired by their content first, and then in their order.
        self.join_all(pair_in_order(&mut unmatched, |element| {
            (kind_and_name(element), content_hash(element))
        }));
        self.join_all(pair_in_order(&mut unmatched, kind_and_name));
        self.match_renamed(unmatched);
    }

    /// Matches objects that were renamed and that no ID identifies. Two such objects are
    /// partners if they start with the same matched child, or have the same content.
    fn match_renamed(&mut self, mut unmatched: Unmatched<'a>) {
        unmatched.old.retain(|&object| self.may_match_by_content(object));
        unmatched.new.retain(|&object| self.may_match_by_content(object));

        let by_children = pair_unique(&mut unmatched, |object| {
            Some((object.kind(), self.first_matched_child(object)?))
        });
        self.join_all(by_children);

        let by_content = pair_unique(&mut unmatched, |object| {
            let has_content = object.span().len() > 1;
            if has_content { Some((object.kind(), content_hash(object))) } else { None }
        });
        self.join_all(by_content);

        if let [old] = unmatched.old[..]
            && let [new] = unmatched.new[..]
            && old.kind() == new.kind()
            && hold_mostly_namesakes(old, new)
        {
            self.join(old, new);
        }
    }

    /// Among the children of `object` that have a partner, returns the lowest number that one
    /// of them has in the new document. In the new document, that is simply the first such child.
    fn first_matched_child(&self, object: Element) -> Option<ElementId> {
        if self.is_old(object) {
            object.objects().filter_map(|child| self.new_of_old[child.id as usize]).min()
        } else {
            Some(object.objects().find(|&child| self.old_of(child).is_some())?.id)
        }
    }

    fn is_old(&self, element: Element) -> bool {
        std::ptr::eq(element.model, self.old)
    }

    /// Returns whether an object may be matched by its content, because its ID does not identify
    /// it.
    fn may_match_by_content(&self, element: Element) -> bool {
        !self.keeps_ids || element.field("ID").is_none()
    }

    /// Matches objects that have the same name and the same content under another parent.
    ///
    /// Both parents must have a partner. Otherwise the object belongs to a subtree that was added or removed whole.
    fn match_moved(&mut self) {
        let is_candidate = |element: &Element| {
            element.kind().is_object()
                && element.kind() != ElementKind::Link
                && self.may_match_by_content(*element)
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
        let mut unmatched = self.unmatched(old, new);
        let key = |object: Element<'a>| Some((object.kind(), object.name(), content_hash(object)));
        for (old, new) in pair_unique(&mut unmatched, key) {
            self.join(old, new);
            self.match_below(new);
        }
    }

    /// Matches links, mainly by the interfaces that they join, since exporters often number or
    /// generate the names of links. All other objects must have been matched before.
    fn match_links(&mut self) {
        let links = |model: &'a Model| {
            model.elements().filter(|element| element.kind() == ElementKind::Link)
        };
        let mut unmatched = self.unmatched(links(self.old), links(self.new));
        self.match_links_by(&mut unmatched, |matching, link| {
            (matching.owner_key(link), matching.sides_key(link), link.name())
        });
        self.match_links_by(&mut unmatched, |matching, link| matching.sides_key(link));
        self.match_links_by(&mut unmatched, |matching, link| {
            (matching.owner_key(link), link.name())
        });
    }

    fn match_links_by<K: Hash + Eq>(
        &mut self,
        unmatched: &mut Unmatched<'a>,
        key: impl Fn(&Self, Element<'a>) -> K,
    ) {
        let pairs = pair_in_order(unmatched, |link| key(self, link));
        self.join_all(pairs);
    }

    fn object_key(&self, object: Element) -> ObjectKey {
        if !self.is_old(object) {
            return ObjectKey::InNew(object.id);
        }
        match self.new_of(object) {
            Some(partner) => ObjectKey::InNew(partner.id),
            None => ObjectKey::OnlyInOld(object.id),
        }
    }

    fn owner_key(&self, link: Element) -> Option<ObjectKey> {
        link.owner().map(|owner| self.object_key(owner))
    }

    fn sides_key(&self, link: Element<'a>) -> [LinkEnd<'a>; 2] {
        ["RefPartnerSideA", "RefPartnerSideB"].map(|key| {
            let side = link.field(key).unwrap_or_default();
            match link.model.interface_at(side) {
                Some(interface) => LinkEnd::Interface(self.object_key(interface)),
                None => LinkEnd::Unresolved(side),
            }
        })
    }
}

/// Returns whether most children of two objects have the same names, and whether these are too many
/// to be chance.
fn hold_mostly_namesakes(old: Element, new: Element) -> bool {
    const FEWEST: usize = 4;
    let old: HashSet<&str> = old.objects().map(Element::name).collect();
    let new: HashSet<&str> = new.objects().map(Element::name).collect();
    let shared = old.intersection(&new).count();
    shared >= FEWEST && shared * 2 > old.len().max(new.len())
}
