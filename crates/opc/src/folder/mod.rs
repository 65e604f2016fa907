//! Treats folders as packages: lists the files that can be parts, and records which hidden files
//! came out of a package.

mod listing;
mod record;

pub use listing::{Listed, Listing, Skipped};
pub use record::Record;
