//! What the properties of an object are called, and what they hold in a few words.

use super::namesakes::Namesakes;
use crate::plant::exact::{CHILD, MARKUP, PREFIXES, TEXT, is_blank, local};
use crate::plant::{Item, Sort};

/// In bytes. What an added or removed property holds is told up to about this length.
const LONGEST_SUMMARY: usize = 4096;

/// What tells it from its siblings of the same kind.
pub(super) fn title(item: Item<'_>) -> Option<&str> {
    // The header has one entry for each document of the standard that the file follows.
    let document = || match item.element() {
        "AdditionalInformation" => item.children().next()?.field("DocumentIdentifier"),
        _ => None,
    };
    item.field("Name").or(item.field("Alias")).or_else(document)
}

pub(super) fn own_label(item: Item) -> String {
    match title(item) {
        _ if item.sort() == Sort::Attribute => item.step().into_owned(),
        Some(title) => format!("{} {title}", local(item.element())),
        None => local(item.element()).to_owned(),
    }
}

pub(super) fn below(above: &str, own: &str) -> String {
    if above.is_empty() { own.to_owned() } else { format!("{above}/{own}") }
}

/// A field of what `label` names.
pub(super) fn side_of(label: &str, key: &str) -> String {
    match (label, key) {
        ("", TEXT) => "text".to_owned(),
        ("", key) => local(key).to_owned(),
        (label, "Value" | TEXT) => label.to_owned(),
        (label, key) => format!("{label} ({})", local(key)),
    }
}

/// Whether it holds nothing but text, so that it reads like a field of its parent.
pub(super) fn is_mere_text(item: Item) -> bool {
    item.sort() == Sort::Other
        && item.span().len() == 1
        && item.fields().all(|(key, _)| matches!(key, TEXT | MARKUP))
}

pub(super) fn shown(values: &[&str], namesakes: &Namesakes) -> Option<String> {
    let shown = |value: &&str| namesakes.shown(value).replace(CHILD, "<…>");
    (!values.is_empty()).then(|| values.iter().map(shown).collect::<Vec<_>>().join(", "))
}

/// Its own values.
pub(super) fn summary(item: Item, namesakes: &Namesakes) -> Option<String> {
    let is_telling = |&(key, value): &(&str, &str)| {
        let is_title = matches!(key, "Name" | "Alias") && Some(value) == title(item);
        let is_default = (key, value) == ("ChangeMode", "state");
        !(is_blank(value) || is_title || is_default || matches!(key, MARKUP | PREFIXES))
    };
    let values: Vec<&str> = match item.sort() {
        Sort::Attribute => item.value().into_iter().collect(),
        _ => item.fields().filter(is_telling).map(|(_, value)| value).collect(),
    };
    shown(&values, namesakes)
}

/// The values of all below it, as in `x: 100, y: 5`.
pub(super) fn contents(top: Item, namesakes: &Namesakes) -> Option<String> {
    let mut entries: Vec<String> = Vec::new();
    let mut length = 0;
    for item in top.walk(|item| !item.sort().is_object()).skip(1) {
        let values = summary(item, namesakes);
        if item.sort().is_object() || (values.is_none() && item.span().len() > 1) {
            continue;
        }
        if length > LONGEST_SUMMARY {
            entries.push("…".to_owned());
            break;
        }
        let above = item.ancestors().take_while(|above| above.id != top.id);
        let path = above.fold(own_label(item), |path, above| below(&own_label(above), &path));
        let entry = values.map(|values| format!("{path}: {values}")).unwrap_or(path);
        length += entry.len();
        entries.push(entry);
    }
    (!entries.is_empty()).then(|| entries.join(", "))
}

/// Its name and what it holds, to tell it from its siblings where their order has changed.
pub(super) fn caption(item: Item, namesakes: &Namesakes) -> String {
    let held: Vec<String> =
        summary(item, namesakes).into_iter().chain(contents(item, namesakes)).collect();
    if held.is_empty() {
        own_label(item)
    } else {
        format!("{} ({})", own_label(item), held.join("; "))
    }
}
