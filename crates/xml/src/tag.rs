//! The current start tag, as ranges of the text.

use std::ops::Range;

use crate::namespaces::Binding;

pub(crate) const STRAY_BRACKET: &str =
    "`<` is not allowed in a tag; write `&lt;`, or add the missing `>` or quotation mark before it";

/// The current start tag. Its ranges are indices into the text of the window.
#[derive(Default)]
pub(crate) struct Tag {
    pub name: Range<usize>,
    pub is_empty_element: bool,
    /// The index at which the name starts after its prefix.
    pub local_start: usize,
    pub binding: Binding,
    pub attributes: Vec<AttributeSpan>,
}

/// The ranges of one attribute in the text of the window.
pub(crate) struct AttributeSpan {
    pub name: Range<usize>,
    /// The index at which the name starts after its prefix.
    pub local_start: usize,
    pub value: Range<usize>,
    pub binding: Binding,
    /// Whether the value is known to have no reference or white space that needs resolving.
    pub is_plain: bool,
}
