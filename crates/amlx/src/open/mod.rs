//! Opens an input for reading: as a whole `Project`, or as a `Container` for a quick listing.

mod collection;
pub(crate) mod container;
pub(crate) mod part_ref;
pub(crate) mod project;
pub(crate) mod reference;
pub(crate) mod verify;
