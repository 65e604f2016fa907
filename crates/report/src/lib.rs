//! Renders the results of `amlx` as JSON, SARIF, JUnit, graphs and HTML reports. This crate knows no
//! terminal, and neither reads nor writes a file.
//!
//! This packs files from memory, checks the bytes and renders the report:
//!
//! ```
//! use amlx::{Buffer, Input, Project, Verdict};
//! use amlx_report::HtmlReport;
//!
//! let plant = r#"<CAEXFile SchemaVersion="2.15" FileName="plant.aml"><InstanceHierarchy Name="Hall">
//!   <InternalElement Name="Robot">
//!     <Attribute Name="refURI"><Value>docs/manual.txt</Value></Attribute>
//!   </InternalElement>
//! </InstanceHierarchy></CAEXFile>"#;
//! let files = Input::files([("plant.aml", plant), ("docs/manual.txt", "Keep clear of the arm.")]);
//! let container = Buffer::default();
//! let outcome = amlx::pack([files], container.clone(), &Default::default())?;
//! assert!(outcome.passed());
//!
//! let project = Project::open(Input::bytes("plant.amlx", container.take()), &Default::default())?;
//! let report = project.check(&Default::default())?;
//! assert_eq!(report.verdict(), Some(Verdict::SelfContained));
//!
//! let html = HtmlReport::new("plant.amlx", Some(&project), &report).to_html(amlx_report::plain);
//! assert!(html.contains("Self-contained") && html.contains("docs/manual.txt"));
//! # Ok::<(), amlx::Error>(())
//! ```

mod attributes;
pub mod catalog;
pub mod changes;
pub mod checked;
pub mod csv;
mod escaper;
pub mod graph;
mod html;
pub mod json;
pub mod junit;
pub mod plant;
pub mod sarif;
pub mod scene;
pub mod signatures;
mod subset;
pub mod text;
mod wording;

pub use attributes::ShownAttributes;
pub use checked::Checked;
pub use html::{HtmlDiffReport, HtmlReport};
pub use subset::subset_account;
pub use text::{Wording, plain};
pub use wording::command_line;

/// The former name of [`HtmlReport`].
#[deprecated(note = "use `HtmlReport`")]
pub type Page<'a> = HtmlReport<'a>;

/// The former name of [`HtmlDiffReport`].
#[deprecated(note = "use `HtmlDiffReport`")]
pub type DiffPage<'a> = HtmlDiffReport<'a>;
