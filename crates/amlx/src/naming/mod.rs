//! Names: how a reference, a pattern or a file name leads to a part.

pub(crate) mod file_name;
pub(crate) mod names;
pub(crate) mod pattern;
pub(crate) mod resolve;
