//! The picture of how parts depend on each other. The files of a folder share one box if there are
//! too many to show.

mod fold;
mod layout;
mod model;
mod notation;
mod svg;

pub use model::Graph;
pub use notation::{dot, mermaid};
pub(crate) use svg::Drawing;
