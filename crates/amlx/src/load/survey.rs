//! Finding the containers in a folder.

use std::path::{Path, PathBuf};

use amlx_fs::{Entry, Walk, clutter_in, is_litter, is_version_control, real_path};
use opc::folder::Listing;

use super::inputs::is_unpacked;
use crate::scan::{Kind, guess, head_of};
use crate::source::Source;
use crate::{Input, Limit, Limits, NotSeen, Result};

/// What lies below a folder.
#[derive(Debug, Clone)]
pub struct Survey {
    containers: Vec<PathBuf>,
    holds_documents: bool,
    not_seen: Vec<NotSeen>,
}

impl Survey {
    /// Looks through a folder and all below it, but for litter and the data of version control.
    pub fn of(folder: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let folder = folder.as_ref();
        let real = real_path(folder).map_err(opc::Error::reading(folder))?;
        Self::within(folder, &real, limits)
    }

    /// The same, and through the folders that links lead to, wherever those lie.
    pub fn following_links(folder: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let folder = folder.as_ref();
        let real = real_path(folder).map_err(opc::Error::reading(folder))?;
        Self::within(folder, real.ancestors().last().unwrap_or(&real), limits)
    }

    /// The survey of a folder that [holds only containers](Self::holds_only_containers), and so stands
    /// for them in a check. It follows links. `None` for any other input.
    pub fn of_containers_alone(input: &Input, limits: &Limits) -> Result<Option<Self>> {
        if !input.is_folder() || is_unpacked(input) {
            return Ok(None);
        }
        if let Source::Files(files) = &input.0 {
            input.require_distinct_paths()?;
            let survey = Self::of_listing(Path::new(""), &Listing::of_files(files, is_wanted))?;
            return Ok(Some(survey).filter(Self::holds_only_containers));
        }
        let folder = input.name();
        // What keeps a folder from being listed is told when it is read as a project.
        if shows_a_document(folder, limits)
            || !Self::of(folder, limits).is_ok_and(|survey| survey.holds_only_containers())
        {
            return Ok(None);
        }
        Self::following_links(folder, limits).map(Some)
    }

    fn within(folder: &Path, boundary: &Path, limits: &Limits) -> Result<Self> {
        let listing = Listing::of_folder(folder, boundary, limits, is_wanted)?;
        let mut survey = Self::of_listing(folder, &listing)?;
        survey.holds_documents |= is_unpacked(&folder.into());
        for skipped in &listing.skipped {
            if !is_container(&skipped.path) && folder.join(&skipped.path).is_symlink() {
                let path = folder.join(&skipped.path);
                survey.not_seen.push(NotSeen::new(path.to_string_lossy(), skipped.reason()));
            }
        }
        Ok(survey)
    }

    fn of_listing(folder: &Path, listing: &Listing) -> Result<Self> {
        // What cannot be listed as a file is still named, so that checking it tells why.
        let files = listing.files.iter().map(|file| file.name.to_path());
        let paths = files.chain(listing.skipped.iter().map(|skipped| skipped.path.as_str().into()));
        let mut containers: Vec<PathBuf> =
            paths.filter(|path| is_container(path)).map(|path| folder.join(&*path)).collect();
        containers.sort();

        if containers.is_empty() {
            return Ok(Self { containers, holds_documents: true, not_seen: Vec::new() });
        }
        let mut not_seen = Vec::new();
        for file in &listing.files {
            let path = file.name.to_path();
            // One document is enough to show a project, so only the first is sought by its content.
            let is_document = clutter_in(&path).is_none()
                && (has_extension(&path, ".aml")
                    || not_seen.is_empty() && guess(&head_of(&file.content)?) == Kind::Caex);
            if is_document {
                let reason = "it is a loose document, and only containers are checked here";
                not_seen.push(NotSeen::new(folder.join(&*path).to_string_lossy(), reason));
            }
        }
        let holds_documents = !not_seen.is_empty();
        Ok(Self { containers, holds_documents, not_seen })
    }

    /// The files whose names end in `.amlx` or `.mtp`, in any letter case, by their paths.
    pub fn containers(&self) -> &[PathBuf] {
        &self.containers
    }

    /// The loose CAEX documents, and the links that were not followed. There may be further containers behind those.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.not_seen
    }

    /// Whether there are containers and no CAEX document, so that the folder is no project.
    pub fn holds_only_containers(&self) -> bool {
        !self.holds_documents
    }
}

fn is_wanted(path: &str) -> bool {
    !is_litter(path) && !path.split('/').any(is_version_control)
}

fn is_container(path: &str) -> bool {
    has_extension(path, ".amlx") || has_extension(path, ".mtp")
}

/// Stops at the first document, so that a project is not listed twice.
fn shows_a_document(folder: &Path, limits: &Limits) -> bool {
    let Ok(real) = real_path(folder) else { return false };
    let walk = Walk::new(folder, &real, |path| clutter_in(path).is_none());
    walk.take(limits.count(Limit::Parts)).flatten().any(
        |entry| matches!(entry, Entry::File { relative, .. } if has_extension(&relative, ".aml")),
    )
}

fn has_extension(path: &str, extension: &str) -> bool {
    path.to_ascii_lowercase().ends_with(extension)
}
