//! Text between tags, and the references in it.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;

use crate::characters::{is_ncname, is_xml_char};
use crate::position::Position;

pub(crate) const LONGEST_REFERENCE: usize = 256;

/// The kind of content between two tags. Comments do not count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing.
    #[default]
    Empty,
    /// White space.
    Blank,
    /// Anything else.
    Text,
}

/// A value, and the range of the document in which it is written.
#[derive(Debug, Clone)]
pub struct Text {
    /// The value, with references resolved.
    pub value: String,
    /// The position at which the value starts.
    pub start: Position,
    /// The offset just after the value.
    pub end: u64,
}

/// Resolves the reference at the start of `text`, which begins with `&`. Returns the character and the
/// length of the reference, or a message.
pub(crate) fn resolve_reference(text: &str) -> Result<(char, usize), String> {
    let end = text.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';');
    let name = end.map_or("", |end| &text[1..end]);
    let character = match resolve_xml_entity(name) {
        Some(predefined) => predefined.chars().next(),
        None if name.starts_with('#') => BytesRef::new(name).resolve_char_ref().ok().flatten(),
        None if is_ncname(name) => {
            return Err(format!(
                "the entity `&{name};` is not predefined in XML; only the five predefined entities are expanded"
            ));
        }
        None => {
            return Err("`&` must start a reference; write `&amp;` for the character".to_owned());
        }
    };
    match character {
        Some(character) if is_xml_char(character) => Ok((character, name.len() + "&;".len())),
        _ => Err(format!("`&{name};` is not a character that XML allows")),
    }
}
