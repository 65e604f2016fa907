//! What the properties of an object are called, and what they hold in a few words.

use super::namesakes::Namesakes;
use crate::plant::exact::{CHILD, MARKUP, PREFIXES, TEXT, is_blank, local};
use crate::plant::{Element, ElementKind};

/// In bytes. What an added or removed property holds is told up to about this length.
const LONGEST_SUMMARY: usize = 4096;

/// What tells it from its siblings of the same kind.
pub(super) fn title(element: Element<'_>) -> Option<&str> {
    // The header has one entry for each document of the standard that the file follows.
    let document = || match element.tag_name() {
        "AdditionalInformation" => element.children().next()?.field("DocumentIdentifier"),
        _ => None,
    };
    element.field("Name").or(element.field("Alias")).or_else(document)
}

pub(super) fn own_label(element: Element) -> String {
    match title(element) {
        _ if element.kind() == ElementKind::Attribute => element.step().into_owned(),
        Some(title) => format!("{} {title}", local(element.tag_name())),
        None => local(element.tag_name()).to_owned(),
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
pub(super) fn is_mere_text(element: Element) -> bool {
    element.kind() == ElementKind::Other
        && element.span().len() == 1
        && element.fields().all(|(key, _)| matches!(key, TEXT | MARKUP))
}

pub(super) fn shown(values: &[&str], namesakes: &Namesakes) -> Option<String> {
    let shown = |value: &&str| namesakes.shown(value).replace(CHILD, "<…>");
    (!values.is_empty()).then(|| values.iter().map(shown).collect::<Vec<_>>().join(", "))
}

/// Its own values.
pub(super) fn summary(element: Element, namesakes: &Namesakes) -> Option<String> {
    let is_telling = |&(key, value): &(&str, &str)| {
        let is_title = matches!(key, "Name" | "Alias") && Some(value) == title(element);
        let is_default = (key, value) == ("ChangeMode", "state");
        !(is_blank(value) || is_title || is_default || matches!(key, MARKUP | PREFIXES))
    };
    let values: Vec<&str> = match element.kind() {
        ElementKind::Attribute => element.value().into_iter().collect(),
        _ => element.fields().filter(is_telling).map(|(_, value)| value).collect(),
    };
    shown(&values, namesakes)
}

/// The values of all below it, as in `x: 100, y: 5`.
pub(super) fn contents(top: Element, namesakes: &Namesakes) -> Option<String> {
    let mut entries: Vec<String> = Vec::new();
    let mut length = 0;
    for element in top.walk(|element| !element.kind().is_object()).skip(1) {
        let values = summary(element, namesakes);
        if element.kind().is_object() || (values.is_none() && element.span().len() > 1) {
            continue;
        }
        if length > LONGEST_SUMMARY {
            entries.push("…".to_owned());
            break;
        }
        let above = element.ancestors().take_while(|above| above.id != top.id);
        let path = above.fold(own_label(element), |path, above| below(&own_label(above), &path));
        let entry = values.map(|values| format!("{path}: {values}")).unwrap_or(path);
        length += entry.len();
        entries.push(entry);
    }
    (!entries.is_empty()).then(|| entries.join(", "))
}

/// Its name and what it holds, to tell it from its siblings where their order has changed.
pub(super) fn caption(element: Element, namesakes: &Namesakes) -> String {
    let held: Vec<String> =
        summary(element, namesakes).into_iter().chain(contents(element, namesakes)).collect();
    if held.is_empty() {
        own_label(element)
    } else {
        format!("{} ({})", own_label(element), held.join("; "))
    }
}
