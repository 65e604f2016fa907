//! Renders results as JSON, as docs/json.md describes it. A new version may add fields, but never
//! removes one.

mod check;
mod diff;
mod listing;
mod rows;
mod scene;
mod tree;
mod verification;
mod written;

pub use check::checked;
pub use diff::diff;
pub use listing::{listing, references, references_with};
pub(crate) use rows::to_text;
pub use tree::{outline, tree, tree_with};
pub use verification::verification;
pub use written::Written;
