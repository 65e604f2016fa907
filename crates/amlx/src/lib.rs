//! Packs, unpacks, checks, repairs and compares AutomationML containers: `.amlx` files as
//! IEC 62714-1, clause 8.9 defines them.
//!
//! Packing follows the references of CAEX, COLLADA and PLCopen XML, however deep they go:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (project, output) = (concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/robot-cell/cell.aml"), folder.path().join("cell.amlx"));
//! let outcome = amlx::pack([project], &output, &amlx::PackOptions::default())?;
//! assert_eq!(outcome.verdict(), Some(amlx::Verdict::SelfContained));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Reading goes from a root through a `refURI` to a part:
//!
//! ```
//! use std::io::Read;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("cell.amlx");
//! # amlx::pack([concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/robot-cell/cell.aml")], &path, &Default::default())?;
//!
//! let container = amlx::Container::open(&path)?;
//! let root = container.roots().next().expect("the cell has a root");
//! let target = container.resolve(root.name(), "geometry/robot.dae#robot");
//! let mut mesh = String::new();
//! container.read(target.part().expect("the mesh is inside"))?.read_to_string(&mut mesh)?;
//! assert!(mesh.contains("<COLLADA"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | list and read parts, without scanning them | [`Container`] |
//! | see every reference and where it leads | [`Project`] |
//! | see the objects of the plant with their files | [`Project::tree`] |
//! | get all findings and the verdict | [`check()`] |
//! | write a container | [`pack()`], [`repair()`], [`add`], [`remove`], [`rename`], [`relink`] |
//! | sign, and tell who has signed | [`sign()`], [`verify()`], [`signature`] |
//! | extract files | [`unpack()`], [`unpack_with`] |
//! | work without files | [`Input`], [`Output`], [`Buffer`] |
//! | compare two hand-offs | [`diff()`] |
//!
//! What is wrong with the input is a [`Finding`], and work goes on; an [`Error`] means that it could
//! not. Nothing here prints, opens a network connection or expands an XML entity.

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
mod source;

pub mod rules;
mod scan;
mod unpack;

pub use check::{CheckOptions, Profile, Report};
pub use diff::{Comparison, Diff, Difference, DifferenceKind, ObjectChange, Subject, diff};
pub use edit::pack::{PackOptions, pack};
pub use edit::{
    AddOptions, EditOptions, RepairOptions, WriteOptions, add, relink, remove, rename, repair, sign,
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
pub use model::uafx::Descriptor;
pub use model::verdict::Verdict;
pub use opc::{
    self, Advice, CodePage, Excerpt, Finding, Limit, Limits, MediaType, Operation, PartName, Place,
    Position, Remedy, Rule, Setting, Severity, signature,
};
pub use open::container::Container;
pub use open::project::{Project, check, examine};
pub use open::reference::{Reference, ReferenceFilter};
pub use open::verify::verify;
pub use plan::{Layout, ReferenceStyle};
pub use plant::{ObjectFile, Tree, TreeFilter, TreeObject};
pub use source::{Buffer, Input, Output, OutputFile, ReadOptions, with_jobs};
pub use unpack::{UnpackOptions, Unpacked, unpack, unpack_with};
