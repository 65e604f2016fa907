//! Text between tags, and the references in it.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;

use crate::characters::{is_ncname, is_xml_char};
use crate::position::Position;

pub(crate) const LONGEST_REFERENCE: usize = 256;

/// What stands between two tags, comments aside.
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

/// A value and the stretch of the document that spells it.
#[derive(Debug, Clone)]
pub struct Text {
    /// With references resolved.
    pub value: String,
    /// Where it starts.
    pub start: Position,
    /// The offset just past it.
    pub end: u64,
}

/// The character that `text`, which starts with `&`, starts by referring to, and the reference's length.
pub(crate) fn resolve_reference(text: &str) -> Result<(char, usize), String> {
    let end = text.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';');
    let name = end.map_or("", |end| &text[1..end]);
    let character = match resolve_xml_entity(name) {
        Some(predefined) => predefined.chars().next(),
        None if name.starts_with('#') => BytesRef::new(name).resolve_char_ref().ok().flatten(),
        None if is_ncname(name) => {
            return Err(format!(
                "the entity `&{name};` is not one of XML's own, and others are never expanded"
            ));
        }
        None => {
            return Err("`&` must start a reference; write `&amp;` for the character".to_owned());
        }
    };
    let character = character.filter(|&c| is_xml_char(c));
    character
        .map(|c| (c, name.len() + 2))
        .ok_or_else(|| format!("`&{name};` is not a character that XML allows"))
}
