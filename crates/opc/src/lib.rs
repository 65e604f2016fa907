//! Reads, writes and validates packages of the Open Packaging Conventions (ISO/IEC 29500-2), such as
//! `.amlx`, `.aasx`, `.3mf` and `.docx` files.
//!
//! Reading is tolerant, and [`Package::validate`] reports what it tolerated. Writing is strict.
//! Parts are streams, any input is bounded by [`Limits`], and nothing opens a network connection.
//!
//! To build the checks of a format on it, declare rules with [`rule_table!`], collect [`Findings`] beside
//! those of [`Package::check_structure`], and judge what is about to be written with [`Finished::preview`].
//!
//! The default feature `signing` makes and verifies signatures. `verifying` only verifies, and needs no random numbers.
//! Without either, only the structure of a signature is checked.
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
mod chunks;
mod content;
mod content_types;
mod core_properties;
mod error;
mod excerpts;
mod finding;
mod findings;
pub mod folder;
pub mod identifiers;
mod limit;
mod limits;
mod media_type;
mod name;
mod nesting;
mod package;
mod package_xml;
mod relationships;
mod rule;
pub mod rules;
pub mod signature;
pub mod toolkit;
pub mod uri;
mod validate;
mod write;
mod xml_tree;

pub use amlx_text::{Advice, Operation, Remedy, Setting};
pub use amlx_xml::Position;
pub use archive::CodePage;
pub use content::Content;
pub use core_properties::CoreProperties;
pub use error::{Error, ErrorKind, Result};
pub use finding::{Excerpt, Finding, Place};
pub use limit::Limit;
pub use limits::Limits;
pub use media_type::MediaType;
pub use name::PartName;
pub use package::{Package, Part};
pub use relationships::Relationship;
pub use rule::{Rule, Severity};
#[deprecated(note = "use `opc::toolkit::NameStatus`")]
#[doc(hidden)]
pub use toolkit::NameStatus as Standing;
#[deprecated(note = "use the item of the same name in `opc::toolkit`")]
#[doc(hidden)]
pub use toolkit::{
    Compressor, Findings, Finished, FreshIds, Nested, RelationshipsPart, RuleText, add_excerpts,
    drain, for_each_chunk, nested_names,
};
pub use write::PackageWriter;
