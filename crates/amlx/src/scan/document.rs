//! What a scan keeps of a document.

use std::ops::Range;

use opc::internal::XSI_NAMESPACE;
use opc::xml::{Attribute, Edit, Text};

use super::caex::Caex;
use super::{Strings, Symbol};
use crate::resolve::names_a_file;
use crate::{PartName, Position, ReferenceKind};

/// One place where a document names a file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mention {
    pub value: Symbol,
    pub kind: ReferenceKind,
    pub position: Position,
    end: u64,
}

impl Mention {
    /// The stretch of the decoded text that spells the value.
    pub fn range(&self) -> Range<u64> {
        self.position.offset()..self.end
    }
}

#[derive(Debug, Default)]
pub(crate) struct Document {
    /// Whether it could be read to its end. If not, the rest holds what stands before the fault.
    pub is_complete: bool,
    /// Of CAEX, COLLADA or PLCopen XML.
    pub version: Option<Box<str>>,
    /// Each different value of a mention, so that it is resolved only once.
    pub values: Strings,
    pub mentions: Vec<Mention>,
    /// How many more mentions may be kept. A scan that uses up the room fails.
    pub(super) room: u64,
    /// What a fragment can name.
    pub fragments: Strings,
    pub caex: Option<Box<Caex>>,
    /// What mends the slips in its XML.
    pub mends: Box<[Edit]>,
}

impl Document {
    /// What it counts against the limit on references. Resolving a value copies the part's folder.
    pub fn weight(&self, name: &PartName) -> u64 {
        (self.mentions.len() + self.values.len() * (name.folder().len() / 64)) as u64
    }

    /// Records a value, unless it names no file.
    pub(super) fn mention(&mut self, kind: ReferenceKind, text: &Text) -> Option<Symbol> {
        let value = (self.room > 0 && names_a_file(&text.value))
            .then(|| self.values.intern(&text.value))?;
        self.room -= 1;
        self.mentions.push(Mention { value, kind, position: text.start, end: text.end });
        Some(value)
    }

    /// Records the files of an `xsi:schemaLocation` or `xsi:noNamespaceSchemaLocation`.
    #[inline]
    pub(super) fn mention_schemas(&mut self, attribute: Attribute) {
        if attribute.namespace() != XSI_NAMESPACE {
            return;
        }
        match attribute.local_name() {
            "noNamespaceSchemaLocation" => {
                _ = self.mention(ReferenceKind::SchemaLocation, &attribute.text())
            }
            "schemaLocation" => {
                // Namespaces and locations take turns.
                for location in attribute.words().skip(1).step_by(2) {
                    self.mention(ReferenceKind::SchemaLocation, &location);
                }
            }
            _ => {}
        }
    }
}
