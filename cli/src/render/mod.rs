//! Text for a terminal. Nothing here decides anything.

pub mod differences;
pub mod findings;
pub mod table;
pub mod tree;
