//! Building blocks for the checker or the writer of a format that is based on OPC.
//!
//! You need nothing from this module to read, edit or write a package.
//!
//! | To | Use |
//! |---|---|
//! | Declare the rules of a format | [`rule_table!`], which makes a [`RuleText`] for each row |
//! | Collect findings, together with those of [`Package::check_structure`] | [`Findings`], [`add_excerpts`] |
//! | Read a part to its end, which verifies its CRC | [`drain`], [`for_each_chunk`] |
//! | See what is wrong with a name or a relationships part | [`NameStatus`], [`RelationshipsPart`], [`nested_names`] |
//! | Check a package before it is written | [`PackageWriter::finish`], [`Finished::preview`] |
//! | Scan a file while it is compressed | [`Compressor`] |
//! | Find the parts that have equal bytes | [`first_equals`] |
//! | Number new relationships | [`FreshIds`] |
//!
//! # A checker with one rule
//!
//! A row of [`rule_table!`] has the constant, the name, the severity and the clause of a rule, and
//! three texts. After `fix`, an optional `by:` lists the [remedies](crate::Remedy) that do the fix.
//!
//! ```
//! use opc::toolkit::{Findings, rule_table};
//! use opc::{Finding, Limits, Package, PackageWriter};
//!
//! rule_table! {
//!     NO_MODEL = "no-model", Error, "3MF Core, 2.1.1",
//!     what: "The package relates no 3D model.",
//!     why: "A printer has nothing to print.",
//!     fix: "Relate the model from the package.";
//! }
//!
//! fn check(package: &Package) -> opc::Result<Vec<Finding>> {
//!     let mut findings: Findings = package.check_structure()?;
//!     if package.related(None, "urn:example:model").next().is_none() {
//!         findings.push(Finding::new(NO_MODEL, "there is no model"));
//!     }
//!     Ok(findings.finish())
//! }
//!
//! let empty = PackageWriter::new().finish()?.preview(Limits::default())?;
//! assert_eq!(check(&empty)?[0].rule(), NO_MODEL);
//! assert_eq!(TABLE, [NO_MODEL]);
//! # Ok::<(), opc::Error>(())
//! ```
//!
//! [`Package::check_structure`]: crate::Package::check_structure
//! [`PackageWriter::finish`]: crate::PackageWriter::finish

pub use crate::chunks::{drain, for_each_chunk};
pub use crate::equality::first_equals;
pub use crate::excerpts::add_excerpts;
pub use crate::findings::Findings;
pub use crate::nesting::{Nested, nested_names};
pub use crate::package::{NameStatus, RelationshipsPart};
pub use crate::relationships::FreshIds;
pub use crate::rule::RuleText;
pub use crate::rule_table;
pub use crate::write::{Compressor, Finished};
