//! Walking a folder without ever leaving it.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, Result};
use crate::real_path;

/// Something that a [`Walk`] has met. Each has its path below the folder, with `/` between the segments.
#[derive(Debug)]
pub enum Entry {
    /// A regular file.
    File {
        /// Below the folder.
        relative: String,
        /// For opening it.
        path: PathBuf,
        /// Whether it, or a folder above it, has Windows' hidden attribute.
        is_marked_hidden: bool,
    },
    /// A folder, whose entries follow.
    Folder,
    /// What the filter did not accept; a folder has a slash at its end, and is not entered.
    Unwanted(String),
    /// What is neither read nor entered.
    Skipped(String, Obstacle),
}

/// Why an entry is neither read nor entered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// A link that leads nowhere or in a circle.
    BrokenLink,
    /// A link that leads out of the boundary.
    LinkLeadsOut,
    /// A pipe, a socket or a device.
    NotRegular,
    /// A name that is not Unicode.
    NotUnicode,
}

/// All that lies below a folder. Links are followed as long as they stay within a boundary. They can
/// make a small tree endless in all but name, so the caller has to bound the count.
pub struct Walk<'a, F> {
    root: &'a Path,
    boundary: &'a Path,
    wanted: F,
    entries: walkdir::IntoIter,
    /// The depth of the open folder that has the hidden attribute.
    hidden_depth: Option<usize>,
}

impl<'a, F: Fn(&str) -> bool> Walk<'a, F> {
    /// `boundary` is a [real path](real_path), and `wanted` is asked about each path below `root`.
    pub fn new(root: &'a Path, boundary: &'a Path, wanted: F) -> Self {
        let entries = WalkDir::new(root).min_depth(1).follow_links(true).into_iter();
        Self { root, boundary, wanted, entries, hidden_depth: None }
    }

    fn judge(&mut self, entry: DirEntry) -> Entry {
        self.hidden_depth = self.hidden_depth.filter(|&depth| depth < entry.depth());
        if self.hidden_depth.is_none() && has_hidden_attribute(&entry) {
            self.hidden_depth = Some(entry.depth());
        }
        let relative = path_below(self.root, entry.path());
        let is_folder = entry.file_type().is_dir();
        let passed = if !(self.wanted)(&relative) {
            Entry::Unwanted(if is_folder { relative + "/" } else { relative })
        } else if let Some(obstacle) = self.obstacle(&entry) {
            Entry::Skipped(relative, obstacle)
        } else if is_folder {
            return Entry::Folder;
        } else {
            Entry::File {
                relative,
                path: entry.into_path(),
                is_marked_hidden: self.hidden_depth.is_some(),
            }
        };
        if is_folder {
            self.entries.skip_current_dir();
        }
        passed
    }

    fn obstacle(&self, entry: &DirEntry) -> Option<Obstacle> {
        let stays_within =
            || real_path(entry.path()).is_ok_and(|real| real.starts_with(self.boundary));
        let below = entry.path().strip_prefix(self.root).unwrap_or(entry.path());
        if entry.path_is_symlink() && !stays_within() {
            Some(Obstacle::LinkLeadsOut)
        } else if entry.file_type().is_dir() {
            None
        } else if !entry.file_type().is_file() {
            Some(Obstacle::NotRegular)
        } else {
            below.to_str().is_none().then_some(Obstacle::NotUnicode)
        }
    }

    fn failure(&self, error: walkdir::Error) -> Result<Entry> {
        let path = error.path().unwrap_or(self.root).to_owned();
        let relative = path_below(self.root, &path);
        if path != self.root && !(self.wanted)(&relative) {
            Ok(Entry::Unwanted(relative))
        } else if path.is_symlink() && (!path.exists() || error.loop_ancestor().is_some()) {
            Ok(Entry::Skipped(relative, Obstacle::BrokenLink))
        } else {
            Err(Error::Read(path, error.into_io_error().unwrap_or(io::ErrorKind::Other.into())))
        }
    }
}

impl<F: Fn(&str) -> bool> Iterator for Walk<'_, F> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        Some(match self.entries.next()? {
            Ok(entry) => Ok(self.judge(entry)),
            Err(error) => self.failure(error),
        })
    }
}

fn path_below(root: &Path, path: &Path) -> String {
    let below = path.strip_prefix(root).unwrap_or(path);
    below.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(windows)]
fn has_hidden_attribute(entry: &DirEntry) -> bool {
    use walkdir::os::windows::MetadataExt;
    const FILE_ATTRIBUTE_HIDDEN: u32 = 2;
    entry.metadata().is_ok_and(|metadata| metadata.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0)
}

#[cfg(not(windows))]
fn has_hidden_attribute(_: &DirEntry) -> bool {
    false
}
