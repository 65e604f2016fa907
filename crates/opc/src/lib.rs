//! Reads, edits, writes and validates packages of the Open Packaging Conventions (ISO/IEC 29500-2),
//! such as `.amlx`, `.aasx`, `.3mf` and `.docx` files.
//!
//! A [`Package`] is a ZIP archive of [parts](Part). Each part has a [name](PartName), a
//! [content type](MediaType) and [bytes](Content). [Relationships](Relationship) lead from the package
//! or from a part to other parts. A [`PackageWriter`] makes a new package or edits an existing one.
//!
//! ```
//! use opc::{Package, PackageWriter, PartName};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("box.3mf");
//!
//! // Write a new package.
//! let name = PartName::new("/3D/box.model")?;
//! let mut writer = PackageWriter::new();
//! writer.add_part(name.clone(), "text/xml".parse()?, "<model/>")?;
//! writer.relate(None, "urn:example:model", &name);
//! writer.save(&path)?;
//!
//! // Read and validate the package.
//! let package = Package::open(&path)?;
//! assert!(package.validate()?.is_empty());
//! for relationship in package.related(None, "urn:example:model") {
//!     let Some(model) = relationship.target_part() else { continue };
//!     assert_eq!(package.read_to_string(model)?, "<model/>");
//! }
//!
//! // Edit the package. What you do not change keeps its bytes.
//! let mut writer = PackageWriter::from_package(&package)?;
//! writer.replace_part(&name, "<model unit='meter'/>")?;
//! writer.save(&path)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Reading is tolerant, and [`Package::validate`] reports what was tolerated. Writing is strict.
//! Parts are read as streams, [`Limits`] bound every input, and nothing opens a network connection.
//!
//! The module [`toolkit`] has what you need to build the checker of a format on this crate.
//!
//! # Features
//!
//! The default feature `signing` makes and verifies [signatures](signature). The feature `verifying`
//! only verifies them, and needs no random numbers. Without either feature, only the structure of a
//! signature is checked.

mod archive;
mod chunks;
mod content;
mod content_types;
mod core_properties;
mod equality;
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

/// Compiles the example in the README.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
