//! How the properties of one object differ: its attributes, and all else in it that is no object.

use std::collections::BTreeMap;

use super::pairing::{content_hash, pair_in_order, pair_unique};
use super::values::Values;
use crate::DifferenceKind;
use crate::plant::{Item, Model, Sort, TEXT};

/// What an export changes although the plant is the same.
const ABOUT_THE_EXPORT: [&str; 4] =
    ["LastWritingDateTime", "FileName", "schemaLocation", "noNamespaceSchemaLocation"];

pub(super) struct PropertyChange {
    pub kind: DifferenceKind,
    pub sort: Sort,
    pub property: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

/// Two items that stand for each other, and what they are called within their object.
struct Pair<'a> {
    old: Item<'a>,
    new: Item<'a>,
    label: String,
}

/// Its name and its ID are not among an object's properties.
pub(super) fn compare(old: Item, new: Item, values: &mut Values) -> Vec<PropertyChange> {
    let mut changes = Vec::new();
    if is_plainly_the_same(old, new) {
        return changes;
    }
    let mut pending = vec![Pair { old, new, label: String::new() }];
    while let Some(pair) = pending.pop() {
        compare_fields(&pair, values, &mut changes);
        pending.extend(pair_children(&pair, &mut changes).into_iter().rev());
    }
    changes
}

/// Whether all but its ID and the objects in it is written just as it was, which needs no pairing to see.
pub(super) fn is_plainly_the_same(old: Item, new: Item) -> bool {
    let details = |object| {
        Item::walk(object, |item| !item.sort().is_object())
            .skip(1)
            .filter(|item| !item.sort().is_object())
    };
    let own_fields = |object| Item::fields(object).filter(|&(key, _)| key != "ID");
    let (mut old_details, mut new_details) = (details(old), details(new));
    loop {
        match (old_details.next(), new_details.next()) {
            (None, None) => return own_fields(old).eq(own_fields(new)),
            (Some(a), Some(b))
                if a.element() == b.element()
                    && a.span().len() == b.span().len()
                    && a.fields().eq(b.fields()) => {}
            _ => return false,
        }
    }
}

fn compare_fields(pair: &Pair, values: &mut Values, changes: &mut Vec<PropertyChange>) {
    let mut by_key: BTreeMap<&str, [Vec<&str>; 2]> = BTreeMap::new();
    for (side, item) in [pair.old, pair.new].into_iter().enumerate() {
        for (key, value) in item.fields().filter(|&(key, value)| is_telling(item, key, value)) {
            by_key.entry(key).or_default()[side].push(value);
        }
    }
    for (key, [old, new]) in by_key {
        if old.len() == new.len()
            && old.iter().zip(&new).all(|(old, new)| values.are_same(old, new))
        {
            continue;
        }
        let property = match (pair.label.as_str(), key) {
            ("", key) => key.to_owned(),
            (label, "Value" | TEXT) => label.to_owned(),
            (label, key) => format!("{label} ({key})"),
        };
        let (old, new) = (shown(&old, pair.old.model), shown(&new, pair.new.model));
        changes.push(PropertyChange {
            kind: DifferenceKind::Changed,
            sort: pair.new.sort(),
            property,
            old,
            new,
        });
    }
}

fn is_telling(item: Item, key: &str, value: &str) -> bool {
    let is_identity = matches!(key, "Name" | "ID") && item.sort() != Sort::Other;
    let is_in_header = || {
        item.sort() == Sort::File || item.owner().is_some_and(|owner| owner.sort() == Sort::File)
    };
    let is_default = (key, value) == ("ChangeMode", "state");
    !(value.is_empty()
        || is_identity
        || is_default
        || ABOUT_THE_EXPORT.contains(&key) && is_in_header())
}

/// An ID says nothing to people, so the path of its object stands for it.
pub(super) fn shown(values: &[&str], model: &Model) -> Option<String> {
    let shown = |&value: &&str| match model.by_leading_id(value).filter(|_| value.len() >= 32) {
        Some((object, rest)) => object.path() + rest,
        None => value.to_owned(),
    };
    (!values.is_empty()).then(|| values.iter().map(shown).collect::<Vec<_>>().join(", "))
}

/// Tells of those that were added, removed or renamed, and gives the others.
fn pair_children<'a>(parent: &Pair<'a>, changes: &mut Vec<PropertyChange>) -> Vec<Pair<'a>> {
    let details =
        |item: Item<'a>| item.children().filter(|child| !child.sort().is_object()).collect();
    let mut rest = [details(parent.old), details(parent.new)];
    let named = |item: Item<'a>| (item.element(), title(item));
    let mut pairs = pair_unique(&mut rest, |item| Some(named(item)));
    pairs.extend(pair_in_order(&mut rest, |item| (named(item), content_hash(item))));
    pairs.extend(pair_in_order(&mut rest, named));
    pairs.sort_by_key(|(_, new)| new.id);

    let label = |item: Item| match (parent.label.as_str(), own_label(item)) {
        ("", own) => own,
        (above, own) => format!("{above}/{own}"),
    };
    let has_content = |item: Item| {
        item.sort() == Sort::Attribute && (item.value().is_some() || item.span().len() > 1)
    };
    let renamed = pair_unique(&mut rest, |item| has_content(item).then(|| content_hash(item)));
    let mut tell = |kind, item: Item, old, new| {
        changes.push(PropertyChange { kind, sort: item.sort(), property: label(item), old, new })
    };
    for &(old, new) in &renamed {
        tell(DifferenceKind::Renamed, new, Some(label(old)), Some(label(new)));
    }
    for &old in &rest[0] {
        tell(DifferenceKind::Removed, old, summary(old), None);
    }
    for &new in &rest[1] {
        tell(DifferenceKind::Added, new, None, summary(new));
    }
    pairs
        .into_iter()
        .chain(renamed)
        .map(|(old, new)| Pair { old, new, label: label(new) })
        .collect()
}

/// What tells it from its siblings of the same kind.
fn title(item: Item<'_>) -> Option<&str> {
    item.field("Name").or(item.field("Alias"))
}

fn own_label(item: Item) -> String {
    match title(item) {
        _ if item.sort() == Sort::Attribute => item.step().into_owned(),
        Some(title) => format!("{} {title}", item.element()),
        None => item.element().to_owned(),
    }
}

fn summary(item: Item) -> Option<String> {
    let values: Vec<&str> = match item.sort() {
        Sort::Attribute => item.value().into_iter().collect(),
        _ => item
            .fields()
            .filter(|&(key, value)| is_telling(item, key, value) && Some(value) != title(item))
            .map(|(_, value)| value)
            .collect(),
    };
    shown(&values, item.model)
}
