//! The files in a folder that are not from the container which is unpacked into it.

use std::collections::HashSet;
use std::path::Path;

use amlx_fs::{Entry, Walk, clutter_in, real_path};
use amlx_text::quoted;
use opc::folder::Record;

use super::writable::name_on_disk;
use crate::model::notice::listed;
use crate::{Limits, Notice};

/// The folder may be anybody's home, so no more entries than this are looked at beyond our own.
const MOST_VISITED: usize = 10_000;

#[derive(Debug, Clone, Default)]
pub(super) struct Strangers {
    pub paths: Vec<String>,
    is_partial: bool,
}

impl Strangers {
    /// Hidden files and litter count only if an earlier run has unpacked them.
    pub fn find<'a>(
        folder: &Path,
        own: impl Iterator<Item = &'a str>,
        container: Option<&Path>,
        limits: &Limits,
    ) -> Self {
        let mut strangers = Self::default();
        let Ok(boundary) = real_path(folder) else { return strangers };
        let own: HashSet<_> = own.map(name_on_disk).collect();
        let container = container.and_then(|path| real_path(path).ok());
        let record = Record::of_folder(folder, limits).ok();
        let is_wanted = |path: &str| {
            clutter_in(path).is_none() || record.as_ref().is_some_and(|record| record.covers(path))
        };
        let mut walk = Walk::new(folder, &boundary, is_wanted);
        for entry in walk.by_ref().take(2 * own.len() + MOST_VISITED) {
            match entry {
                Ok(Entry::File { relative: path, .. } | Entry::Skipped(path, _)) => {
                    let is_container = container.as_ref() == Some(&boundary.join(&path));
                    if !is_container && !own.contains(&name_on_disk(&path)) {
                        strangers.paths.push(path);
                    }
                }
                Ok(Entry::Folder | Entry::Unwanted(_)) => {}
                Err(_) => strangers.is_partial = true,
            }
        }
        strangers.is_partial |= walk.next().is_some();
        strangers.paths.sort();
        strangers
    }

    pub fn notice(&self, folder: &Path) -> Option<Notice> {
        let folder = quoted(&folder.to_string_lossy());
        let fact = format!("files that are not from this container: {}", listed(&self.paths));
        let message = match (self.paths.is_empty(), self.is_partial) {
            (true, false) => return None,
            (true, true) => {
                format!("{folder} was not searched in full for files of another origin")
            }
            (false, false) => format!("{folder} also holds {fact}"),
            (false, true) => format!("{folder} was not searched in full, and also holds {fact}"),
        };
        Some(Notice::warning(message))
    }
}
