//! How the templates escape.

use std::fmt;

/// Writes `&lt;` where the engine's own escaper writes `&#60;`, so that a page's source can be read
/// and searched.
#[derive(Clone, Copy)]
pub(crate) struct NamedEntities;

impl askama::filters::Escaper for NamedEntities {
    fn write_escaped_str<W: fmt::Write>(&self, mut output: W, text: &str) -> fmt::Result {
        output.write_str(&amlx_xml::escape(text))
    }
}
