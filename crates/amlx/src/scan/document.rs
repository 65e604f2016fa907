//! What a scan keeps of a document: its references, and the names that a fragment can point to.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use amlx_xml::{Attribute, Edit, Text, XSI_NAMESPACE};
use compact_str::CompactString;
use percent_encoding::percent_decode_str;
use smallvec::SmallVec;

use super::wavefront::other_readings;
use super::{Strings, Symbol, Unfollowed};
use crate::naming::resolve::{Link, Quirk, names_a_file, under_base};
use crate::{PartName, Position, ReferenceKind};

/// One place where a document names a file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RawReference {
    /// The text of the reference. [`Document::value`] looks it up.
    pub value: Symbol,
    pub kind: ReferenceKind,
    pub position: Position,
    /// The length of the value in bytes of the decoded text.
    length: u32,
}

impl RawReference {
    /// Returns the range of the decoded text that spells the value.
    pub fn range(&self) -> Range<u64> {
        self.position.offset()..self.position.offset() + u64::from(self.length)
    }
}

/// How a format writes the names of files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// URIs in XML.
    #[default]
    Xml,
    /// URIs in JSON.
    Json,
    /// Plain paths in plain text.
    Paths,
}

/// Separates a value from its `xml:base` in [`Document::values`]. XML text cannot hold this
/// character.
const BASE_MARK: char = '\0';

/// The references and fragments of a part in a format that can name other files.
#[derive(Debug, Default)]
pub(crate) struct Document {
    pub syntax: Syntax,
    /// Whether the document could be read to its end. If not, the other fields hold what stands
    /// before the fault.
    pub is_complete: bool,
    /// The version of CAEX, COLLADA or PLCopen XML.
    pub version: Option<CompactString>,
    /// The different values of the references. Each is kept once, so that it is resolved only once.
    pub(super) values: Strings,
    /// Every place that names a file.
    pub references: SmallVec<[RawReference; 1]>,
    /// How many more references may be kept. A scan that uses up the room fails.
    pub(super) room: u64,
    /// The ids and names that a fragment can point to.
    pub fragments: Strings,
    rare_details: Option<Box<RareDetails>>,
}

/// The details that few documents have. They are boxed apart from [`Document`], since a container
/// may hold very many documents.
#[derive(Debug, Default)]
pub(crate) struct RareDetails {
    /// Where the values of the `xml:base` attributes stand.
    pub bases: Vec<Range<u64>>,
    /// The fragments that name more than one element, sorted.
    pub ambiguous: Vec<Symbol>,
    /// The edits that repair the defects of the XML.
    pub repairs: Vec<Edit>,
    /// For the value of a glTF buffer, the least size in bytes that the document states for its
    /// file.
    pub sizes: Vec<(Symbol, u64)>,
    /// A file that the document names in a way that is not followed.
    pub unfollowed: Option<Unfollowed>,
    /// Whether the document is plain text with a name that is not UTF-8. Such values are read as
    /// Windows-1252.
    pub has_legacy_names: bool,
}

static NO_RARE_DETAILS: RareDetails = RareDetails {
    bases: Vec::new(),
    ambiguous: Vec::new(),
    repairs: Vec::new(),
    sizes: Vec::new(),
    unfollowed: None,
    has_legacy_names: false,
};

impl Document {
    /// Makes an empty document that may keep up to `room` references.
    pub(super) fn with_room(room: u64) -> Self {
        Self { room, ..Self::default() }
    }

    /// Sorts the lists and frees spare memory, once the document has been read.
    pub(super) fn finish(&mut self) {
        self.references.shrink_to_fit();
        self.values.shrink_to_fit();
        self.fragments.shrink_to_fit();
        if let Some(rare_details) = &mut self.rare_details {
            rare_details.ambiguous.sort_unstable();
            rare_details.ambiguous.dedup();
        }
    }

    pub fn rare_details(&self) -> &RareDetails {
        self.rare_details.as_deref().unwrap_or(&NO_RARE_DETAILS)
    }

    pub(super) fn rare_details_mut(&mut self) -> &mut RareDetails {
        self.rare_details.get_or_insert_default()
    }

    /// Returns the number of different values. Their symbols count from 0.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// Returns a value as the document writes it.
    pub fn value(&self, symbol: Symbol) -> &str {
        self.value_and_base(symbol).0
    }

    /// Returns the symbol that a value has in `other`, which is another scan of the same text.
    pub fn same_value_in(&self, other: &Self, symbol: Symbol) -> Option<Symbol> {
        other.values.find(self.values.get(symbol))
    }

    /// Returns the `xml:base` that a value stands under.
    pub fn base_of(&self, symbol: Symbol) -> Option<&str> {
        self.value_and_base(symbol).1
    }

    fn value_and_base(&self, symbol: Symbol) -> (&str, Option<&str>) {
        let key = self.values.get(symbol);
        // Only a document with rare details has an `xml:base`, so the others need no search.
        if self.rare_details.is_some()
            && let Some((value, base)) = key.split_once(BASE_MARK)
        {
            return (value, Some(base));
        }
        (key, None)
    }

    /// Returns what a value means, as a URI reference that is relative to the document.
    pub fn uri(&self, symbol: Symbol) -> Cow<'_, str> {
        match self.value_and_base(symbol) {
            (value, Some(base)) => under_base(base, value).into(),
            (value, None) if self.syntax == Syntax::Paths => path_as_uri(value).into(),
            (value, None) => value.into(),
        }
    }

    /// Returns where a value leads. `resolve` is asked for each reading of the value in turn.
    ///
    /// Exporters write an `xml:base` that only their own machine has, so a base that finds nothing
    /// is ignored. A name that is not UTF-8 is also tried in other code pages.
    pub fn link_by<T: Copy, E>(
        &self,
        symbol: Symbol,
        mut resolve: impl FnMut(&str) -> Result<Link<T>, E>,
    ) -> Result<Link<T>, E> {
        let link = resolve(&self.uri(symbol))?;
        if link.file().is_some() {
            return Ok(link);
        }
        if self.base_of(symbol).is_some()
            && let Link::Inside { file, fragment, .. } = resolve(self.value(symbol))?
        {
            return Ok(Link::Inside { file, fragment, quirk: Some(Quirk::BaseIgnored) });
        }
        if self.rare_details().has_legacy_names {
            for path in other_readings(self.value(symbol)) {
                if let Link::Inside { file, fragment, .. } = resolve(&path_as_uri(&path))? {
                    return Ok(Link::Inside { file, fragment, quirk: Some(Quirk::CodePage) });
                }
            }
        }
        Ok(link)
    }

    /// Returns a URI reference as this format writes it. [`escaped`](Self::escaped) is still to be
    /// applied.
    pub fn spelling<'a>(&self, uri: &'a str) -> Cow<'a, str> {
        if self.syntax == Syntax::Paths {
            percent_decode_str(uri).decode_utf8_lossy()
        } else {
            uri.into()
        }
    }

    /// Escapes a value for the syntax of this format, so that it can stand in the text.
    pub fn escaped(&self, value: &str) -> Arc<str> {
        match self.syntax {
            Syntax::Xml => amlx_xml::escape(value).into(),
            Syntax::Json => value.replace('\\', "\\\\").replace('"', "\\\"").into(),
            Syntax::Paths => value.into(),
        }
    }

    /// Records an id or a name that a fragment can point to.
    pub(super) fn add_fragment(&mut self, name: &str) {
        let count_before = self.fragments.len();
        let symbol = self.fragments.intern(name);
        if (symbol as usize) < count_before {
            self.rare_details_mut().ambiguous.push(symbol);
        }
    }

    /// Returns how much the document counts against the limit on references. Resolving a value
    /// copies the folder of the part, so a long folder counts extra.
    pub fn weight(&self, name: &PartName) -> u64 {
        (self.references.len() + self.values.len() * (name.folder().len() / 64)) as u64
    }

    /// Records a reference and returns the symbol of its value, unless the value names no file.
    pub(super) fn add_reference(&mut self, kind: ReferenceKind, text: &Text) -> Option<Symbol> {
        self.add_reference_under("", kind, text)
    }

    /// Records a reference that stands under an `xml:base`. `base` is empty if there is none.
    pub(super) fn add_reference_under(
        &mut self,
        base: &str,
        kind: ReferenceKind,
        text: &Text,
    ) -> Option<Symbol> {
        // A plain path has no fragment, and may start with `#`.
        let is_plain_name = self.syntax == Syntax::Paths && text.value.starts_with('#');
        if self.room == 0 || !(is_plain_name || names_a_file(&text.value)) {
            return None;
        }
        let value = match base {
            "" => self.values.intern(&text.value),
            base => self.values.intern(&format!("{}{BASE_MARK}{base}", text.value)),
        };
        // The base is copied, so a long one counts several times.
        self.room = self.room.saturating_sub(1 + base.len() as u64 / 64);
        let Ok(length) = u32::try_from(text.end.saturating_sub(text.start.offset())) else {
            // Only a value with gigabytes of comments in it is this long. The scan then fails.
            self.room = 0;
            return None;
        };
        self.references.push(RawReference { value, kind, position: text.start, length });
        Some(value)
    }

    /// Records the files of an `xsi:schemaLocation` or `xsi:noNamespaceSchemaLocation`.
    #[inline]
    pub(super) fn add_schema_references(&mut self, attribute: Attribute) {
        if attribute.namespace() != XSI_NAMESPACE {
            return;
        }
        match attribute.local_name() {
            "noNamespaceSchemaLocation" => {
                self.add_reference(ReferenceKind::SchemaLocation, &attribute.text());
            }
            "schemaLocation" => {
                // The value is a list of pairs: a namespace, and then its location.
                for location in attribute.words().skip(1).step_by(2) {
                    self.add_reference(ReferenceKind::SchemaLocation, &location);
                }
            }
            _ => {}
        }
    }
}

/// Escapes the characters of a plain path that have a meaning in a URI.
fn path_as_uri(path: &str) -> String {
    path.replace('%', "%25").replace('#', "%23").replace('?', "%3F")
}
