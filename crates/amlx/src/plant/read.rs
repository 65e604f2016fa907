//! Reading a [`Model`]. That is a pass of its own, since most runs need none.

pub(crate) mod exact;

use std::io::BufRead;
use std::ops::Range;

use amlx_xml::{Event, Reader, XmlError, XmlResult};

use super::model::{ElementId, ElementKind, Entry, Field, Model, TEXT};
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
    /// All that the text says, without loss, but not where it stands. See [`exact`].
    Values,
    Everything,
}

/// An element whose end tag has yet to come.
struct Open {
    /// `None` if it is not kept.
    element: Option<ElementId>,
    /// The innermost object.
    object: ElementId,
    /// Within `AdditionalInformation` and foreign elements, names mean nothing.
    is_free_content: bool,
    /// Where its fields start among the waiting ones, and its text in the model's.
    first_field: usize,
    text_start: usize,
}

struct Builder<'a> {
    model: Model,
    keep: Keep,
    /// In order.
    places: &'a [Position],
    open: Vec<Open>,
    /// The fields of the open elements. Those of one element must lie together, and its children come between them.
    waiting: Vec<Field>,
    /// For each key, its last value. Class paths and data types repeat, and are stored once in a row.
    recent: Vec<Field>,
    /// For each key, the one that came after it last time. Trying that first saves most lookups.
    next_keys: Vec<Symbol>,
    last_key: Symbol,
    key_bytes: usize,
    part: &'a PartName,
    limits: Limits,
}

impl Model {
    /// Reads a CAEX document, and notes which objects `places` stand in. They are in order.
    pub fn read(
        node: &Node,
        keep: Keep,
        places: &[Position],
        limits: &Limits,
    ) -> opc::Result<Self> {
        Self::read_from(&mut node.content.reader()?, &node.name, keep, places, limits)
    }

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

    /// The places before an offset that have no owner yet stand in the innermost open object.
    fn note_owners(&mut self, offset: impl FnOnce() -> u64) {
        let waiting = &self.places[self.model.owners.len()..];
        if let Some(open) = self.open.last().filter(|_| !waiting.is_empty()) {
            let offset = offset();
            let passed = waiting.iter().take_while(|place| place.offset() < offset);
            self.model.owners.extend(passed.map(|_| open.object));
        }
    }

    fn start(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let around = self.open.last();
        let is_foreign =
            around.is_some_and(|open| open.is_free_content) || !reader.has_root_namespace();
        let caex_element = CaexElement::named(reader.local_name());
        let kind = match around {
            None => ElementKind::File,
            Some(_) if is_foreign => ElementKind::Other,
            Some(_) => caex_element.kind(),
        };
        let (id, owner) = (self.model.len() as ElementId, around.map_or(0, |open| open.object));
        let parent = around.and_then(|open| open.element).unwrap_or(owner);
        let is_kept = kind.is_object() || self.keep == Keep::Everything;
        if kind.is_object() {
            self.note_owners(|| reader.position().offset());
        }
        self.open.push(Open {
            element: is_kept.then_some(id),
            object: if kind.is_object() { id } else { owner },
            is_free_content: is_foreign || caex_element == CaexElement::AdditionalInformation,
            first_field: self.waiting.len(),
            text_start: self.model.text.len(),
        });
        if !is_kept {
            return Ok(());
        }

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
                self.add_field(attribute.local_name(), &attribute.value())?;
            }
        }
        if kind == ElementKind::Other
            && let Some(text) = reader.read_text()?
        {
            self.add_field(TEXT, &text.value)?;
        }
        self.enforce_size(0)
    }

    fn key(&mut self, name: &str) -> Symbol {
        let likely = self.next_keys.get(self.last_key as usize).copied();
        let key = likely
            .filter(|&key| self.model.keys.get(key) == name)
            .unwrap_or_else(|| self.model.keys.intern(name));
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

    fn store(&mut self, key: Symbol, value: &str) -> XmlResult<Range<u32>> {
        self.enforce_size(value.len())?;
        let (recent, text) = (&mut self.recent[key as usize], &mut self.model.text);
        // Where only places are wanted, text is taken back again, and `recent` may point past its end.
        if text.get(recent.text.start as usize..recent.text.end as usize) != Some(value) {
            recent.text = text.len() as u32..(text.len() + value.len()) as u32;
            text.push_str(value);
        }
        Ok(recent.text.clone())
    }

    fn enforce_size(&self, more: usize) -> XmlResult<()> {
        let Model { entries, fields, text, .. } = &self.model;
        let arrays =
            size_of_val(&entries[..]) + size_of_val(&fields[..]) + size_of_val(&self.waiting[..]);
        let size = (arrays + text.len() + self.key_bytes + more) as u64;
        Ok(self.limits.enforce(Limit::ModelSize, size, || self.part.quoted())?)
    }

    fn close(&mut self) {
        let Some(Open { element: Some(id), first_field, text_start, .. }) = self.open.pop() else {
            return;
        };
        let (model, own) = (&mut self.model, &self.waiting[first_field..]);
        let is_leaf = model.len() == id as usize + 1;
        let entry = &model.entries[id as usize];

        let is_mere_text = entry.kind == ElementKind::Other
            && own.iter().all(|field| model.keys.get(field.key) == TEXT);
        if is_leaf && is_mere_text {
            let field = Field {
                key: entry.tag_name,
                text: own.first().map_or(0..0, |field| field.text.clone()),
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

    fn finish_element(&mut self, id: ElementId, first_field: usize) {
        let model = &mut self.model;
        let start = model.fields.len() as u32;
        model.fields.extend(self.waiting.drain(first_field..));
        model.entries[id as usize].fields = start..model.fields.len() as u32;
        model.entries[id as usize].end = model.len() as ElementId;
    }
}
