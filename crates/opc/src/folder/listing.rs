//! The files of a folder, as the parts that they can be.

use std::path::Path;

use amlx_fs::{Entry, Obstacle, Walk};
use amlx_text::{Advice, Setting, advice, quoted};
use rayon::prelude::*;

use crate::identifiers::CONTENT_TYPES_ITEM;
use crate::{Content, Error, Finding, Limit, Limits, PartName, Result, rules};

/// A regular file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Listed {
    /// For its path below the folder.
    pub name: PartName,
    /// Its bytes.
    pub content: Content,
    /// Whether it, or a folder above it, has Windows' hidden attribute.
    pub is_marked_hidden: bool,
}

/// Something in the folder that cannot be a part.
#[derive(Debug, Clone)]
pub struct Skipped {
    /// Below the folder.
    pub path: String,
    cause: Cause,
}

#[derive(Debug, Clone, Copy)]
enum Cause {
    Obstacle(Obstacle),
    /// The rule for part names that its path breaks.
    Name(&'static str),
}

impl Skipped {
    /// The finding that tells of it.
    pub fn finding(&self) -> Finding {
        let (reason, help) = self.reason_and_help();
        Finding::new(rules::SKIPPED_FILE, format!("{} is left out: {reason}", quoted(&self.path)))
            .with_help(help)
    }

    /// Why it cannot be a part.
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

/// What a folder holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// In the order of their names.
    pub files: Vec<Listed>,
    /// What cannot be a part.
    pub skipped: Vec<Skipped>,
    /// What was not wanted; a folder has a slash at its end.
    pub unwanted: Vec<String>,
}

impl Listing {
    /// Lists what `wanted` accepts by its path below `root`. Links are followed as long as they stay
    /// within `boundary`, which is a [real path](amlx_fs::real_path).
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
                    files.extend(
                        listing.name_for(relative).map(|name| (name, path, is_marked_hidden)),
                    );
                }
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

    /// Takes out the package XML of the packages that lie unpacked in folders below, and gives those
    /// folders, as in `a/`. It describes another package, and would be wrong in this one. A folder
    /// whose `[Content_Types].xml` is a part is left as it is.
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
        if !folders.is_empty() {
            self.files.retain(|file| {
                let path = file.name.to_path();
                let mut inner_paths =
                    folders.iter().filter_map(|folder| path.strip_prefix(folder.as_str()));
                !inner_paths
                    .any(|inner| PartName::from_path(inner).is_ok_and(|name| name.is_package_xml()))
            });
        }
        folders
    }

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
