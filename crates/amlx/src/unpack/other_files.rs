//! Finds the files in the destination folder that are not from the container.

use std::collections::HashSet;
use std::path::Path;

use amlx_fs::{Entry, Walk, ignored_prefix, real_path};
use amlx_text::quoted;
use opc::folder::Record;

use super::writable::name_on_disk;
use crate::model::notice::listed;
use crate::{Limits, Notice};

/// The most entries that are visited in addition to the container's files. The destination may be a
/// very large folder, such as a home folder.
const MOST_VISITED: usize = 10_000;

/// The files in a folder that are not from the container.
#[derive(Debug, Clone, Default)]
pub(super) struct OtherFiles {
    pub paths: Vec<String>,
    /// Whether some of the folder could not be searched.
    is_partial: bool,
}

impl OtherFiles {
    /// Finds the files in `folder` that are neither among `container_paths` nor the container
    /// itself. Hidden files and junk files count only if an earlier run has unpacked them.
    pub fn find<'a>(
        folder: &Path,
        container_paths: impl Iterator<Item = &'a str>,
        container: Option<&Path>,
        limits: &Limits,
    ) -> Self {
        let mut other_files = Self::default();
        let Ok(boundary) = real_path(folder) else { return other_files };
        let container_paths: HashSet<_> = container_paths.map(name_on_disk).collect();
        let container = container.and_then(|path| real_path(path).ok());
        let record = Record::of_folder(folder, limits).ok();
        let is_wanted = |path: &str| {
            ignored_prefix(path).is_none()
                || record.as_ref().is_some_and(|record| record.covers(path))
        };
        let mut walk = Walk::new(folder, &boundary, is_wanted);
        for entry in walk.by_ref().take(2 * container_paths.len() + MOST_VISITED) {
            match entry {
                Ok(Entry::File { relative: path, .. } | Entry::Skipped(path, _)) => {
                    let is_container = container.as_ref() == Some(&boundary.join(&path));
                    if !is_container && !container_paths.contains(&name_on_disk(&path)) {
                        other_files.paths.push(path);
                    }
                }
                Ok(Entry::Folder | Entry::Unwanted(_)) => {}
                Err(_) => other_files.is_partial = true,
            }
        }
        other_files.is_partial |= walk.next().is_some();
        other_files.paths.sort();
        other_files
    }

    /// Returns a warning if there are other files, or if there may be some.
    pub fn notice(&self, folder: &Path) -> Option<Notice> {
        let folder = quoted(&folder.to_string_lossy());
        let fact = format!("files that are not from this container: {}", listed(&self.paths));
        let message = match (self.paths.is_empty(), self.is_partial) {
            (true, false) => return None,
            (true, true) => {
                format!(
                    "{folder} was not searched completely, and may hold files that are not from this container"
                )
            }
            (false, false) => format!("{folder} also holds {fact}"),
            (false, true) => format!("{folder} was not searched completely, and also holds {fact}"),
        };
        Some(Notice::warning(message))
    }
}
