//! The two ways to look into an input.

mod collection;
pub(crate) mod container;
pub(crate) mod project;
pub(crate) mod reference;
pub(crate) mod verify;
