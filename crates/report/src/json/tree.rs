//! The JSON of `tree`: the objects of a plant with their files.

use std::iter::Peekable;

use amlx::{
    ClassRef, NestedAttribute, NotSeen, ObjectFile, ObjectKind, Outline, PartName, Result,
    TreeObject,
};
use amlx_text::mask_passwords;
use serde::Serialize;
use serde_json::{Value, json};

use super::rows::{NotSeenRow, document, not_seen_rows};
use crate::ShownAttributes;

#[derive(Serialize)]
struct Objects<'a> {
    objects: Vec<ObjectRow<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    not_seen: Vec<NotSeenRow<'a>>,
}

#[derive(Serialize)]
struct ObjectRow<'a> {
    path: &'a str,
    name: &'a str,
    id: Option<&'a str>,
    class: Option<&'a str>,
    part: &'a str,
    depth: usize,
    files: Vec<FileRow<'a>>,
    below: usize,
    lacking_below: usize,
    place: &'a str,
    unknown_classes: &'a [String],
    unknown_below: usize,
    kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    roles: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attributes: Option<Vec<AttributeRow<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Vec<Value>>,
}

#[derive(Serialize)]
struct AttributeRow<'a> {
    name: &'a str,
    value: Option<String>,
    unit: Option<&'a str>,
    data_type: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<&'a str>,
    attributes: Vec<Self>,
}

#[derive(Serialize)]
struct FileRow<'a> {
    value: &'a str,
    status: &'a str,
    target: Option<&'a str>,
    expected: Option<&'a str>,
    inherited_from: Option<&'a str>,
    lacks: Option<&'a str>,
    damaged: bool,
    needs_outside: Option<&'a str>,
    fragment: Option<&'a str>,
}

/// Renders objects as a flat list, since a plant may be nested more deeply than a JSON reader
/// allows.
pub fn tree<'a>(objects: impl Iterator<Item = &'a TreeObject>) -> String {
    tree_with(objects, &[])
}

/// Renders objects, and also the files that were not looked at.
pub fn tree_with<'a>(
    objects: impl Iterator<Item = &'a TreeObject>,
    not_seen: &'a [NotSeen],
) -> String {
    document(&Objects {
        objects: objects.map(object_row).collect(),
        not_seen: not_seen_rows(not_seen),
    })
}

/// Renders the [matches](Outline::matches) of an outline, with their roles, their links and the attributes that are shown.
///
/// # Errors
///
/// Fails as [`Object::all_attributes`](amlx::Object::all_attributes) does.
pub fn outline(outline: &Outline, shown: &ShownAttributes, not_seen: &[NotSeen]) -> Result<String> {
    let mut objects = Vec::new();
    for row in outline.matches() {
        let mut written = object_row(row.summary());
        written.roles = Some(row.object().roles().map(ClassRef::path).collect());
        if !shown.is_none() {
            written.attributes =
                Some(nested_rows(&mut shown.of(row.object())?.into_iter().peekable(), 0));
        }
        if row.summary().kind() == ObjectKind::Interface {
            written.links = Some(
                row.partners()
                    .into_iter()
                    .map(|(name, partner)| json!({ "name": name, "partner": partner }))
                    .collect(),
            );
        }
        objects.push(written);
    }
    Ok(document(&Objects { objects, not_seen: not_seen_rows(not_seen) }))
}

/// Takes the attributes at one depth, each with those within it.
fn nested_rows<'a>(
    all: &mut Peekable<impl Iterator<Item = NestedAttribute<'a>>>,
    depth: usize,
) -> Vec<AttributeRow<'a>> {
    let mut rows = Vec::new();
    while let Some(NestedAttribute { attribute, role, .. }) =
        all.next_if(|nested| nested.depth == depth)
    {
        rows.push(AttributeRow {
            name: attribute.name(),
            value: attribute.value_or_default().map(|value| mask_passwords(value.to_owned())),
            unit: attribute.unit(),
            data_type: attribute.data_type(),
            role,
            attributes: nested_rows(all, depth + 1),
        });
    }
    rows
}

fn object_row(object: &TreeObject) -> ObjectRow<'_> {
    ObjectRow {
        path: object.path(),
        name: object.name(),
        id: object.id(),
        class: object.class(),
        part: object.part().as_str(),
        depth: object.depth(),
        files: object.files().iter().map(file_row).collect(),
        below: object.below(),
        lacking_below: object.lacking_below(),
        place: object.place(),
        unknown_classes: object.unknown_classes(),
        unknown_below: object.unknown_below(),
        kind: object.kind().name(),
        roles: None,
        attributes: None,
        links: None,
    }
}

fn file_row(file: &ObjectFile) -> FileRow<'_> {
    FileRow {
        value: file.value(),
        status: file.status().name(),
        target: file.target().part().map(PartName::as_str),
        expected: file.target().expected().map(PartName::as_str),
        inherited_from: file.inherited_from(),
        lacks: file.lacks().map(PartName::as_str),
        damaged: file.is_damaged(),
        needs_outside: file.needs_outside(),
        fragment: file.target().fragment(),
    }
}
