//! File system helpers for a tool that packs folders.
//!
//! - [`Walk`] lists a folder, and never follows a link out of it.
//! - [`AtomicFile`] writes a file that appears complete or not at all.
//! - [`ReadAt`] reads at any offset, from many threads at once.
//! - [`ignored_prefix`], [`is_hidden`] and [`is_junk`] recognise the files that are usually left out.

mod atomic;
mod error;
mod ignored;
mod positioned;
mod real_path;
mod rename;
mod walk;

pub use atomic::{AtomicFile, folder_of};
pub use error::{Error, Result};
#[allow(deprecated)]
pub use ignored::{clutter_in, is_litter};
pub use ignored::{ignored_prefix, is_hidden, is_junk, is_version_control};
pub use positioned::{ReadAt, write_all_at};
pub use real_path::{real_path, without_verbatim_prefix};
pub use rename::rename;
pub use walk::{Entry, Obstacle, Walk};
