//! What a scan keeps of a document.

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
    pub value: Symbol,
    pub kind: ReferenceKind,
    pub position: Position,
    /// In bytes of the decoded text.
    length: u32,
}

impl RawReference {
    /// The stretch of the decoded text that spells the value.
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

/// Stands between a value and its `xml:base` in [`Document::values`]. No XML text can hold it.
const BASE_MARK: char = '\0';

#[derive(Debug, Default)]
pub(crate) struct Document {
    pub syntax: Syntax,
    /// Whether it could be read to its end. If not, the rest holds what stands before the fault.
    pub is_complete: bool,
    /// Of CAEX, COLLADA or PLCopen XML.
    pub version: Option<CompactString>,
    /// Each different value of a reference, so that it is resolved only once.
    pub(super) values: Strings,

    pub references: SmallVec<[RawReference; 1]>,
    /// How many more references may be kept. A scan that uses up the room fails.
    pub(super) room: u64,
    /// What a fragment can name.
    pub fragments: Strings,
    rare_details: Option<Box<RareDetails>>,
}

/// What few documents have. It is kept apart, since a container may hold very many documents.
#[derive(Debug, Default)]
pub(crate) struct RareDetails {
    /// Where the values of its `xml:base` attributes stand.
    pub bases: Vec<Range<u64>>,
    /// Those of the fragments that name more than one thing, sorted.
    pub ambiguous: Vec<Symbol>,
    /// What mends the slips in its XML.
    pub mends: Vec<Edit>,
    /// How many bytes it says that the file of a value has at least.
    pub sizes: Vec<(Symbol, u64)>,
    /// A file that it names in a way that is not followed.
    pub unfollowed: Option<Unfollowed>,
    /// Whether it is plain text with a name that is not UTF-8. Such values are read as Windows-1252.
    pub has_legacy_names: bool,
}

static NO_RARE_DETAILS: RareDetails = RareDetails {
    bases: Vec::new(),
    ambiguous: Vec::new(),
    mends: Vec::new(),
    sizes: Vec::new(),
    unfollowed: None,
    has_legacy_names: false,
};

impl Document {
    /// `room` is how many references it may keep.
    pub(super) fn with_room(room: u64) -> Self {
        Self { room, ..Self::default() }
    }

    /// Puts it in order once it has been read, and gives back memory.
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

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// A value as the document gives it.
    pub fn value(&self, symbol: Symbol) -> &str {
        self.value_and_base(symbol).0
    }

    /// What another scan of the same text calls a value.
    pub fn same_value_in(&self, other: &Self, symbol: Symbol) -> Option<Symbol> {
        other.values.find(self.values.get(symbol))
    }

    /// The `xml:base` that a value stands under.
    pub fn base_of(&self, symbol: Symbol) -> Option<&str> {
        self.value_and_base(symbol).1
    }

    fn value_and_base(&self, symbol: Symbol) -> (&str, Option<&str>) {
        let key = self.values.get(symbol);
        let split = if self.rare_details.is_none() { None } else { key.split_once(BASE_MARK) };
        split.map_or((key, None), |(value, base)| (value, Some(base)))
    }

    /// What a value means, as a URI reference from the document.
    pub fn uri(&self, symbol: Symbol) -> Cow<'_, str> {
        match self.value_and_base(symbol) {
            (value, Some(base)) => under_base(base, value).into(),
            (value, None) if self.syntax == Syntax::Paths => path_as_uri(value).into(),
            (value, None) => value.into(),
        }
    }

    /// Where a value leads, if `resolve` is asked for what it means. Exporters write an `xml:base` that
    /// only their own machine has, so one that finds nothing is passed over.
    pub fn link_by<T: Copy, E>(
        &self,
        symbol: Symbol,
        mut resolve: impl FnMut(&str) -> Result<Link<T>, E>,
    ) -> Result<Link<T>, E> {
        let link = resolve(&self.uri(symbol))?;
        if link.file().is_none()
            && self.base_of(symbol).is_some()
            && let Link::Inside { file, fragment, .. } = resolve(self.value(symbol))?
        {
            return Ok(Link::Inside { file, fragment, quirk: Some(Quirk::BaseIgnored) });
        }
        if link.file().is_none() && self.rare_details().has_legacy_names {
            for path in other_readings(self.value(symbol)) {
                if let Link::Inside { file, fragment, .. } = resolve(&path_as_uri(&path))? {
                    return Ok(Link::Inside { file, fragment, quirk: Some(Quirk::CodePage) });
                }
            }
        }
        Ok(link)
    }

    /// A URI reference as this format writes it, before any escaping of its syntax.
    pub fn spelling<'a>(&self, uri: &'a str) -> Cow<'a, str> {
        if self.syntax == Syntax::Paths {
            percent_decode_str(uri).decode_utf8_lossy()
        } else {
            uri.into()
        }
    }

    /// A value as it has to stand in the text.
    pub fn escaped(&self, value: &str) -> Arc<str> {
        match self.syntax {
            Syntax::Xml => amlx_xml::escape(value).into(),
            Syntax::Json => value.replace('\\', "\\\\").replace('"', "\\\"").into(),
            Syntax::Paths => value.into(),
        }
    }

    /// Notes something that a fragment can name.
    pub(super) fn add_fragment(&mut self, name: &str) {
        let known = self.fragments.len();
        let symbol = self.fragments.intern(name);
        if (symbol as usize) < known {
            self.rare_details_mut().ambiguous.push(symbol);
        }
    }

    /// What it counts against the limit on references. Resolving a value copies the part's folder.
    pub fn weight(&self, name: &PartName) -> u64 {
        (self.references.len() + self.values.len() * (name.folder().len() / 64)) as u64
    }

    /// Records a value, unless it names no file.
    pub(super) fn add_reference(&mut self, kind: ReferenceKind, text: &Text) -> Option<Symbol> {
        self.mention_under("", kind, text)
    }

    /// The same under an `xml:base`, which may be empty.
    pub(super) fn mention_under(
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
            // Only gigabytes of comments within a value come to this. The scan then fails.
            self.room = 0;
            return None;
        };
        self.references.push(RawReference { value, kind, position: text.start, length });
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
                _ = self.add_reference(ReferenceKind::SchemaLocation, &attribute.text())
            }
            "schemaLocation" => {
                // Namespaces and locations take turns.
                for location in attribute.words().skip(1).step_by(2) {
                    self.add_reference(ReferenceKind::SchemaLocation, &location);
                }
            }
            _ => {}
        }
    }
}

fn path_as_uri(path: &str) -> String {
    path.replace('%', "%25").replace('#', "%23").replace('?', "%3F")
}
