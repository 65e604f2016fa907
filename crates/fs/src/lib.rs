//! What a tool that packs folders needs of the file system: a walk that never leaves its folder, files
//! that appear whole or not at all, reads at any offset, and telling clutter from content.

mod atomic;
mod clutter;
mod error;
mod positioned;
mod real_path;
mod rename;
mod walk;

pub use atomic::{AtomicFile, folder_of};
pub use clutter::{clutter_in, is_hidden, is_litter, is_version_control};
pub use error::{Error, Result};
pub use positioned::{ReadAt, write_all_at};
pub use real_path::{real_path, without_verbatim_prefix};
pub use rename::rename;
pub use walk::{Entry, Obstacle, Walk};
