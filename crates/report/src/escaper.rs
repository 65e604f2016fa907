//! The escaper that the HTML templates use.

use std::fmt;

/// Writes `&lt;` where askama's own escaper writes `&#60;`, so that the source of an HTML report
/// can be read and searched.
#[derive(Clone, Copy)]
pub(crate) struct NamedEntities;

impl askama::filters::Escaper for NamedEntities {
    fn write_escaped_str<W: fmt::Write>(&self, mut output: W, text: &str) -> fmt::Result {
        output.write_str(&amlx_xml::escape(text))
    }
}
