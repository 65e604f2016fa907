//! The one XML reader, for package XML and documents alike.
//!
//! quick-xml splits tags, attributes and declarations. This module adds what it lacks: decoding,
//! lines and columns, namespaces in constant time, the rest of the well-formedness checks, and
//! passing over text of any length without keeping it.

mod characters;
mod content;
mod declaration;
mod decode;
mod excerpt;
mod namespaces;
mod plain;
mod reader;
mod slips;
mod splice;
mod tag;
pub(crate) mod tree;
mod window;

pub use characters::{is_ncname, is_space, is_xml_char};
pub use content::{Gap, Text};
pub use decode::decode_all;
pub use excerpt::add_excerpts;
pub use reader::{Event, Reader};
pub use slips::{Slip, SlipKind};
pub use splice::{Edit, splice, splice_bytes};
pub use tag::Attribute;

use crate::{Error, Position};

/// Why reading XML stopped.
#[derive(Debug)]
pub enum XmlError {
    /// The document is not well-formed.
    Malformed { message: String, position: Position },
    /// Its bytes could not be had, or it is past a limit.
    Fatal(Error),
}

/// Boxed, since a result passes through the innermost loop.
pub type XmlResult<T> = Result<T, Box<XmlError>>;

impl From<Error> for Box<XmlError> {
    fn from(error: Error) -> Self {
        Box::new(XmlError::Fatal(error))
    }
}

/// Escapes text for an element's content or a quoted attribute, so that it reads back the same.
pub fn escape(text: &str) -> std::borrow::Cow<'_, str> {
    let is_special = |byte: u8| {
        (byte < b' ')
            | (byte == b'<')
            | (byte == b'>')
            | (byte == b'&')
            | (byte == b'"')
            | (byte == b'\'')
    };
    if !text.bytes().fold(false, |any, byte| any | is_special(byte)) {
        return text.into();
    }
    let escaped = quick_xml::escape::escape(text);
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}

/// How the package XML that we write begins.
pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
