//! Telling objects apart that have one path.

use std::cell::RefCell;

use amlx_text::quoted;
use foldhash::HashMap;

use crate::plant::{Element, ElementId, Model};

/// The objects of one document that have a sibling of their name.
pub(super) struct Namesakes<'a> {
    model: &'a Model,
    /// For each owner that was asked about, which of their name its namesakes are, from 1.
    numbers: RefCell<HashMap<ElementId, HashMap<ElementId, usize>>>,
}

impl<'a> Namesakes<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, numbers: RefCell::default() }
    }

    /// `None` if its path is enough.
    pub fn which(&self, object: Element) -> Option<String> {
        let upwards = std::iter::successors(Some(object), |element| element.owner());
        let mut numbered: Vec<String> = upwards
            .filter_map(|element| Some(format!("{} no. {}", element.step(), self.number(element)?)))
            .collect();
        if numbered.is_empty() {
            return None;
        }
        numbered.reverse();
        match object.field("ID") {
            Some(id) if self.model.by_id(id).is_some() => Some(format!("ID {}", quoted(id))),
            _ => Some(numbered.join(", ")),
        }
    }

    fn number(&self, object: Element) -> Option<usize> {
        let owner = object.owner()?;
        let mut known = self.numbers.borrow_mut();
        let numbers =
            known.entry(owner.id).or_insert_with(|| numbered(owner.objects(), Element::label));
        numbers.get(&object.id).copied()
    }

    /// An ID says nothing to people, so the path of its object stands for it.
    pub fn shown(&self, value: &str) -> String {
        let named = if value.len() >= 32 { self.model.by_leading_id(value) } else { None };
        let Some((object, rest)) = named else { return value.to_owned() };
        match self.which(object) {
            Some(which) => format!("{}{rest} ({which})", object.path()),
            None => object.path() + rest,
        }
    }
}

/// For the elements that share their key with another, which of those they are, from 1.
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
