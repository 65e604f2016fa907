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
use crate::plant::{Item, ItemId, Sort};

const EMPTY: &str = "empty elements or attributes";

pub(super) struct PropertyChange {
    pub kind: DifferenceKind,
    pub sort: Sort,
    pub property: String,
    pub old: Option<String>,
    pub new: Option<String>,
    /// What lies below an added or removed one that has a value of its own too.
    pub contents: Option<String>,
}

/// Two items that stand for each other, and what they are called within their object.
struct Pair<'a> {
    old: Item<'a>,
    new: Item<'a>,
    label: String,
    sort: Sort,
}

pub(super) struct Properties<'a> {
    pub values: Values<'a>,
    /// Of the old side and of the new one.
    pub namesakes: [Namesakes<'a>; 2],
    /// The new item for each old one that is no object and may hold some, as `RoleRequirements` does.
    holders: HashMap<ItemId, ItemId>,
    changes: Vec<PropertyChange>,
}

/// Whether all but its ID and the objects in it is written just as it was, which needs no pairing to see.
pub(super) fn is_plainly_the_same(old: Item, new: Item) -> bool {
    let details = |object| {
        Item::walk(object, |item| !item.sort().is_object())
            .skip(1)
            .filter(|&item| !item.sort().is_object() || !stands_in_its_owner(item))
    };
    let own_fields =
        |object| Item::fields(object).filter(|&(key, value)| key != "ID" || value.is_empty());
    let (mut old_details, mut new_details) = (details(old), details(new));
    loop {
        match (old_details.next(), new_details.next()) {
            (None, None) => return own_fields(old).eq(own_fields(new)),
            (Some(a), Some(b))
                if !a.sort().is_object()
                    && a.element() == b.element()
                    && a.span().len() == b.span().len()
                    && a.fields().eq(b.fields()) => {}
            _ => return false,
        }
    }
}

pub(super) fn stands_in_its_owner(object: Item) -> bool {
    object.parent().is_none_or(|parent| parent.sort().is_object())
}

impl<'a> Properties<'a> {
    pub fn new(values: Values<'a>, namesakes: [Namesakes<'a>; 2]) -> Self {
        Self { values, namesakes, holders: HashMap::default(), changes: Vec::new() }
    }

    /// Its name and its ID are not among an object's properties.
    pub fn compare(&mut self, old: Item<'a>, new: Item<'a>) -> Vec<PropertyChange> {
        if !is_plainly_the_same(old, new) {
            let mut pending = vec![Pair { old, new, label: String::new(), sort: new.sort() }];
            while let Some(pair) = pending.pop() {
                self.compare_fields(&pair);
                pending.extend(self.pair_children(&pair).into_iter().rev());
            }
        }
        std::mem::take(&mut self.changes)
    }

    /// For an object that has kept its owner, whether it has left or entered a detail of that.
    /// The owner has been compared before, and the change comes with the object's own.
    pub fn compare_places(&mut self, old: Item, new: Item) {
        let Some((before, after)) = old.parent().zip(new.parent()) else { return };
        let has_stayed = (stands_in_its_owner(old) && stands_in_its_owner(new))
            || self.holders.get(&before.id) == Some(&after.id);
        if !has_stayed {
            let [old, new] = [(before, 0), (after, 1)].map(|(parent, side)| {
                (!parent.sort().is_object()).then(|| caption(parent, &self.namesakes[side]))
            });
            self.tell(DifferenceKind::Changed, Sort::Other, "(within)".to_owned(), old, new);
        }
    }

    fn tell(
        &mut self,
        kind: DifferenceKind,
        sort: Sort,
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
        for (side, item) in [pair.old, pair.new].into_iter().enumerate() {
            for (key, value) in item.fields() {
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
        let items = [pair.old, pair.new];
        let is_leaf = |item: Item| item.span().len() == 1;
        if key == TEXT && is_leaf(pair.old) != is_leaf(pair.new) {
            // The children that came or went are told, and this is their layout.
            old.retain(|text| !is_blank(text));
            new.retain(|text| !is_blank(text));
        } else if !items.into_iter().any(|item| emptiness_counts(item, key)) {
            let says_something =
                |value: &&str| !value.is_empty() && (key, *value) != ("ChangeMode", "state");
            old.retain(says_something);
            new.retain(says_something);
            if old.len() == new.len() && old == new {
                return self.leave_unlisted(if key == "ChangeMode" { "ChangeMode" } else { EMPTY });
            }
        }
        if old.len() == new.len()
            && old.iter().zip(&new).all(|(old, new)| self.values.are_same(items, key, old, new))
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
        let mut rest = [parent.old, parent.new].map(|item| {
            item.children().filter(|child| !child.sort().is_object()).collect::<Vec<_>>()
        });
        let numbers = rest.each_ref().map(|children| {
            let needs_number = |&item: &Item| item.sort() == Sort::Attribute || is_foreign(item);
            numbered(children.iter().copied().filter(needs_number), named)
        });
        let own = |item: Item, side: usize| match numbers[side].get(&item.id) {
            Some(number) => format!("{}[{number}]", own_label(item)),
            None => own_label(item),
        };
        let label = |item: Item, side: usize| below(&parent.label, &own(item, side));
        let as_field = |item: Item, side: usize| side_of(&parent.label, &own(item, side));

        let mut pairs = pair_namesakes(&mut rest);
        let has_content = |item: Item| {
            item.sort() == Sort::Attribute && (item.value().is_some() || item.span().len() > 1)
        };
        let renamed = pair_unique(&mut rest, |item| has_content(item).then(|| content_hash(item)));
        for &(old, new) in &renamed {
            let (before, after) = (label(old, 0), label(new, 1));
            self.tell(
                DifferenceKind::Renamed,
                new.sort(),
                after.clone(),
                Some(before),
                Some(after),
            );
        }
        for (side, items) in rest.iter().enumerate() {
            for &item in items {
                if is_mere_text(item) && item.field(TEXT).is_some() {
                    self.tell_lone_text(item, side, parent.sort, as_field(item, side));
                } else {
                    self.tell_lone(item, side, label(item, side));
                }
            }
        }
        pairs.extend(renamed);
        pairs.sort_by_key(|(_, new)| new.id);
        self.compare_order(parent, &pairs);

        let holders =
            pairs.iter().filter(|(old, _)| old.sort() == Sort::Other && old.span().len() > 1);
        self.holders.extend(holders.map(|(old, new)| (old.id, new.id)));
        let to_pair = |(old, new)| {
            if is_mere_text(old) && is_mere_text(new) {
                Pair { old, new, label: as_field(new, 1), sort: parent.sort }
            } else {
                Pair { old, new, label: label(new, 1), sort: new.sort() }
            }
        };
        pairs.into_iter().map(to_pair).collect()
    }

    /// An element with nothing but text that only one side has.
    fn tell_lone_text(&mut self, item: Item, side: usize, sort: Sort, property: String) {
        if is_time_of_export(item, TEXT) {
            return self.leave_unlisted("whether there is a time of export");
        }
        let text = shown(item.field(TEXT).as_slice(), &self.namesakes[side]);
        let (old, new) = if side == 0 { (text, None) } else { (None, text) };
        self.tell(DifferenceKind::Changed, sort, property, old, new);
    }

    /// Any other item that only one side has.
    fn tell_lone(&mut self, item: Item, side: usize, property: String) {
        if is_mere_text(item) && !is_foreign(item) {
            return self.leave_unlisted(EMPTY);
        }
        let mut contents = contents(item, &self.namesakes[side]);
        let values = summary(item, &self.namesakes[side]).or_else(|| contents.take());
        let (kind, old, new) = match side {
            0 => (DifferenceKind::Removed, values, None),
            _ => (DifferenceKind::Added, None, values),
        };
        self.changes.push(PropertyChange { kind, sort: item.sort(), property, old, new, contents });
    }

    fn compare_order(&mut self, parent: &Pair, children: &Pairs) {
        if is_in_order(children) {
            return;
        }
        self.values.remarks.forms.insert(Form::Order);
        for pairs in reordered([parent.old, parent.new], children) {
            let (mut before, after): (Vec<Item>, Vec<Item>) = pairs.into_iter().unzip();
            before.sort_by_key(|item| item.id);
            let sort = after[0].sort();
            let [old, new] = [(before, 0), (after, 1)].map(|(items, side)| {
                let captions = items.into_iter().map(|item| caption(item, &self.namesakes[side]));
                Some(captions.collect::<Vec<_>>().join(", "))
            });
            let property = format!("{} (order)", parent.label).trim_start().to_owned();
            self.tell(DifferenceKind::Changed, sort, property, old, new);
        }
    }
}

fn named(item: Item<'_>) -> (&str, Option<&str>) {
    (item.element(), title(item))
}

/// Among those of one name: first those that are alike, then those that seem to speak of the same
/// thing, and the others in their order.
fn pair_namesakes<'a>(rest: &mut [Vec<Item<'a>>; 2]) -> Pairs<'a> {
    let identifies = |key: &str| {
        let key = key.to_ascii_lowercase();
        ["id", "identifier", "key", "name", "path"].iter().any(|ending| key.ends_with(ending))
    };
    let mark =
        |item: Item<'a>| item.subtree().flat_map(Item::fields).find(|(key, _)| identifies(key));
    let first_child = |item: Item<'a>| item.children().next().map(Item::element);
    let mut pairs = pair_unique(rest, |item| Some(named(item)));
    pairs.extend(pair_in_order(rest, |item| (named(item), content_hash(item))));
    pairs.extend(pair_in_order(rest, |item| (named(item), first_child(item), mark(item))));
    pairs.extend(pair_in_order(rest, named));
    pairs
}

/// A new name is a change of its own, and so is an object's new ID.
fn is_told_elsewhere(pair: &Pair, key: &str) -> bool {
    let is_identity = match key {
        "Name" => pair.new.sort() != Sort::Other,
        "ID" => pair.new.sort().is_object(),
        _ => false,
    };
    is_identity && pair.old.field(key).or(pair.new.field(key)).is_some()
}

fn is_time_of_export(item: Item, key: &str) -> bool {
    let name = if key == TEXT { item.element() } else { key };
    local(name) == "LastWritingDateTime"
        && item.owner().is_some_and(|owner| owner.sort() == Sort::File)
}

fn not_about_the_plant(item: Item, key: &str) -> Option<&'static str> {
    match local(key) {
        MARKUP => Some("comments or processing instructions"),
        PREFIXES => Some("the namespaces that values name"),
        _ if item.sort() != Sort::File => None,
        "FileName" => Some("FileName"),
        "schemaLocation" | "noNamespaceSchemaLocation" => Some("the location of the schema"),
        _ => None,
    }
}

/// An empty value overrules a default, which may also come with a type.
fn emptiness_counts(item: Item, key: &str) -> bool {
    let has_default = || item.field("DefaultValue").or(item.field("RefAttributeType")).is_some();
    is_foreign(item)
        || item.element() == "AdditionalInformation"
        || (key == "Value" && has_default())
}
