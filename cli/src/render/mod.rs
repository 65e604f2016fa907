//! Turning results into text. Nothing here decides anything.

pub mod checked;
pub mod human;
pub mod json;
pub mod junit;
pub mod outcome;
pub mod sarif;
pub mod short;
pub mod table;
pub mod tree;
