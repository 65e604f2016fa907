//! A streaming XML reader, and a splicer that changes values and no other byte. It knows no format.
//!
//! quick-xml splits tags, attributes and declarations. This crate adds decoding, lines and columns,
//! namespaces in constant time, and the remaining well-formedness checks. It can also skip text of any
//! length without keeping it. Only the five predefined entities are ever expanded.
//!
//! Start with [`Reader`] to read a document, and with [`splice()`] to change values in it.
//!
//! ```
//! use amlx_xml::{Event, Limits, Reader};
//!
//! let mut source = &b"<cell>\n  <robot mesh='arm.dae'/></cell>"[..];
//! let mut reader = Reader::new(&mut source, "cell.xml", Limits::default())?;
//! while reader.advance().expect("it is well-formed") != Event::Start || reader.depth() < 2 {}
//! let mesh = reader.attribute("mesh").expect("the robot has a mesh");
//! assert_eq!((&*mesh.value(), mesh.position().line()), ("arm.dae", 2));
//! # Ok::<(), std::io::Error>(())
//! ```

mod attribute;
mod block;
mod characters;
mod content;
mod date;
mod declaration;
mod decode;
mod defects;
mod error;
mod excerpt;
mod keep;
mod namespaces;
mod plain;
mod position;
mod reader;
mod splice;
mod start_tag;
mod tag;
mod text;
mod window;

pub use attribute::Attribute;
pub use characters::{escape, is_ncname, is_space, is_xml_char};
pub use date::{is_date_time, is_w3cdtf};
pub use decode::{TextEncoding, decode_all, decode_chunks};
#[deprecated(note = "use `DefectKind`")]
#[doc(hidden)]
pub use defects::DefectKind as SlipKind;
pub use defects::{Defect, DefectKind};
pub use error::{Limit, Limits, PastLimit, XmlError, XmlResult};
pub use excerpt::excerpts;
pub use keep::Piece;
pub use position::Position;
pub use reader::{Event, Reader};
pub use splice::{Edit, splice, splice_bytes};
pub use text::{Gap, Text};

/// The former name of [`Defect`].
#[deprecated(note = "use `Defect`")]
pub type Slip = Defect;

/// The namespace of `xsi:schemaLocation` and `xsi:type`.
pub const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
