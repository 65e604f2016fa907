//! Reads a [`Model`]. That is a pass of its own, since most runs need none.

pub(crate) mod exact;

use std::io::BufRead;
use std::ops::Range;

use amlx_xml::{Event, Reader, XmlError, XmlResult};

use super::model::{CLASS_PATH_KEYS, ElementId, ElementKind, Entry, Field, Model, TEXT};
use crate::graph::Node;
use crate::scan::Symbol;
use crate::scan::caex::CaexElement;
use crate::{Limit, Limits, PartName, Position};

/// How much of a document is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Only the objects that the places stand in, and those above them. Reading ends at the last place.
    Places,
    /// The objects, without their attributes and details.
    Objects,
    /// The objects, the attributes directly in them, and every other element that names a class. No values.
    Outline,
    /// The outline, and the attributes within attributes too.
    OutlineWithAllAttributes,
    /// All that the text says, without loss, but no positions. See [`exact`].
    Values,
    /// The objects, attributes and details, each with its position.
    Everything,
}

/// An element whose end tag has yet to come.
struct OpenElement {
    /// The element's number in the model, or `None` if the model does not keep the element.
    element: Option<ElementId>,
    /// The element itself if it is an object, or else the nearest object above it.
    object: ElementId,
    /// Within `AdditionalInformation` and foreign elements, names mean nothing.
    is_free_content: bool,
    /// Where the element's fields start in [`Builder::waiting`].
    first_field: usize,
    /// Where the element's text starts in the text of the model.
    text_start: usize,
}

/// Builds a model from the events of an XML reader.
struct Builder<'a> {
    model: Model,
    keep: Keep,
    /// The places whose objects are wanted, in the order of the text.
    places: &'a [Position],
    open: Vec<OpenElement>,
    /// The fields of the open elements. They wait here because the fields of one element must lie
    /// together in the model, while in the text its children come between them.
    waiting: Vec<Field>,
    /// For each key, its last value. Class paths and data types repeat, and are stored once in a row.
    recent: Vec<Field>,
    /// For each key, the key that came after it last time. Trying that key first saves most lookups.
    next_keys: Vec<Symbol>,
    last_key: Symbol,
    /// The memory that the keys take, for the limit.
    key_bytes: usize,
    part: &'a PartName,
    limits: Limits,
}

impl Model {
    /// Reads a CAEX document, and notes which objects `places` stand in. The places must be in order.
    pub fn read(
        node: &Node,
        keep: Keep,
        places: &[Position],
        limits: &Limits,
    ) -> opc::Result<Self> {
        Self::read_from(&mut node.content.reader()?, &node.name, keep, places, limits)
    }

    /// As [`read`](Self::read), from any stream. `part` names the document in errors.
    pub fn read_from(
        source: &mut dyn BufRead,
        part: &PartName,
        keep: Keep,
        places: &[Position],
        limits: &Limits,
    ) -> opc::Result<Self> {
        let mut builder = Builder {
            model: Self::default(),
            keep,
            places,
            open: Vec::new(),
            waiting: Vec::new(),
            recent: Vec::new(),
            next_keys: Vec::new(),
            last_key: 0,
            key_bytes: 0,
            part,
            // Places in the model are numbers of 32 bits.
            limits: limits
                .with(Limit::ModelSize, limits.get(Limit::ModelSize).min(u32::MAX.into())),
        };
        let mut reader = Reader::new(source, part.as_str(), limits.into())?;
        let outcome = match keep {
            Keep::Values => exact::read(&mut builder, &mut reader),
            _ => builder.run(&mut reader),
        };
        match outcome.map_err(|error| *error) {
            Ok(()) => builder.model.is_complete = true,
            Err(XmlError::Malformed { .. }) => builder.note_owners(|| u64::MAX),
            Err(XmlError::Fatal(error)) => return Err(error.into()),
        }
        while !builder.open.is_empty() {
            builder.close();
        }
        Ok(builder.model)
    }
}

/// Returns whether the current element has a class path.
fn names_class(reader: &Reader) -> bool {
    reader.attributes().any(|attribute| CLASS_PATH_KEYS.contains(&attribute.name()))
}

impl Builder<'_> {
    fn run(&mut self, reader: &mut Reader) -> XmlResult<()> {
        while self.keep != Keep::Places || self.model.owners.len() < self.places.len() {
            if reader.advance()? == Event::Start {
                self.start(reader)?;
                continue;
            }
            if self.open.last().is_some_and(|open| open.element == Some(open.object)) {
                self.note_owners(|| reader.position_reached().offset());
            }
            self.close();
            if self.open.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Gives the innermost open object to each place that lies before an offset and has no owner yet.
    fn note_owners(&mut self, offset: impl FnOnce() -> u64) {
        let waiting = &self.places[self.model.owners.len()..];
        if waiting.is_empty() {
            return;
        }
        let Some(open) = self.open.last() else { return };
        let offset = offset();
        let passed = waiting.iter().take_while(|place| place.offset() < offset);
        self.model.owners.extend(passed.map(|_| open.object));
    }

    fn start(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let enclosing = self.open.last();
        let is_foreign =
            enclosing.is_some_and(|open| open.is_free_content) || !reader.has_root_namespace();
        let caex_element = CaexElement::named(reader.local_name());
        let kind = match enclosing {
            None => ElementKind::File,
            Some(_) if is_foreign => ElementKind::Other,
            Some(_) => caex_element.kind(),
        };
        let id = self.model.len() as ElementId;
        let owner = enclosing.map_or(0, |open| open.object);
        let parent = enclosing.and_then(|open| open.element).unwrap_or(owner);
        let is_in_object = enclosing.is_some_and(|open| open.element == Some(open.object));
        let is_kept = match self.keep {
            _ if kind.is_object() => true,
            Keep::Everything => true,
            Keep::Outline | Keep::OutlineWithAllAttributes if is_foreign => false,
            Keep::OutlineWithAllAttributes => kind == ElementKind::Attribute || names_class(reader),
            Keep::Outline => {
                (kind == ElementKind::Attribute && is_in_object) || names_class(reader)
            }
            _ => false,
        };
        if kind.is_object() {
            self.note_owners(|| reader.position().offset());
        }
        self.open.push(OpenElement {
            element: if is_kept { Some(id) } else { None },
            object: if kind.is_object() { id } else { owner },
            is_free_content: is_foreign || caex_element == CaexElement::AdditionalInformation,
            first_field: self.waiting.len(),
            text_start: self.model.text.len(),
        });
        if !is_kept {
            return Ok(());
        }
        self.add_element(reader, kind, parent)
    }

    /// Adds the element that has just started to the model, with its XML attributes and its text.
    fn add_element(
        &mut self,
        reader: &mut Reader,
        kind: ElementKind,
        parent: ElementId,
    ) -> XmlResult<()> {
        let id = self.model.len() as ElementId;
        let tag_name = self.key(reader.local_name());
        let position = reader.position();
        self.model.entries.push(Entry {
            kind,
            tag_name,
            parent,
            end: id + 1,
            fields: 0..0,
            position,
        });
        for attribute in reader.attributes() {
            if self.keep != Keep::Places || matches!(attribute.name(), "Name" | "ID") {
                // The prefix stays, so that another vocabulary's `f:Name` is not taken for `Name`.
                self.add_field(attribute.name(), &attribute.value())?;
            }
        }
        if kind == ElementKind::Other
            && let Some(text) = reader.read_text()?
        {
            self.add_field(TEXT, &text.value)?;
        }
        self.enforce_size(0)
    }

    /// Returns the symbol for the name of an XML element or attribute.
    fn key(&mut self, name: &str) -> Symbol {
        let key = match self.next_keys.get(self.last_key as usize) {
            Some(&likely) if self.model.keys.get(likely) == name => likely,
            _ => self.model.keys.intern(name),
        };
        if key as usize == self.recent.len() {
            self.recent.push(Field { key, text: 0..0 });
            self.next_keys.push(key);
            self.key_bytes += name.len() + size_of::<Entry>();
        }
        self.next_keys[self.last_key as usize] = key;
        self.last_key = key;
        key
    }

    fn add_field(&mut self, name: &str, value: &str) -> XmlResult<()> {
        let key = self.key(name);
        let text = self.store(key, value)?;
        self.waiting.push(Field { key, text });
        Ok(())
    }

    /// Returns the range of a value in the model's text. The value is added unless it repeats the last one of its key.
    fn store(&mut self, key: Symbol, value: &str) -> XmlResult<Range<u32>> {
        self.enforce_size(value.len())?;
        let recent = &mut self.recent[key as usize];
        let text = &mut self.model.text;
        // Where only places are wanted, text is taken back again, and `recent` may point past its end.
        if text.get(recent.text.start as usize..recent.text.end as usize) != Some(value) {
            recent.text = text.len() as u32..(text.len() + value.len()) as u32;
            text.push_str(value);
        }
        Ok(recent.text.clone())
    }

    /// Fails if the model, with `more` bytes added, is past its limit.
    fn enforce_size(&self, more: usize) -> XmlResult<()> {
        let Model { entries, fields, text, .. } = &self.model;
        let arrays =
            size_of_val(&entries[..]) + size_of_val(&fields[..]) + size_of_val(&self.waiting[..]);
        let size = (arrays + text.len() + self.key_bytes + more) as u64;
        Ok(self.limits.enforce(Limit::ModelSize, size, || self.part.quoted())?)
    }

    /// Ends the innermost open element. An element of mere text becomes a field of its parent. If only
    /// places are wanted, an object without a place is dropped.
    fn close(&mut self) {
        let Some(OpenElement { element: Some(id), first_field, text_start, .. }) = self.open.pop()
        else {
            return;
        };
        let model = &mut self.model;
        let fields = &self.waiting[first_field..];
        let is_leaf = model.len() == id as usize + 1;
        let entry = &model.entries[id as usize];

        let is_mere_text = entry.kind == ElementKind::Other
            && fields.iter().all(|field| model.keys.get(field.key) == TEXT);
        if is_leaf && is_mere_text {
            let field = Field {
                key: entry.tag_name,
                text: fields.first().map_or(0..0, |field| field.text.clone()),
            };
            model.entries.pop();
            self.waiting.truncate(first_field);
            self.waiting.push(field);
        } else if is_leaf && self.keep == Keep::Places && model.owners.last() != Some(&id) {
            model.entries.pop();
            model.text.truncate(text_start);
            self.waiting.truncate(first_field);
        } else {
            self.finish_element(id, first_field);
        }
    }

    /// Moves the waiting fields of an element into the model, and notes where the element ends.
    fn finish_element(&mut self, id: ElementId, first_field: usize) {
        let model = &mut self.model;
        let start = model.fields.len() as u32;
        model.fields.extend(self.waiting.drain(first_field..));
        model.entries[id as usize].fields = start..model.fields.len() as u32;
        model.entries[id as usize].end = model.len() as ElementId;
    }
}
