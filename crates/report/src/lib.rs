//! The results of `amlx` as JSON, SARIF, JUnit, graphs and an HTML page. It knows no terminal, and
//! neither reads nor writes a file.
//!
//! This packs files from memory, checks the bytes and renders the report:
//!
//! ```
//! use amlx::{Buffer, Input, Project, Verdict};
//!
//! let plant = r#"<CAEXFile SchemaVersion="2.15" FileName="plant.aml"><InstanceHierarchy Name="Hall">
//!   <InternalElement Name="Robot">
//!     <Attribute Name="refURI"><Value>docs/manual.txt</Value></Attribute>
//!   </InternalElement>
//! </InstanceHierarchy></CAEXFile>"#;
//! let files = Input::files([("plant.aml", plant), ("docs/manual.txt", "Keep clear of the arm.")]);
//! let container = Buffer::default();
//! amlx::pack([files], container.clone(), &Default::default())?;
//!
//! let project = Project::open(Input::bytes("plant.amlx", container.take()), &Default::default())?;
//! let report = project.check(&Default::default())?;
//! assert_eq!(report.verdict(), Some(Verdict::SelfContained));
//!
//! let page = amlx_report::Page::new("plant.amlx", Some(&project), &report).to_html(amlx_report::plain);
//! assert!(page.contains("Self-contained") && page.contains("docs/manual.txt"));
//! # Ok::<(), amlx::Error>(())
//! ```

pub mod changes;
pub mod checked;
mod escaper;
pub mod graph;
pub mod json;
pub mod junit;
mod page;
pub mod plant;
pub mod sarif;
pub mod signatures;
pub mod text;
mod wording;

pub use checked::Checked;
pub use page::{DiffPage, Page};
pub use text::{Wording, plain};
pub use wording::command_line;
