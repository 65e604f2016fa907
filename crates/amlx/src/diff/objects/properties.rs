//! How the properties of one object differ: its attributes, and all else in it that is no object.
//!
//! Nothing is passed over in silence. What is not told as a change leaves a remark.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::labels::{
    below, caption, contents, is_mere_text, own_label, shown, side_of, summary, title,
};
use super::namesakes::{Namesakes, numbered};
use super::order::{is_in_order, reordered};
use super::pairing::{Pairs, content_hash, pair_in_order, pair_unique};
use super::values::Values;
use crate::DifferenceKind;
use crate::diff::comparison::Form;
use crate::plant::exact::{MARKUP, PREFIXES, TEXT, is_blank, is_foreign, local};
use crate::plant::{Element, ElementId, ElementKind};

const EMPTY: &str = "empty elements or attributes";

pub(super) struct PropertyChange {
    pub kind: DifferenceKind,
    pub sort: ElementKind,
    pub property: String,
    pub old: Option<String>,
    pub new: Option<String>,
    /// What lies below an added or removed one that has a value of its own too.
    pub contents: Option<String>,
}

/// Two elements that stand for each other, and what they are called within their object.
struct Pair<'a> {
    old: Element<'a>,
    new: Element<'a>,
    label: String,
    sort: ElementKind,
}

pub(super) struct Properties<'a> {
    pub values: Values<'a>,
    /// Of the old side and of the new one.
    pub namesakes: [Namesakes<'a>; 2],
    /// The new element for each old one that is no object and may hold some, as `RoleRequirements` does.
    holders: HashMap<ElementId, ElementId>,
    changes: Vec<PropertyChange>,
}

/// Whether all but its ID and the objects in it is written just as it was, which needs no pairing to see.
pub(super) fn is_plainly_the_same(old: Element, new: Element) -> bool {
    let details = |object| {
        Element::walk(object, |element| !element.kind().is_object())
            .skip(1)
            .filter(|&element| !element.kind().is_object() || !stands_in_its_owner(element))
    };
    let own_fields =
        |object| Element::fields(object).filter(|&(key, value)| key != "ID" || value.is_empty());
    let (mut old_details, mut new_details) = (details(old), details(new));
    loop {
        match (old_details.next(), new_details.next()) {
            (None, None) => return own_fields(old).eq(own_fields(new)),
            (Some(a), Some(b))
                if !a.kind().is_object()
                    && a.tag_name() == b.tag_name()
                    && a.span().len() == b.span().len()
                    && a.fields().eq(b.fields()) => {}
            _ => return false,
        }
    }
}

pub(super) fn stands_in_its_owner(object: Element) -> bool {
    object.parent().is_none_or(|parent| parent.kind().is_object())
}

impl<'a> Properties<'a> {
    pub fn new(values: Values<'a>, namesakes: [Namesakes<'a>; 2]) -> Self {
        Self { values, namesakes, holders: HashMap::default(), changes: Vec::new() }
    }

    /// Its name and its ID are not among an object's properties.
    pub fn compare(&mut self, old: Element<'a>, new: Element<'a>) -> Vec<PropertyChange> {
        if !is_plainly_the_same(old, new) {
            let mut pending = vec![Pair { old, new, label: String::new(), sort: new.kind() }];
            while let Some(pair) = pending.pop() {
                self.compare_fields(&pair);
                pending.extend(self.pair_children(&pair).into_iter().rev());
            }
        }
        std::mem::take(&mut self.changes)
    }

    /// For an object that has kept its owner, whether it has left or entered a detail of that.
    /// The owner has been compared before, and the change comes with the object's own.
    pub fn compare_places(&mut self, old: Element, new: Element) {
        let Some((before, after)) = old.parent().zip(new.parent()) else { return };
        let has_stayed = (stands_in_its_owner(old) && stands_in_its_owner(new))
            || self.holders.get(&before.id) == Some(&after.id);
        if !has_stayed {
            let [old, new] = [(before, 0), (after, 1)].map(|(parent, side)| {
                (!parent.kind().is_object()).then(|| caption(parent, &self.namesakes[side]))
            });
            self.tell(DifferenceKind::Changed, ElementKind::Other, "(within)".to_owned(), old, new);
        }
    }

    fn tell(
        &mut self,
        kind: DifferenceKind,
        sort: ElementKind,
        property: String,
        old: Option<String>,
        new: Option<String>,
    ) {
        self.changes.push(PropertyChange { kind, sort, property, old, new, contents: None });
    }

    fn leave_unlisted(&mut self, what: &'static str) {
        self.values.remarks.unlisted.insert(what);
    }

    fn compare_fields(&mut self, pair: &Pair) {
        let mut by_key: BTreeMap<&str, [Vec<&str>; 2]> = BTreeMap::new();
        for (side, element) in [pair.old, pair.new].into_iter().enumerate() {
            for (key, value) in element.fields() {
                by_key.entry(key).or_default()[side].push(value);
            }
        }
        for (key, [old, new]) in by_key {
            if old == new || is_told_elsewhere(pair, key) {
                continue;
            }
            if is_time_of_export(pair.new, key) {
                self.values.remarks.forms.insert(Form::TimeOfExport);
            } else if let Some(what) = not_about_the_plant(pair.new, key) {
                self.leave_unlisted(what);
            } else {
                self.compare_values(pair, key, [old, new]);
            }
        }
    }

    fn compare_values(&mut self, pair: &Pair, key: &str, [mut old, mut new]: [Vec<&str>; 2]) {
        let elements = [pair.old, pair.new];
        let is_leaf = |element: Element| element.span().len() == 1;
        if key == TEXT && is_leaf(pair.old) != is_leaf(pair.new) {
            // The children that came or went are told, and this is their layout.
            old.retain(|text| !is_blank(text));
            new.retain(|text| !is_blank(text));
        } else if !elements.into_iter().any(|element| emptiness_counts(element, key)) {
            let says_something =
                |value: &&str| !value.is_empty() && (key, *value) != ("ChangeMode", "state");
            old.retain(says_something);
            new.retain(says_something);
            if old.len() == new.len() && old == new {
                return self.leave_unlisted(if key == "ChangeMode" { "ChangeMode" } else { EMPTY });
            }
        }
        if old.len() == new.len()
            && old.iter().zip(&new).all(|(old, new)| self.values.are_same(elements, key, old, new))
        {
            return;
        }
        let mut before = shown(&old, &self.namesakes[0]);
        let mut after = shown(&new, &self.namesakes[1]);
        if before == after {
            before = Some(old.join(" | "));
            after = Some(new.join(" | "));
        }
        self.tell(DifferenceKind::Changed, pair.sort, side_of(&pair.label, key), before, after);
    }

    /// Tells of those that were added, removed, renamed or reordered, and gives the pairs.
    fn pair_children(&mut self, parent: &Pair<'a>) -> Vec<Pair<'a>> {
        let mut rest = [parent.old, parent.new].map(|element| {
            element.children().filter(|child| !child.kind().is_object()).collect::<Vec<_>>()
        });
        let numbers = rest.each_ref().map(|children| {
            let needs_number = |&element: &Element| {
                element.kind() == ElementKind::Attribute || is_foreign(element)
            };
            numbered(children.iter().copied().filter(needs_number), named)
        });
        let own = |element: Element, side: usize| match numbers[side].get(&element.id) {
            Some(number) => format!("{}[{number}]", own_label(element)),
            None => own_label(element),
        };
        let label = |element: Element, side: usize| below(&parent.label, &own(element, side));
        let as_field = |element: Element, side: usize| side_of(&parent.label, &own(element, side));

        let mut pairs = pair_namesakes(&mut rest);
        let has_content = |element: Element| {
            element.kind() == ElementKind::Attribute
                && (element.value().is_some() || element.span().len() > 1)
        };
        let renamed =
            pair_unique(&mut rest, |element| has_content(element).then(|| content_hash(element)));
        for &(old, new) in &renamed {
            let (before, after) = (label(old, 0), label(new, 1));
            self.tell(
                DifferenceKind::Renamed,
                new.kind(),
                after.clone(),
                Some(before),
                Some(after),
            );
        }
        for (side, elements) in rest.iter().enumerate() {
            for &element in elements {
                if is_mere_text(element) && element.field(TEXT).is_some() {
                    self.tell_lone_text(element, side, parent.sort, as_field(element, side));
                } else {
                    self.tell_lone(element, side, label(element, side));
                }
            }
        }
        pairs.extend(renamed);
        pairs.sort_by_key(|(_, new)| new.id);
        self.compare_order(parent, &pairs);

        let holders = pairs
            .iter()
            .filter(|(old, _)| old.kind() == ElementKind::Other && old.span().len() > 1);
        self.holders.extend(holders.map(|(old, new)| (old.id, new.id)));
        let to_pair = |(old, new)| {
            if is_mere_text(old) && is_mere_text(new) {
                Pair { old, new, label: as_field(new, 1), sort: parent.sort }
            } else {
                Pair { old, new, label: label(new, 1), sort: new.kind() }
            }
        };
        pairs.into_iter().map(to_pair).collect()
    }

    /// An element with nothing but text that only one side has.
    fn tell_lone_text(
        &mut self,
        element: Element,
        side: usize,
        sort: ElementKind,
        property: String,
    ) {
        if is_time_of_export(element, TEXT) {
            return self.leave_unlisted("whether there is a time of export");
        }
        let text = shown(element.field(TEXT).as_slice(), &self.namesakes[side]);
        let (old, new) = if side == 0 { (text, None) } else { (None, text) };
        self.tell(DifferenceKind::Changed, sort, property, old, new);
    }

    /// Any other element that only one side has.
    fn tell_lone(&mut self, element: Element, side: usize, property: String) {
        if is_mere_text(element) && !is_foreign(element) {
            return self.leave_unlisted(EMPTY);
        }
        let mut contents = contents(element, &self.namesakes[side]);
        let values = summary(element, &self.namesakes[side]).or_else(|| contents.take());
        let (kind, old, new) = match side {
            0 => (DifferenceKind::Removed, values, None),
            _ => (DifferenceKind::Added, None, values),
        };
        self.changes.push(PropertyChange {
            kind,
            sort: element.kind(),
            property,
            old,
            new,
            contents,
        });
    }

    fn compare_order(&mut self, parent: &Pair, children: &Pairs) {
        if is_in_order(children) {
            return;
        }
        self.values.remarks.forms.insert(Form::Order);
        for pairs in reordered([parent.old, parent.new], children) {
            let (mut before, after): (Vec<Element>, Vec<Element>) = pairs.into_iter().unzip();
            before.sort_by_key(|element| element.id);
            let sort = after[0].kind();
            let [old, new] = [(before, 0), (after, 1)].map(|(elements, side)| {
                let captions =
                    elements.into_iter().map(|element| caption(element, &self.namesakes[side]));
                Some(captions.collect::<Vec<_>>().join(", "))
            });
            let property = format!("{} (order)", parent.label).trim_start().to_owned();
            self.tell(DifferenceKind::Changed, sort, property, old, new);
        }
    }
}

fn named(element: Element<'_>) -> (&str, Option<&str>) {
    (element.tag_name(), title(element))
}

/// Among those of one name: first those that are alike, then those that seem to speak of the same
/// thing, and the others in their order.
fn pair_namesakes<'a>(rest: &mut [Vec<Element<'a>>; 2]) -> Pairs<'a> {
    let identifies = |key: &str| {
        let key = key.to_ascii_lowercase();
        ["id", "identifier", "key", "name", "path"].iter().any(|ending| key.ends_with(ending))
    };
    let mark = |element: Element<'a>| {
        element.subtree().flat_map(Element::fields).find(|(key, _)| identifies(key))
    };
    let first_child = |element: Element<'a>| element.children().next().map(Element::tag_name);
    let mut pairs = pair_unique(rest, |element| Some(named(element)));
    pairs.extend(pair_in_order(rest, |element| (named(element), content_hash(element))));
    pairs.extend(pair_in_order(rest, |element| {
        (named(element), first_child(element), mark(element))
    }));
    pairs.extend(pair_in_order(rest, named));
    pairs
}

/// A new name is a change of its own, and so is an object's new ID.
fn is_told_elsewhere(pair: &Pair, key: &str) -> bool {
    let is_identity = match key {
        "Name" => pair.new.kind() != ElementKind::Other,
        "ID" => pair.new.kind().is_object(),
        _ => false,
    };
    is_identity && pair.old.field(key).or(pair.new.field(key)).is_some()
}

fn is_time_of_export(element: Element, key: &str) -> bool {
    let name = if key == TEXT { element.tag_name() } else { key };
    local(name) == "LastWritingDateTime"
        && element.owner().is_some_and(|owner| owner.kind() == ElementKind::File)
}

fn not_about_the_plant(element: Element, key: &str) -> Option<&'static str> {
    match local(key) {
        MARKUP => Some("comments or processing instructions"),
        PREFIXES => Some("the namespaces that values name"),
        _ if element.kind() != ElementKind::File => None,
        "FileName" => Some("FileName"),
        "schemaLocation" | "noNamespaceSchemaLocation" => Some("the location of the schema"),
        _ => None,
    }
}

/// An empty value overrules a default, which may also come with a type.
fn emptiness_counts(element: Element, key: &str) -> bool {
    let has_default =
        || element.field("DefaultValue").or(element.field("RefAttributeType")).is_some();
    is_foreign(element)
        || element.tag_name() == "AdditionalInformation"
        || (key == "Value" && has_default())
}
