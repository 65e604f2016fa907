//! The JSON of `tree`: the objects of a plant with their files.

use amlx::{NotSeen, ObjectFile, PartName, TreeObject};
use serde::Serialize;

use super::rows::{NotSeenRow, document, not_seen_rows};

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
    document(&Objects { objects: rows(objects), not_seen: not_seen_rows(not_seen) })
}

fn rows<'a>(objects: impl Iterator<Item = &'a TreeObject>) -> Vec<ObjectRow<'a>> {
    let row = |object: &'a TreeObject| ObjectRow {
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
    };
    objects.map(row).collect()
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
