//! Folders as packages: which of their files can be parts, and which came out of one.

mod listing;
mod record;

pub use listing::{Listed, Listing, Skipped};
pub use record::Record;
