//! `export` and the profile `geometry`.

pub mod faults;
mod meshes;
mod placement;
mod public;
mod results;
