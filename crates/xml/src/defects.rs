//! Defects: the faults of a document that do not stop the reader, and the edits that repair them.

use std::ops::Range;

use amlx_text::quoted;
use encoding_rs::{Encoding, UTF_8};

use crate::Position;
use crate::declaration::{Declaration, is_ascii_label, is_portable_label};
use crate::decode::{Decoder, is_utf16};
use crate::splice::Edit;

/// How serious a [`Defect`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DefectKind {
    /// The document is not well-formed.
    Malformed,
    /// A byte order mark overrules the declared encoding.
    OverruledEncoding,
    /// The document is well-formed, but .NET's reader refuses it.
    Unportable,
}

/// A fault that does not keep a document from being read to its end.
#[derive(Debug, Clone)]
pub struct Defect {
    /// How serious the defect is.
    pub kind: DefectKind,
    /// What is wrong.
    pub message: String,
    /// Where the defect is.
    pub position: Position,
    /// The former form of [`is_repairable`](Self::is_repairable).
    #[deprecated(note = "use `is_repairable()`")]
    pub is_mendable: bool,
}

#[allow(deprecated, reason = "the released field holds the value")]
impl Defect {
    fn new(kind: DefectKind, message: String, position: Position, is_repairable: bool) -> Self {
        Self { kind, message, position, is_mendable: is_repairable }
    }

    /// Whether the defect has exactly one right repair, which is among the reader's [repairs](crate::Reader::repairs).
    pub fn is_repairable(&self) -> bool {
        self.is_mendable
    }
}

/// An XML declaration with its place in the document.
pub(crate) struct LocatedDeclaration {
    pub declaration: Declaration,
    pub position: Position,
    /// The offset just after the declaration.
    pub end: u64,
}

/// The place of a DOCTYPE in the document.
pub(crate) struct Doctype {
    pub position: Position,
    /// The offset just after the DOCTYPE.
    pub end: u64,
    /// Whether the DOCTYPE gives attributes default values. Removing it would lose these values.
    pub has_defaults: bool,
}

/// What the reader has found before and after the root element. All defects are there.
#[derive(Default)]
pub(crate) struct OutsideRoot {
    pub declaration: Option<LocatedDeclaration>,
    pub doctype: Option<Doctype>,
    /// Where the zeros or the Ctrl-Z after the root start.
    pub padding: Option<Position>,
}

impl OutsideRoot {
    pub fn defects(&self, decoder: &Decoder) -> Vec<Defect> {
        let mut defects = self.declaration_defects(decoder);
        if let Some(Doctype { position, has_defaults, .. }) = self.doctype {
            let message = "the document has a DOCTYPE".to_owned();
            defects.push(Defect::new(DefectKind::Unportable, message, position, !has_defaults));
        }
        if let Some(position) = self.padding {
            let message = "zeros or a Ctrl-Z follow the root element".to_owned();
            defects.push(Defect::new(DefectKind::Malformed, message, position, true));
        }
        defects
    }

    pub fn repairs(&self, decoder: &Decoder) -> Vec<Edit> {
        let edit = |range: Range<u64>, text: &str| Edit { range, text: text.into() };
        let mut edits = Vec::new();
        if let Some(LocatedDeclaration { declaration, end, .. }) = &self.declaration
            && !self.declaration_defects(decoder).is_empty()
        {
            let has_wrong_label = label_fault(decoder).is_some();
            let label = if has_wrong_label { Some(right_label(decoder)) } else { None };
            edits.push(edit(0..*end, &declaration.corrected(label)));
        }
        if let Some(doctype) = &self.doctype
            && !doctype.has_defaults
        {
            edits.push(edit(doctype.position.offset..doctype.end, ""));
        }
        if let Some(position) = self.padding {
            edits.push(edit(position.offset..Edit::TO_THE_END, ""));
        }
        edits
    }

    fn declaration_defects(&self, decoder: &Decoder) -> Vec<Defect> {
        let Some(LocatedDeclaration { declaration, position, .. }) = &self.declaration else {
            return Vec::new();
        };
        let mut defects = Vec::new();
        let mut report = |kind, message| defects.push(Defect::new(kind, message, *position, true));
        if position.offset > 0 {
            report(DefectKind::Malformed, DECLARATION_NOT_FIRST.to_owned());
        }
        if let Some(message) = declaration.spacing_fault() {
            report(DefectKind::Malformed, message);
        }
        if let Some((kind, message)) = label_fault(decoder) {
            report(kind, message);
        }
        if let Some(version) = declaration.version()
            && version != "1.0"
        {
            let message = format!("the file declares the XML version {}", quoted(version));
            report(DefectKind::Unportable, message);
        }
        defects
    }
}

pub(crate) const DECLARATION_NOT_FIRST: &str =
    "the XML declaration must be the very first thing in the file";

/// Describes how the declared encoding differs from the encoding that the bytes show, if it does.
fn label_fault(decoder: &Decoder) -> Option<(DefectKind, String)> {
    let label = decoder.detected.declared.as_deref()?;
    let actual = decoder.detected.encoding;
    let named = Encoding::for_label_no_replacement(label.as_bytes())?;
    let states_byte_order =
        || ["16le", "16be"].iter().any(|end| label.to_ascii_lowercase().ends_with(end));
    let (kind, cause) = if is_utf16(actual) && !is_utf16(named) {
        (DefectKind::Malformed, "but is saved as UTF-16")
    } else if !is_utf16(actual) && is_utf16(named) {
        (DefectKind::Malformed, "but is not saved as UTF-16")
    } else if is_utf16(actual) && named != actual && states_byte_order() {
        (DefectKind::Malformed, "but is saved in the other byte order")
    } else if is_ascii_label(label) && decoder.has_non_ascii {
        (DefectKind::Malformed, "but is saved as UTF-8 and has characters that are not ASCII")
    } else if !is_utf16(actual) && named != actual && !decoder.detected.bom.is_empty() {
        (DefectKind::OverruledEncoding, "but starts with the byte order mark of UTF-8")
    } else if !is_portable_label(label, named) {
        (DefectKind::Unportable, "but .NET does not know this name")
    } else {
        return None;
    };
    Some((kind, format!("the file declares the encoding {}, {cause}", quoted(label))))
}

/// Returns the label that the XML declaration should have for the actual encoding.
fn right_label(decoder: &Decoder) -> &'static str {
    let encoding = decoder.detected.encoding;
    if encoding != UTF_8 && !decoder.detected.bom.is_empty() { "UTF-16" } else { encoding.name() }
}
