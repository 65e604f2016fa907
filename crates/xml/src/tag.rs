//! The current start tag, as ranges of the text.

use std::ops::Range;

use crate::namespaces::Binding;

pub(crate) const STRAY_BRACKET: &str =
    "`<` cannot stand within a tag; write `&lt;`, or close the tag or the quotation before it";

/// Ranges are indices into the window.
#[derive(Default)]
pub(crate) struct Tag {
    pub name: Range<usize>,
    pub is_empty_element: bool,
    pub local_start: usize,
    pub binding: Binding,
    pub attributes: Vec<Span>,
}

pub(crate) struct Span {
    pub name: Range<usize>,
    pub local_start: usize,
    pub value: Range<usize>,
    pub binding: Binding,
    /// Whether the value is known to read as it is written.
    pub is_plain: bool,
}
