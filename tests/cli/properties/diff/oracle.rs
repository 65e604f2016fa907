//! What two documents say, from their plain trees.

use std::collections::BTreeMap;

use roxmltree::{Document, Node};
use serde_json::Value;

const CAEX: &str = "http://www.dke.de/CAEX";
const OBJECTS: [&str; 7] = [
    "CAEXFile",
    "InstanceHierarchy",
    "InternalElement",
    "ExternalInterface",
    "InternalLink",
    "SystemUnitClassLib",
    "SystemUnitClass",
];
const DETAILS: [&str; 3] = ["Attribute", "RoleRequirements", "SourceDocumentInformation"];
const TEXTS: [&str; 4] = ["Value", "DefaultValue", "Description", "Version"];
const TIMES: [&str; 2] = ["LastWritingDateTime", "creationDateTime"];

pub fn are_equal(old: &str, new: &str) -> bool {
    let [old, new] =
        [old, new].map(|text| canonical(Document::parse(text).unwrap().root_element(), true));
    old == new
}

/// Whether CAEX gives its name a meaning there.
fn is_among(node: Node, names: &[&str]) -> bool {
    let is_within = |name: &str| node.ancestors().skip(1).any(|above| above.has_tag_name(name));
    let name = node.tag_name().name();
    names.contains(&name)
        && node
            .ancestors()
            .filter(Node::is_element)
            .all(|at| at.tag_name().namespace() == Some(CAEX))
        && !is_within("AdditionalInformation")
        && !(OBJECTS.contains(&name) && is_within("Attribute"))
}

fn plain<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let found = node.attributes().find(|found| found.namespace().is_none() && found.name() == name);
    found.map(|found| found.value()).filter(|value| !value.is_empty())
}

fn attributes<'a>(node: Node<'a, '_>) -> Vec<(&'a str, String)> {
    let mut all = Vec::new();
    for attribute in node.attributes().filter(|attribute| !TIMES.contains(&attribute.name())) {
        let name = attribute.name();
        let names_an_object = name == "ID" || name.starts_with("Ref");
        let value = if names_an_object { attribute.value().trim_end() } else { attribute.value() };
        all.push((name, format!("{:?}={value:?}", attribute.namespace())));
    }
    all.sort();
    all
}

/// The text before each child and after the last, unless it is mere layout.
fn text(node: Node) -> Vec<String> {
    let mut gaps = vec![String::new()];
    for child in node.children() {
        if child.is_element() {
            gaps.push(String::new());
        } else if child.is_text() {
            gaps.last_mut().unwrap().push_str(child.text().unwrap());
        }
    }
    let holds_elements = is_among(node, &OBJECTS) || is_among(node, &DETAILS);
    if holds_elements || (gaps.len() > 1 && gaps.concat().trim().is_empty()) {
        gaps.retain(|gap| !gap.trim().is_empty());
    }
    gaps
}

fn is_mere_value(node: Node) -> bool {
    is_among(node, &TEXTS) && node.attributes().len() == 0 && node.first_element_child().is_none()
}

/// Where a comment stands within an element, or within one of its values, means nothing.
fn markup(node: Node) -> Vec<String> {
    let own = |child: Node| match child.pi() {
        Some(instruction) => vec![format!("{instruction:?}")],
        None if child.is_comment() => vec![child.text().unwrap().to_owned()],
        None if is_mere_value(child) => markup(child),
        None => Vec::new(),
    };
    node.children().flat_map(own).collect()
}

/// Siblings with one key have an order that counts. `None` if its place means nothing.
fn sequence(child: Node) -> Option<String> {
    let list_type = plain(child.parent().unwrap(), "RefAttributeType").unwrap_or_default();
    if is_among(child, &["Attribute"]) {
        let name = if list_type.ends_with("OrderedListType") { None } else { plain(child, "Name") };
        Some(format!("attribute {name:?}"))
    } else if [&OBJECTS[..], &DETAILS, &TEXTS, &["AdditionalInformation"]]
        .iter()
        .any(|names| is_among(child, names))
    {
        None
    } else {
        Some("foreign".to_owned())
    }
}

fn canonical(node: Node, with_objects: bool) -> String {
    let mut children: Vec<(String, String)> = Vec::new();
    for child in node.children().filter(Node::is_element) {
        if with_objects || !is_among(child, &OBJECTS) {
            let form = canonical(child, with_objects);
            children.push((sequence(child).unwrap_or_else(|| form.clone()), form));
        }
    }
    children.sort_by(|a, b| a.0.cmp(&b.0));
    let children: String = children.into_iter().map(|(_, form)| form).collect();
    let markup = if is_mere_value(node) { Vec::new() } else { markup(node) };
    format!(
        "<{:?} {:?} {:?} {markup:?}>{children}</>",
        node.tag_name(),
        attributes(node),
        text(node)
    )
}

/// Something that is true of an object.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    path: String,
    /// What a change has to name to explain it. If it is empty, any change to the object does.
    property: String,
    content: String,
}

fn path(object: Node) -> String {
    let objects = object.ancestors().filter(|&node| is_among(node, &OBJECTS[1..]));
    let mut steps: Vec<&str> = objects
        .map(|node| plain(node, "Name").or(plain(node, "ID")).unwrap_or("(unnamed)"))
        .collect();
    steps.reverse();
    steps.join("/")
}

fn facts(document: &str) -> Vec<Fact> {
    let document = Document::parse(document).unwrap();
    let mut facts = Vec::new();
    for object in document.descendants().filter(|&node| is_among(node, &OBJECTS)) {
        let mut add = |property: &str, content: String| {
            facts.push(Fact { path: path(object), property: property.to_owned(), content })
        };
        add("(itself)", object.tag_name().name().to_owned());
        attributes(object).into_iter().for_each(|(name, value)| add(name, value));
        text(object).into_iter().for_each(|text| add("text", text));
        markup(object).into_iter().for_each(|markup| add("(never)", markup));
        let mut sequences = BTreeMap::<String, String>::new();
        for child in
            object.children().filter(|&node| node.is_element() && !is_among(node, &OBJECTS))
        {
            let name = if is_among(child, &["Attribute"]) {
                plain(child, "Name").or(plain(child, "ID")).unwrap_or("(unnamed)")
            } else {
                child.tag_name().name()
            };
            let form = canonical(child, false);
            if let Some(key) = sequence(child) {
                *sequences.entry(key).or_default() += &form;
            }
            add(name, form);
        }
        sequences.into_values().for_each(|sequence| add("", sequence));
    }
    facts
}

fn field<'a>(change: &'a Value, name: &str) -> &'a str {
    change[name].as_str().unwrap_or_default()
}

fn is_at_or_below(path: &str, top: &str) -> bool {
    path.strip_prefix(top).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn explains(change: &Value, fact: &Fact) -> bool {
    let path = field(change, "path");
    match (field(change, "change"), change["property"].as_str()) {
        _ if change["kind"] == "ids" => fact.property == "ID",
        ("added" | "removed", None) => is_at_or_below(&fact.path, path),
        (_, None) => fact.path == path && fact.property == "Name",
        (kind, Some(property)) => {
            let former = if kind == "renamed" { field(change, "old") } else { "" };
            fact.path == path
                && [property, former].iter().any(|name| name.starts_with(&fact.property))
        }
    }
}

/// Something that is true of one side alone, and that none of the changes speaks of.
pub fn unexplained(old: &str, new: &str, changes: &[Value]) -> Option<String> {
    let moves: Vec<&Value> =
        changes.iter().filter(|change| change["former_path"].is_string()).collect();
    let mut after = facts(new);
    let mut before = Vec::new();
    for fact in facts(old) {
        // Of namesakes, some may have moved and some not.
        let moved = moves.iter().filter_map(|change| {
            let former = field(change, "former_path");
            is_at_or_below(&fact.path, former)
                .then(|| format!("{}{}", field(change, "path"), &fact.path[former.len()..]))
        });
        let paths: Vec<String> = [fact.path.clone()].into_iter().chain(moved).collect();
        let readings: Vec<Fact> = paths
            .into_iter()
            .map(|path| Fact {
                path,
                property: fact.property.clone(),
                content: fact.content.clone(),
            })
            .collect();
        match readings.iter().find_map(|reading| after.iter().position(|other| other == reading)) {
            Some(index) => _ = after.swap_remove(index),
            None => before.push(readings),
        }
    }
    let is_explained = |fact: &Fact| changes.iter().any(|change| explains(change, fact));
    let mut lone = before.into_iter().chain(after.into_iter().map(|fact| vec![fact]));
    lone.find(|readings| !readings.iter().any(is_explained))
        .map(|readings| format!("{:?}", readings[0]))
}
