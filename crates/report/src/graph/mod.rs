//! The picture of how parts depend on each other, folded until it can be taken in.

mod fold;
mod layout;
mod model;
mod notation;
mod svg;

pub use model::Graph;
pub use notation::{dot, mermaid};
pub(crate) use svg::Drawing;
