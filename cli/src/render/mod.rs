//! Formats results as text for a terminal. These modules make no decisions about the results.

pub mod differences;
pub mod findings;
pub mod objects;
pub mod table;
pub mod tree;
