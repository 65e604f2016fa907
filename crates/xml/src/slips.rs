//! The faults of a document that do not keep it from being read to its end, and how to mend them.

use std::ops::Range;

use amlx_text::quoted;
use encoding_rs::{Encoding, UTF_8};

use crate::Position;
use crate::declaration::{Declaration, is_ascii_label, is_portable_label};
use crate::decode::{Decoder, is_wide};
use crate::splice::Edit;

/// How much a [`Slip`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SlipKind {
    /// The document is not well-formed.
    Malformed,
    /// A byte order mark overrules the declared encoding.
    OverruledEncoding,
    /// It is well-formed, but .NET's reader refuses it.
    Unportable,
}

/// A fault that does not keep a document from being read to its end.
#[derive(Debug, Clone)]
pub struct Slip {
    /// How much it matters.
    pub kind: SlipKind,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub position: Position,
    /// Whether it has one right answer, which is among the reader's [mends](crate::Reader::mends).
    pub is_mendable: bool,
}

pub(crate) struct Doctype {
    pub position: Position,
    pub end: u64,
    /// Whether it gives attributes default values, which removing it would take away.
    pub has_defaults: bool,
}

/// What stands around the root element.
#[derive(Default)]
pub(crate) struct Margins {
    /// With its place and the offset past it.
    pub declaration: Option<(Declaration, Position, u64)>,
    pub doctype: Option<Doctype>,
    /// Where the zeros or the Ctrl-Z after the root start.
    pub padding: Option<Position>,
}

impl Margins {
    pub fn slips(&self, decoder: &Decoder) -> Vec<Slip> {
        let mut slips = self.declaration_slips(decoder);
        if let Some(Doctype { position, has_defaults, .. }) = self.doctype {
            let message = "the document has a DOCTYPE".to_owned();
            slips.push(Slip {
                kind: SlipKind::Unportable,
                message,
                position,
                is_mendable: !has_defaults,
            });
        }
        if let Some(position) = self.padding {
            let message = "zeros or a Ctrl-Z follow the root element".to_owned();
            slips.push(Slip { kind: SlipKind::Malformed, message, position, is_mendable: true });
        }
        slips
    }

    pub fn mends(&self, decoder: &Decoder) -> Vec<Edit> {
        let edit = |range: Range<u64>, text: &str| Edit { range, text: text.into() };
        let mut edits = Vec::new();
        if let Some((declaration, _, end)) = &self.declaration
            && !self.declaration_slips(decoder).is_empty()
        {
            let label = label_fault(decoder).map(|_| right_label(decoder));
            edits.push(edit(0..*end, &declaration.corrected(label)));
        }
        if let Some(doctype) = self.doctype.as_ref().filter(|doctype| !doctype.has_defaults) {
            edits.push(edit(doctype.position.offset..doctype.end, ""));
        }
        if let Some(position) = self.padding {
            edits.push(edit(position.offset..Edit::TO_THE_END, ""));
        }
        edits
    }

    fn declaration_slips(&self, decoder: &Decoder) -> Vec<Slip> {
        let Some((declaration, position, _)) = &self.declaration else { return Vec::new() };
        let mut faults = Vec::new();
        if position.offset > 0 {
            faults.push((SlipKind::Malformed, NOT_FIRST.to_owned()));
        }
        faults.extend(declaration.spacing_fault().map(|fault| (SlipKind::Malformed, fault)));
        faults.extend(label_fault(decoder));
        if let Some(version) = declaration.version().filter(|&version| version != "1.0") {
            faults.push((
                SlipKind::Unportable,
                format!("the file declares the XML version {}", quoted(version)),
            ));
        }
        let slip = |(kind, message)| Slip { kind, message, position: *position, is_mendable: true };
        faults.into_iter().map(slip).collect()
    }
}

pub(crate) const NOT_FIRST: &str = "the XML declaration must be the very first thing in the file";

/// How the declared encoding differs from the one that the bytes are plainly in.
fn label_fault(decoder: &Decoder) -> Option<(SlipKind, String)> {
    let (label, actual) = (decoder.detected.declared.as_deref()?, decoder.detected.encoding);
    let named = Encoding::for_label_no_replacement(label.as_bytes())?;
    let states_byte_order =
        || ["16le", "16be"].iter().any(|end| label.to_ascii_lowercase().ends_with(end));
    let (kind, cause) = match (is_wide(actual), is_wide(named)) {
        (true, false) => (SlipKind::Malformed, "but is saved as UTF-16"),
        (false, true) => (SlipKind::Malformed, "but is not saved as UTF-16"),
        (true, true) if states_byte_order() && named != actual => {
            (SlipKind::Malformed, "but is saved in the other byte order")
        }
        _ if is_ascii_label(label) && decoder.has_left_ascii => {
            (SlipKind::Malformed, "but is saved as UTF-8 with characters beyond ASCII")
        }
        (false, false) if named != actual && !decoder.detected.bom.is_empty() => {
            (SlipKind::OverruledEncoding, "but starts with the byte order mark of UTF-8")
        }
        _ if !is_portable_label(label, named) => {
            (SlipKind::Unportable, "a label that .NET does not know")
        }
        _ => return None,
    };
    Some((kind, format!("the file declares the encoding {}, {cause}", quoted(label))))
}

fn right_label(decoder: &Decoder) -> &'static str {
    let encoding = decoder.detected.encoding;
    if encoding != UTF_8 && !decoder.detected.bom.is_empty() { "UTF-16" } else { encoding.name() }
}
