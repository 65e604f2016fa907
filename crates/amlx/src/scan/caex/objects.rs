//! The paths of objects, as in `Hall/Cell/Robot`, and the objects that are open during a scan.

use std::borrow::Cow;
use std::sync::Arc;

use amlx_text::mask_passwords;
use amlx_xml::Reader;

use super::element::{Element, Tag};
use crate::Position;

/// Both lengths are in bytes. A path is copied for each object below it, so a file must not make it endless.
const LONGEST_NAME: usize = 256;
const LONGEST_PATH: usize = 2048;

/// Returns what an object with this name, or else this ID, is called. A very long label is cut.
pub(crate) fn label_of(name_or_id: Option<&str>) -> Cow<'_, str> {
    let name = name_or_id.unwrap_or("(unnamed)");
    if name.len() <= LONGEST_NAME && !name.contains('@') {
        return name.into();
    }
    let mut name = mask_passwords(name.to_owned());
    if name.len() > LONGEST_NAME {
        name.replace_range(name.floor_char_boundary(LONGEST_NAME).., "…");
    }
    name.into()
}

/// Returns a label as a step of a path. As in CAEX, brackets protect a slash within it.
pub(crate) fn step_of(label: Cow<'_, str>) -> Cow<'_, str> {
    if label.contains('/') { format!("[{label}]").into() } else { label }
}

/// Joins the label of an object and those of the objects above it, the nearest first.
pub(crate) fn path_of<'a>(labels: impl Iterator<Item = Cow<'a, str>>) -> String {
    let mut steps = Vec::new();
    let mut length = 0;
    for step in labels.map(step_of) {
        length += step.len() + 1;
        steps.push(step);
        if length > LONGEST_PATH {
            steps.push("…".into());
            break;
        }
    }
    steps.reverse();
    steps.join("/")
}

/// The listener that knows the open objects. A finding gets its object from it, so that the document
/// need not be read again.
#[derive(Default)]
pub(crate) struct OpenObjects {
    open: Vec<OpenObject>,
    /// The names of the open objects, one after the other.
    names: String,
    /// The depth of the open element whose content is not CAEX.
    foreign: Option<usize>,
}

struct OpenObject {
    depth: usize,
    offset: u64,
    name_start: usize,
}

impl OpenObjects {
    #[inline]
    pub(super) fn start(&mut self, reader: &Reader, tag: &Tag) {
        if self.foreign.is_some() {
            return;
        }
        if tag.element == Element::AdditionalInformation || !reader.has_root_namespace() {
            self.foreign = Some(reader.depth());
        } else if tag.element.kind().is_object() {
            self.open.push(OpenObject {
                depth: reader.depth(),
                offset: reader.offset(),
                name_start: self.names.len(),
            });
            let mut values =
                [tag.name, tag.id].into_iter().flatten().map(|attribute| attribute.value());
            let name = values.find(|value| !value.is_empty());
            match name.as_deref() {
                Some(name) if name.len() <= LONGEST_NAME => self.names.push_str(name),
                other => self.names.push_str(&label_of(other)),
            }
        }
    }

    #[inline]
    pub(super) fn end(&mut self, depth: usize) {
        self.foreign.take_if(|opened_at| *opened_at > depth);
        if let Some(object) = self.open.pop_if(|object| object.depth > depth) {
            self.names.truncate(object.name_start);
        }
    }

    /// Returns the path of the innermost open object, if a position that the scan has passed lies within it.
    pub fn path_at(&self, position: Position) -> Option<Arc<str>> {
        if position.offset() < self.open.last()?.offset {
            return None;
        }
        let mut end = self.names.len();
        let names = self.open.iter().rev().map(|object| {
            let name = &self.names[object.name_start..end];
            end = object.name_start;
            label_of(Some(name))
        });
        Some(path_of(names).into())
    }
}
