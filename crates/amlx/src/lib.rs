//! Reads, packs, unpacks, checks, repairs and compares AutomationML containers: `.amlx` files as
//! IEC 62714-1, clause 8.9 defines them.
//!
//! A container is a ZIP file that holds CAEX documents (`.aml`) and the files that they name. A document
//! names a file, such as a COLLADA mesh, in an attribute called `refURI`.
//!
//! # Packing
//!
//! [`pack()`] follows the references of CAEX, COLLADA and PLCopen XML, however deep they go:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! std::fs::write("plant.aml", r#"<CAEXFile><InstanceHierarchy Name="Hall">
//!   <InternalElement Name="Robot">
//!     <Attribute Name="refURI"><Value>manual.txt</Value></Attribute>
//!   </InternalElement>
//! </InstanceHierarchy></CAEXFile>"#)?;
//! std::fs::write("manual.txt", "Keep clear of the arm.")?;
//!
//! let outcome = amlx::pack(["plant.aml"], "plant.amlx", &Default::default())?;
//! assert_eq!(outcome.parts().len(), 2);
//! assert_eq!(outcome.verdict(), Some(amlx::Verdict::SelfContained));
//! # Ok::<(), amlx::Error>(())
//! ```
//!
//! # Reading
//!
//! A [`Project`] is the way in, for a container, a folder and a loose document alike. Its [`Plant`] has
//! the objects with their attributes and files, own and inherited:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # let document = r#"<CAEXFile><InstanceHierarchy Name="Hall"><InternalElement Name="Robot">
//! #   <Attribute Name="Payload"><Value>35</Value></Attribute>
//! #   <Attribute Name="refURI"><Value>robot.dae</Value></Attribute>
//! # </InternalElement></InstanceHierarchy></CAEXFile>"#;
//! # let mesh = r#"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"/>"#;
//! # let files = amlx::Input::files([("plant.aml", document), ("robot.dae", mesh)]);
//! # amlx::pack([files], "plant.amlx", &Default::default())?;
//! # let mut meshes_read = 0;
//! use amlx::{Project, Role};
//!
//! let project = Project::open("plant.amlx", &Default::default())?;
//! let plant = project.plant()?;
//! for object in plant.objects() {
//!     let payload = object.attribute("Payload").and_then(|attribute| attribute.value());
//!     for file in object.files().filter(|file| file.role() == Some(Role::Collada)) {
//!         let mesh = std::io::read_to_string(project.read(file)?)?;
//!         println!("{} carries {payload:?} and has a mesh of {} bytes", object.path(), mesh.len());
//! #       assert_eq!(payload, Some("35"));
//! #       meshes_read += 1;
//!     }
//! }
//! # assert_eq!(meshes_read, 1);
//! # Ok::<(), amlx::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To | Use |
//! |---|---|
//! | read parts, and see where every reference leads | [`Project`] |
//! | read objects, classes, attributes and links | [`Project::plant`] |
//! | see which objects miss a file | [`Project::tree`] |
//! | list a container quickly, without scanning its parts | [`Container`] |
//! | get all findings and the verdict | [`check()`] |
//! | write a container | [`pack()`], [`repair()`], [`add`], [`remove`], [`rename`], [`relink`] |
//! | hand on some objects, or join deliveries | [`subset()`], [`merge()`] |
//! | sign, and tell who has signed | [`sign()`], [`verify()`], [`signature`] |
//! | extract files | [`unpack()`], [`unpack_with`] |
//! | work without files | [`Input`], [`Output`], [`Buffer`] |
//! | compare two hand-offs | [`diff()`] |
//!
//! A [`Finding`] says that the input is wrong, and the work goes on. An [`Error`] says that the work could
//! not go on. This crate never prints, opens a network connection or expands an XML entity.

/// Runs the code of the README as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod check;
mod diff;
mod edit;
mod error;
mod graph;
mod load;
mod model;
mod naming;
mod open;
mod plan;
mod plant;
pub mod rules;
mod scan;
mod source;
mod unpack;

pub use check::{CheckOptions, Extension, Profile, Report};
pub use diff::{Comparison, Diff, Difference, DifferenceKind, ObjectChange, Subject, diff};
pub use edit::pack::{PackOptions, pack};
pub use edit::{
    AddOptions, EditOptions, MergeOptions, RepairOptions, SubsetOptions, WriteOptions, add, merge,
    relink, remove, rename, repair, sign, subset,
};
pub use error::{Error, ErrorKind, Refusal, Result};
pub use load::FolderContents;
#[allow(deprecated)]
pub use load::Survey;
pub use model::change::{Change, ChangeKind, Outcome};
pub use model::not_seen::NotSeen;
pub use model::notice::Notice;
pub use model::part::Part;
pub use model::reference::{ReferenceKind, Status, Target};
pub use model::role::Role;
pub use model::subset::{Subset, SubsetItem};
pub use model::uafx::Descriptor;
pub use model::verdict::Verdict;
pub use opc::{
    self, Advice, CodePage, Excerpt, Finding, Limit, Limits, MediaType, Operation, PartName, Place,
    Position, Remedy, Rule, Setting, Severity, signature,
};
pub use open::container::Container;
pub use open::part_ref::PartRef;
pub use open::project::{Project, check, examine};
pub use open::reference::{Reference, ReferenceFilter};
pub use open::verify::verify;
pub use plan::{Layout, ReferenceStyle};
pub use plant::view::{
    Ancestry, Attribute, ClassRef, LibraryKind, Link, LinkSide, NestedAttribute, Object, ObjectKey,
    ObjectKind, Outline, OutlineOptions, OutlineRow, Plant,
};
pub use plant::{ObjectFile, Tree, TreeFilter, TreeObject};
pub use source::{Buffer, Input, Output, OutputFile, ReadOptions, with_jobs};
pub use unpack::{UnpackOptions, Unpacked, unpack, unpack_with};
