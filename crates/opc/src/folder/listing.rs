//! Lists the files of a folder, with the part names that they would have.

use std::path::Path;

use amlx_fs::{Entry, Obstacle, Walk};
use amlx_text::{Advice, Setting, advice, quoted};
use rayon::prelude::*;

use crate::identifiers::CONTENT_TYPES_ITEM;
use crate::{Content, Error, Finding, Limit, Limits, PartName, Result, rules};

/// A regular file in a folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Listed {
    /// The part name for the file's path below the folder.
    pub name: PartName,
    /// The bytes of the file.
    pub content: Content,
    /// Whether the file, or a folder above it, has the hidden attribute of Windows.
    pub is_marked_hidden: bool,
}

/// An entry of the folder that cannot be a part.
#[derive(Debug, Clone)]
pub struct Skipped {
    /// The path below the folder.
    pub path: String,
    cause: Cause,
}

/// Why an entry cannot be a part.
#[derive(Debug, Clone, Copy)]
enum Cause {
    Obstacle(Obstacle),
    /// The path breaks this rule for part names.
    Name(&'static str),
}

impl Skipped {
    /// Returns the finding that reports this entry.
    pub fn finding(&self) -> Finding {
        let (reason, help) = self.reason_and_help();
        Finding::new(rules::SKIPPED_FILE, format!("{} is left out: {reason}", quoted(&self.path)))
            .with_help(help)
    }

    /// Returns the reason why this entry cannot be a part.
    pub fn reason(&self) -> &'static str {
        self.reason_and_help().0
    }

    fn reason_and_help(&self) -> (&'static str, Advice) {
        let rename = || advice!["Rename it, or leave it out with ", Setting::Exclude, "."];
        match self.cause {
            Cause::Name(reason) => (reason, rename()),
            Cause::Obstacle(Obstacle::NotUnicode) => ("its name is not Unicode", rename()),
            Cause::Obstacle(Obstacle::NotRegular) => {
                ("it is not a regular file", "Remove it.".into())
            }
            Cause::Obstacle(Obstacle::BrokenLink) => {
                ("it is a link that leads nowhere or in a circle", "Remove the link.".into())
            }
            Cause::Obstacle(Obstacle::LinkLeadsOut) => (
                "it is a link that leads out of the base folder",
                advice![
                    "Copy its target here, or set ",
                    Setting::Base,
                    " to a folder that holds both."
                ],
            ),
        }
    }
}

/// The contents of a folder.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// The regular files, in the order of their names.
    pub files: Vec<Listed>,
    /// The entries that cannot be parts.
    pub skipped: Vec<Skipped>,
    /// The paths that the caller did not want. The path of a folder ends in a slash.
    pub unwanted: Vec<String>,
}

impl Listing {
    /// Lists the entries whose path below `root` is accepted by `wanted`. Links are followed as
    /// long as they stay within `boundary`, which must be a [real path](amlx_fs::real_path).
    ///
    /// # Errors
    ///
    /// Fails if a folder or a file cannot be read, or if there are more entries than
    /// [`Limit::Parts`] allows.
    pub fn of_folder(
        root: &Path,
        boundary: &Path,
        limits: &Limits,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let mut listing = Self::default();
        let mut files = Vec::new();
        for (visited, entry) in (1..).zip(Walk::new(root, boundary, wanted)) {
            limits.enforce(Limit::Parts, visited, || format!("the folder {}", root.display()))?;
            match entry? {
                Entry::Folder => {}
                Entry::Unwanted(path) => listing.unwanted.push(path),
                Entry::Skipped(path, obstacle) => {
                    listing.skipped.push(Skipped { path, cause: Cause::Obstacle(obstacle) })
                }
                Entry::File { relative, path, is_marked_hidden } => {
                    if let Some(name) = listing.name_for(relative) {
                        files.push((name, path, is_marked_hidden));
                    }
                }
            }
        }
        let measured = files.into_par_iter().map(|(name, path, is_marked_hidden)| {
            Ok(Listed { name, content: Content::from_file(path)?, is_marked_hidden })
        });
        listing.files = measured.collect::<Result<_>>()?;
        Ok(listing.sorted())
    }

    /// Lists those of `files` whose relative path is accepted by `wanted`.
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

    /// Removes the package XML of other packages that lie unpacked in subfolders, and returns those
    /// folders, as in `a/`. That XML describes another package, and would be wrong in this package.
    ///
    /// A folder is left as it is if `is_part` accepts its `[Content_Types].xml`.
    pub fn leave_out_inner_package_xml(
        &mut self,
        is_part: impl Fn(&PartName) -> bool,
    ) -> Vec<String> {
        let mut folders = Vec::new();
        for file in &self.files {
            if let Some((folder, name)) = file.name.to_path().rsplit_once('/')
                && name.eq_ignore_ascii_case(CONTENT_TYPES_ITEM)
                && !is_part(&file.name)
            {
                folders.push(format!("{folder}/"));
            }
        }
        if folders.is_empty() {
            return folders;
        }
        let is_package_xml =
            |path: &str| PartName::from_path(path).is_ok_and(|name| name.is_package_xml());
        self.files.retain(|file| {
            let path = file.name.to_path();
            !folders
                .iter()
                .any(|folder| path.strip_prefix(folder.as_str()).is_some_and(is_package_xml))
        });
        folders
    }

    /// Returns the part name for a path. A path that has no part name is noted as skipped.
    fn name_for(&mut self, path: String) -> Option<PartName> {
        let name = PartName::from_path(&path);
        if let Err(Error::InvalidName { reason, .. }) = name {
            self.skipped.push(Skipped { path, cause: Cause::Name(reason) });
        }
        name.ok()
    }

    fn sorted(mut self) -> Self {
        self.files.sort_unstable_by(|a, b| a.name.as_str().cmp(b.name.as_str()));
        self.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        self.unwanted.sort();
        self
    }
}
