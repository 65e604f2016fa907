//! Listing the files of a folder without ever leaving it.

use std::io;
use std::path::Path;

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::record::Record;
use crate::text::quoted;
use crate::{Content, Error, Finding, Limit, Limits, PartName, Result, rules};

const RENAME: &str = "Rename it, or leave it out with --exclude.";

/// A regular file.
#[derive(Debug, Clone)]
pub struct Listed {
    /// For its path below the folder.
    pub name: PartName,
    pub content: Content,
    /// Whether it, or a folder above it, has Windows' hidden attribute.
    pub is_marked_hidden: bool,
}

/// Something in the folder that cannot be a part.
#[derive(Debug)]
pub struct Skipped {
    pub path: String,
    reason: &'static str,
    help: &'static str,
}

impl Skipped {
    pub fn finding(&self) -> Finding {
        Finding::new(
            rules::SKIPPED_FILE,
            format!("{} is left out: {}", quoted(&self.path), self.reason),
        )
        .with_help(self.help)
    }
}

#[derive(Debug, Default)]
pub struct Listing {
    /// In the order of their names.
    pub files: Vec<Listed>,
    pub skipped: Vec<Skipped>,
    /// What was not wanted; a folder has a slash at its end.
    pub unwanted: Vec<String>,
}

impl Listing {
    /// Lists what `wanted` accepts by its path below `root`. Links are followed as long as they stay
    /// within `boundary`, which is canonical.
    pub fn of_folder(
        root: &Path,
        boundary: &Path,
        limits: &Limits,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let mut listing = Self::default();
        let mut files = Vec::new();
        let mut hidden_depth = None;
        let mut entries = WalkDir::new(root).min_depth(1).follow_links(true).into_iter();
        let mut visited = 0;
        while let Some(entry) = entries.next() {
            // Folders count too, since links can make a small tree endless in all but name.
            visited += 1;
            limits.enforce(Limit::Parts, visited, || format!("the folder {}", root.display()))?;
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    listing.add_failure(root, error, &wanted)?;
                    continue;
                }
            };
            hidden_depth = hidden_depth.filter(|&depth| depth < entry.depth());
            if hidden_depth.is_none() && has_hidden_attribute(&entry) {
                hidden_depth = Some(entry.depth());
            }

            let path = path_below(root, entry.path());
            let is_folder = entry.file_type().is_dir();
            if !wanted(&path) {
                listing.unwanted.push(if is_folder { path + "/" } else { path });
            } else if let Some((reason, help)) = fault(&entry, root, boundary) {
                listing.skipped.push(Skipped { path, reason, help });
            } else if is_folder {
                continue;
            } else if let Some(name) = listing.name_for(path) {
                files.push((name, entry.into_path(), hidden_depth.is_some()));
            }
            if is_folder {
                entries.skip_current_dir();
            }
        }
        let measured = files.into_par_iter().map(|(name, path, is_marked_hidden)| {
            Ok(Listed { name, content: Content::from_file(path)?, is_marked_hidden })
        });
        listing.files = measured.collect::<Result<_>>()?;
        Ok(listing.sorted())
    }

    /// Lists what `wanted` accepts of files that are at hand, by their relative paths.
    pub fn of_files(files: &[(String, Content)], wanted: impl Fn(&str) -> bool) -> Self {
        let mut listing = Self::default();
        for (path, content) in files {
            if !wanted(path) {
                listing.unwanted.push(path.clone());
            } else if let Some(name) = listing.name_for(path.clone()) {
                listing.files.push(Listed {
                    name,
                    content: content.clone(),
                    is_marked_hidden: false,
                });
            }
        }
        listing.sorted()
    }

    fn name_for(&mut self, path: String) -> Option<PartName> {
        let name = PartName::from_path(&path);
        if let Err(Error::InvalidName { reason, .. }) = name {
            self.skipped.push(Skipped { path, reason, help: RENAME });
        }
        name.ok()
    }

    fn add_failure(
        &mut self,
        root: &Path,
        error: walkdir::Error,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let file = error.path().unwrap_or(root).to_owned();
        let path = path_below(root, &file);
        if file != root && !wanted(&path) {
            self.unwanted.push(path);
        } else if file.is_symlink() && (!file.exists() || error.loop_ancestor().is_some()) {
            let reason = "it is a link that leads nowhere or in a circle";
            self.skipped.push(Skipped { path, reason, help: "Remove the link." });
        } else {
            let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
            return Err(Error::reading(&file)(cause));
        }
        Ok(())
    }

    fn sorted(mut self) -> Self {
        self.files.sort_unstable_by(|a, b| a.name.as_str().cmp(b.name.as_str()));
        self.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        self.unwanted.sort();
        self
    }
}

impl Record {
    /// The record at the top of a folder; empty if it has none.
    pub fn of_folder(folder: &Path, limits: &Limits) -> Result<Self> {
        let mut names = Vec::new();
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_file()) {
                names.extend(entry.file_name().into_string());
            }
        }
        match Self::name_among(names.iter().map(String::as_str)) {
            Some(name) => Self::read(&Content::from_file(folder.join(name))?, limits),
            None => Ok(Self::default()),
        }
    }

    /// The record among files that are at hand; empty if they have none.
    pub fn of_files(files: &[(String, Content)], limits: &Limits) -> Result<Self> {
        let name = Self::name_among(files.iter().map(|(path, _)| path.as_str()));
        match files.iter().find(|(path, _)| Some(path.as_str()) == name) {
            Some((_, content)) => Self::read(content, limits),
            None => Ok(Self::default()),
        }
    }
}

/// Why an entry cannot be followed or be a part, and what to do about it.
fn fault(entry: &DirEntry, root: &Path, boundary: &Path) -> Option<(&'static str, &'static str)> {
    let stays_within = || entry.path().canonicalize().is_ok_and(|real| real.starts_with(boundary));
    if entry.path_is_symlink() && !stays_within() {
        let help = "Copy its target here, or pass a --base that holds both.";
        return Some(("it is a link that leads out of the base folder", help));
    }
    if entry.file_type().is_dir() {
        return None;
    }
    if !entry.file_type().is_file() {
        return Some(("it is not a regular file", "Remove it."));
    }
    let below = entry.path().strip_prefix(root).unwrap_or(entry.path());
    below.to_str().is_none().then_some(("its name is not Unicode", RENAME))
}

fn path_below(root: &Path, path: &Path) -> String {
    let below = path.strip_prefix(root).unwrap_or(path);
    below.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(windows)]
fn has_hidden_attribute(entry: &DirEntry) -> bool {
    use std::os::windows::fs::MetadataExt;
    const FILE_ATTRIBUTE_HIDDEN: u32 = 2;
    entry.metadata().is_ok_and(|metadata| metadata.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0)
}

#[cfg(not(windows))]
fn has_hidden_attribute(_: &DirEntry) -> bool {
    false
}
