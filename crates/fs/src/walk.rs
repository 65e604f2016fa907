//! Walking a folder without ever leaving it.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, Result};
use crate::real_path;

/// A file or folder that a [`Walk`] has found. The paths in strings are relative to the root of the walk,
/// and have `/` between their segments.
#[derive(Debug)]
pub enum Entry {
    /// A regular file.
    File {
        /// The path relative to the root of the walk.
        relative: String,
        /// The path with which the file can be opened.
        path: PathBuf,
        /// Whether the file, or a folder above it, has Windows' hidden attribute.
        is_marked_hidden: bool,
    },
    /// A folder, whose entries follow.
    Folder,
    /// A path that the filter did not accept. The path of a folder ends with a slash, and the folder is not entered.
    Unwanted(String),
    /// A path that is neither read nor entered, and the reason.
    Skipped(String, Obstacle),
}

/// Why an entry is neither read nor entered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// A link whose target is missing, or that is part of a loop.
    BrokenLink,
    /// A link that leads out of the boundary.
    LinkLeadsOut,
    /// A pipe, a socket or a device.
    NotRegular,
    /// A name that is not Unicode.
    NotUnicode,
}

/// An iterator over all files and folders below a folder.
///
/// Links are followed as long as they stay within a boundary. Links can make a small tree yield a nearly
/// endless number of entries, so the caller has to limit how many it takes.
///
/// ```
/// use amlx_fs::{Entry, Walk, is_junk, real_path};
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("cell.aml"), "")?;
/// std::fs::write(folder.path().join("Thumbs.db"), "")?;
///
/// let root = real_path(folder.path())?;
/// for entry in Walk::new(&root, &root, |path| !is_junk(path)).take(1000) {
///     if let Entry::File { relative, .. } = entry? {
///         assert_eq!(relative, "cell.aml");
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Walk<'a, F> {
    root: &'a Path,
    boundary: &'a Path,
    wanted: F,
    entries: walkdir::IntoIter,
    /// The depth of the open folder that has the hidden attribute.
    hidden_depth: Option<usize>,
}

impl<'a, F: Fn(&str) -> bool> Walk<'a, F> {
    /// Starts a walk below `root`. `boundary` is the [real path](real_path) of the folder that links must not
    /// leave. The filter `wanted` is called with each relative path.
    pub fn new(root: &'a Path, boundary: &'a Path, wanted: F) -> Self {
        let entries = WalkDir::new(root).min_depth(1).follow_links(true).into_iter();
        Self { root, boundary, wanted, entries, hidden_depth: None }
    }

    /// Turns an entry of walkdir into ours, and tells walkdir to skip a folder that must not be entered.
    fn classify(&mut self, entry: DirEntry) -> Entry {
        let has_left_hidden_folder = self.hidden_depth.is_some_and(|depth| entry.depth() <= depth);
        if has_left_hidden_folder {
            self.hidden_depth = None;
        }
        if self.hidden_depth.is_none() && has_hidden_attribute(&entry) {
            self.hidden_depth = Some(entry.depth());
        }
        let relative = path_below(self.root, entry.path());
        let is_folder = entry.file_type().is_dir();
        let classified = if !(self.wanted)(&relative) {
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
        classified
    }

    /// Returns the reason why an entry has to be skipped, if there is one.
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
        } else if below.to_str().is_none() {
            Some(Obstacle::NotUnicode)
        } else {
            None
        }
    }

    /// Turns an error of walkdir into an entry if it concerns an unwanted path or a broken link.
    fn classify_error(&self, error: walkdir::Error) -> Result<Entry> {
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
            Ok(entry) => Ok(self.classify(entry)),
            Err(error) => self.classify_error(error),
        })
    }
}

/// Returns `path` relative to `root`, with `/` between its segments.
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
