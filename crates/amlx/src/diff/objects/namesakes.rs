//! Tells objects apart that have the same path. Siblings with the same name are called namesakes.

use std::cell::RefCell;

use amlx_text::quoted;
use foldhash::HashMap;

use crate::plant::{Element, ElementId, Model};

/// The objects of one document that have a sibling of their name.
pub(super) struct Namesakes<'a> {
    model: &'a Model,
    /// For each owner that was asked about, the numbers of the namesakes among its objects.
    numbers: RefCell<HashMap<ElementId, HashMap<ElementId, usize>>>,
}

impl<'a> Namesakes<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, numbers: RefCell::default() }
    }

    /// Returns a text that tells `object` apart from other objects with its path. Returns
    /// `None` if the path is enough.
    pub fn distinguish(&self, object: Element) -> Option<String> {
        let mut numbered_steps = Vec::new();
        for element in std::iter::successors(Some(object), |element| element.owner()) {
            if let Some(number) = self.number(element) {
                numbered_steps.push(format!("{} no. {number}", element.step()));
            }
        }
        if numbered_steps.is_empty() {
            return None;
        }
        if let Some(id) = object.field("ID")
            && self.model.by_id(id).is_some()
        {
            return Some(format!("ID {}", quoted(id)));
        }
        numbered_steps.reverse();
        Some(numbered_steps.join(", "))
    }

    /// Returns the number of `object` among its namesakes, or `None` if it has no namesake.
    fn number(&self, object: Element) -> Option<usize> {
        let owner = object.owner()?;
        let mut by_owner = self.numbers.borrow_mut();
        let numbers =
            by_owner.entry(owner.id).or_insert_with(|| numbered(owner.objects(), Element::label));
        numbers.get(&object.id).copied()
    }

    /// Returns a value for people to read. An ID means nothing to people, so the path of its object
    /// replaces it.
    pub fn shown(&self, value: &str) -> String {
        const SHORTEST_GUID: usize = 32;
        if value.len() < SHORTEST_GUID {
            return value.to_owned();
        }
        let Some((object, rest)) = self.model.by_leading_id(value) else { return value.to_owned() };
        match self.distinguish(object) {
            Some(distinction) => format!("{}{rest} ({distinction})", object.path()),
            None => object.path() + rest,
        }
    }
}

/// Numbers the elements that have the same key, from 1. An element with a unique key gets no
/// number.
pub(super) fn numbered<'a, K: std::hash::Hash + Eq>(
    elements: impl Iterator<Item = Element<'a>>,
    key: impl Fn(Element<'a>) -> K,
) -> HashMap<ElementId, usize> {
    let mut seen: HashMap<K, (ElementId, usize)> = HashMap::default();
    let mut numbers = HashMap::default();
    for element in elements {
        let (first, count) = seen.entry(key(element)).or_insert((element.id, 0));
        *count += 1;
        if *count > 1 {
            numbers.extend([(*first, 1), (element.id, *count)]);
        }
    }
    numbers
}
