//! Names the properties of an object, and describes their values in a few words.

use super::namesakes::Namesakes;
use crate::plant::exact::{CHILD, MARKUP, PREFIXES, TEXT, is_blank, local};
use crate::plant::{Element, ElementKind};

/// The content of an added or removed property is described up to about this many bytes.
const LONGEST_SUMMARY: usize = 4096;

/// Returns the text that tells an element apart from its siblings of the same kind.
pub(super) fn title(element: Element<'_>) -> Option<&str> {
    if let Some(name) = element.field("Name").or(element.field("Alias")) {
        return Some(name);
    }
    // The header has one entry for each document of the standard that the file follows.
    if element.tag_name() == "AdditionalInformation" {
        return element.children().next()?.field("DocumentIdentifier");
    }
    None
}

/// Returns the label of an element, without the labels of the elements above it.
pub(super) fn own_label(element: Element) -> String {
    if element.kind() == ElementKind::Attribute {
        return element.step().into_owned();
    }
    match title(element) {
        Some(title) => format!("{} {title}", local(element.tag_name())),
        None => local(element.tag_name()).to_owned(),
    }
}

/// Joins the labels of a parent and its child, as in `Frame/x`.
pub(super) fn nested_label(parent: &str, child: &str) -> String {
    if parent.is_empty() { child.to_owned() } else { format!("{parent}/{child}") }
}

/// Returns the label of the field `key` of the element with this `label`, as in `Payload (Unit)`.
pub(super) fn field_label(label: &str, key: &str) -> String {
    match (label, key) {
        ("", TEXT) => "text".to_owned(),
        ("", key) => local(key).to_owned(),
        (label, "Value" | TEXT) => label.to_owned(),
        (label, key) => format!("{label} ({})", local(key)),
    }
}

/// Returns whether an element holds nothing but text. Such an element is shown as a field of its
/// parent.
pub(super) fn has_only_text(element: Element) -> bool {
    element.kind() == ElementKind::Other
        && element.span().len() == 1
        && element.fields().all(|(key, _)| matches!(key, TEXT | MARKUP))
}

/// Joins values into a text for people. Returns `None` if there are no values.
pub(super) fn shown(values: &[&str], namesakes: &Namesakes) -> Option<String> {
    if values.is_empty() {
        return None;
    }
    let texts: Vec<String> =
        values.iter().map(|value| namesakes.shown(value).replace(CHILD, "<…>")).collect();
    Some(texts.join(", "))
}

/// Describes the values of the element itself.
pub(super) fn summary(element: Element, namesakes: &Namesakes) -> Option<String> {
    let is_worth_showing = |&(key, value): &(&str, &str)| {
        let is_title = matches!(key, "Name" | "Alias") && Some(value) == title(element);
        let is_default = (key, value) == ("ChangeMode", "state");
        !(is_blank(value) || is_title || is_default || matches!(key, MARKUP | PREFIXES))
    };
    if element.kind() == ElementKind::Attribute {
        return shown(&[element.value()?], namesakes);
    }
    let values: Vec<&str> =
        element.fields().filter(is_worth_showing).map(|(_, value)| value).collect();
    shown(&values, namesakes)
}

/// Describes the values of all elements below `top`, as in `x: 100, y: 5`.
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
        let mut path = own_label(element);
        for ancestor in element.ancestors().take_while(|ancestor| ancestor.id != top.id) {
            path = nested_label(&own_label(ancestor), &path);
        }
        let entry = match values {
            Some(values) => format!("{path}: {values}"),
            None => path,
        };
        length += entry.len();
        entries.push(entry);
    }
    if entries.is_empty() { None } else { Some(entries.join(", ")) }
}

/// Returns the label of an element together with its values. This tells siblings apart when
/// their order has changed.
pub(super) fn caption(element: Element, namesakes: &Namesakes) -> String {
    let label = own_label(element);
    match (summary(element, namesakes), contents(element, namesakes)) {
        (Some(summary), Some(contents)) => format!("{label} ({summary}; {contents})"),
        (Some(values), None) | (None, Some(values)) => format!("{label} ({values})"),
        (None, None) => label,
    }
}
