//! Reads, writes and validates packages of the Open Packaging Conventions (ISO/IEC 29500-2), such as
//! `.amlx`, `.aasx`, `.3mf` and `.docx` files.
//!
//! Reading is tolerant, and [`Package::validate`] reports what it tolerated. Writing is strict.
//! Parts are streams, any input is bounded by [`Limits`], and nothing opens a network connection.
//!
//! ```
//! use std::io::Read;
//! use opc::{Content, Package, PackageWriter, PartName, Relationship};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("box.3mf");
//!
//! let name = PartName::new("/3D/box.model")?;
//! let mut writer = PackageWriter::new();
//! writer.add_part(name.clone(), "text/xml".parse()?, Content::from_bytes("<model/>"))?;
//! writer.add_relationship(None, Relationship::internal("R1", "urn:example:model", name));
//! writer.save(&path)?;
//!
//! let package = Package::open(&path)?;
//! assert!(package.validate()?.is_empty());
//! let model = package.relationships(None)[0].target_part().unwrap();
//! let mut text = String::new();
//! package.read(model)?.read_to_string(&mut text)?;
//! assert_eq!(text, "<model/>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod clutter;
mod content;
mod content_types;
mod core_properties;
mod date;
mod error;
mod finding;
#[doc(hidden)]
mod findings;
#[doc(hidden)]
mod identifiers;
mod limits;
mod media_type;
mod name;
mod package;
mod package_xml;
#[doc(hidden)]
mod record;
mod reference;
mod relationships;
mod rule;
pub mod rules;
mod signature;
mod text;
mod validate;
#[doc(hidden)]
mod walk;
mod write;
#[doc(hidden)]
pub mod xml;

pub use archive::CodePage;
pub use content::Content;
pub use core_properties::CoreProperties;
pub use error::{Error, Result};
pub use finding::{Excerpt, Finding, Place, Position};
pub use limits::{Limit, Limits};
pub use media_type::MediaType;
pub use name::PartName;
pub use package::{Package, Part};
pub use relationships::Relationship;
pub use rule::{Rule, Severity};
pub use write::PackageWriter;

/// Shared with the `amlx` crate. Like all that is hidden from the documentation, it is not part of
/// the API and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::clutter::{clutter_in, is_hidden, is_litter, is_version_control};
    pub use crate::content::{drain, for_each_chunk};
    pub use crate::date::is_date_time;

    pub use crate::findings::Findings;
    pub use crate::identifiers::{CONTENT_TYPES_ITEM, RELATIONSHIPS_TYPE, XSI_NAMESPACE};
    pub use crate::name::{escape, escaped_byte, fold};
    pub use crate::package::{RelationshipsPart, Standing};
    pub use crate::record::Record;
    pub use crate::reference::{path_of, resolve_path, scheme};
    pub use crate::rule::RuleText;
    pub use crate::text::{mask_passwords, quoted};
    pub use crate::walk::{Listed, Listing};
    pub use crate::write::{AtomicFile, Compressor, Finished, FreshIds, folder_of};
}
