//! Finding the containers in a folder.

use std::path::{Path, PathBuf};

use amlx_fs::{clutter_in, is_litter, is_version_control, real_path};
use opc::folder::Listing;

use super::inputs::is_unpacked;
use crate::scan::{Kind, guess, head_of};
use crate::{Limits, Result};

/// What lies below a folder.
#[derive(Debug, Clone)]
pub struct Survey {
    containers: Vec<PathBuf>,
    holds_documents: bool,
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

    fn within(folder: &Path, boundary: &Path, limits: &Limits) -> Result<Self> {
        let wanted = |path: &str| !is_litter(path) && !path.split('/').any(is_version_control);
        let listing = Listing::of_folder(folder, boundary, limits, wanted)?;

        // What cannot be listed as a file is still named, so that checking it tells why.
        let files = listing.files.iter().map(|file| file.name.to_path());
        let paths = files.chain(listing.skipped.iter().map(|skipped| skipped.path.as_str().into()));
        let mut containers: Vec<PathBuf> = paths
            .filter(|path| has_extension(path, ".amlx"))
            .map(|path| folder.join(&*path))
            .collect();
        containers.sort();

        let mut holds_documents = containers.is_empty() || is_unpacked(&folder.into());
        for file in &listing.files {
            let path = file.name.to_path();
            holds_documents = holds_documents
                || clutter_in(&path).is_none()
                    && (has_extension(&path, ".aml")
                        || guess(&head_of(&file.content)?) == Kind::Caex);
        }
        Ok(Self { containers, holds_documents })
    }

    /// The files whose names end in `.amlx`, in any letter case, by their paths.
    pub fn containers(&self) -> &[PathBuf] {
        &self.containers
    }

    /// Whether there are containers and no CAEX document, so that the folder is no project.
    pub fn holds_only_containers(&self) -> bool {
        !self.holds_documents
    }
}

fn has_extension(path: &str, extension: &str) -> bool {
    path.to_ascii_lowercase().ends_with(extension)
}
