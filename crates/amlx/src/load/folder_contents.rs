//! Finding the containers in a folder.

use std::path::{Path, PathBuf};

use amlx_fs::{Entry, Walk, ignored_prefix, is_junk, is_version_control, real_path};
use opc::folder::Listing;

use super::inputs::is_unpacked;
use crate::scan::{Kind, guess, head_of};
use crate::source::Source;
use crate::{Input, Limit, Limits, NotSeen, Result};

/// The earlier name of [`FolderContents`].
#[deprecated(note = "use `FolderContents`")]
pub type Survey = FolderContents;

/// The containers below a folder, and the other files there that a check of those containers leaves out.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::fs::write(folder.path().join("cell.amlx"), "")?;
/// let contents = amlx::FolderContents::of(&folder, &Default::default())?;
/// assert_eq!(contents.containers(), [folder.path().join("cell.amlx")]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct FolderContents {
    containers: Vec<PathBuf>,
    holds_documents: bool,
    not_seen: Vec<NotSeen>,
    other_files: Vec<String>,
}

impl FolderContents {
    /// Lists a folder and all folders below it. Junk files and the data of version control are left out.
    ///
    /// # Errors
    ///
    /// Fails if a folder cannot be listed, a file cannot be read, or a limit is exceeded.
    pub fn of(folder: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let folder = folder.as_ref();
        let real = real_path(folder).map_err(opc::Error::reading(folder))?;
        Self::within(folder, &real, limits)
    }

    /// As [`of`](Self::of), and also lists the folders that links lead to, wherever those are.
    ///
    /// # Errors
    ///
    /// Fails where [`of`](Self::of) does.
    pub fn following_links(folder: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let folder = folder.as_ref();
        let real = real_path(folder).map_err(opc::Error::reading(folder))?;
        Self::within(folder, real.ancestors().last().unwrap_or(&real), limits)
    }

    /// Lists a folder that [holds only containers](Self::holds_only_containers), and follows links.
    /// A check of such a folder is a check of these containers. Returns `None` for any other input.
    ///
    /// # Errors
    ///
    /// Fails where [`of`](Self::of) does, and if two different files in memory have the same path.
    pub fn of_containers_alone(input: &Input, limits: &Limits) -> Result<Option<Self>> {
        if !input.is_folder() || is_unpacked(input) {
            return Ok(None);
        }
        if let Source::Files { files, .. } = &input.0 {
            input.require_distinct_paths()?;
            let contents = Self::of_listing(Path::new(""), &Listing::of_files(files, is_wanted))?;
            return Ok(if contents.holds_only_containers() { Some(contents) } else { None });
        }
        let folder = input.name();
        // An error in listing the folder is reported later, when the folder is read as a project.
        if shows_a_document(folder, limits)
            || !Self::of(folder, limits).is_ok_and(|contents| contents.holds_only_containers())
        {
            return Ok(None);
        }
        Self::following_links(folder, limits).map(Some)
    }

    /// Lists `folder`, and follows only the links that stay within `boundary`.
    fn within(folder: &Path, boundary: &Path, limits: &Limits) -> Result<Self> {
        let listing = Listing::of_folder(folder, boundary, limits, is_wanted)?;
        let mut contents = Self::of_listing(folder, &listing)?;
        contents.holds_documents |= is_unpacked(&folder.into());
        for skipped in &listing.skipped {
            let path = folder.join(&skipped.path);
            if !is_container(&skipped.path) && path.is_symlink() {
                contents.not_seen.push(NotSeen::new(path.to_string_lossy(), skipped.reason()));
            }
        }
        Ok(contents)
    }

    fn of_listing(folder: &Path, listing: &Listing) -> Result<Self> {
        // A container that the listing has skipped is still named, so that its check gives the reason.
        let files = listing.files.iter().map(|file| file.name.to_path());
        let paths = files.chain(listing.skipped.iter().map(|skipped| skipped.path.as_str().into()));
        let mut containers: Vec<PathBuf> =
            paths.filter(|path| is_container(path)).map(|path| folder.join(&*path)).collect();
        containers.sort();

        if containers.is_empty() {
            return Ok(Self {
                containers,
                holds_documents: true,
                not_seen: Vec::new(),
                other_files: Vec::new(),
            });
        }
        let mut not_seen = Vec::new();
        for file in &listing.files {
            let path = file.name.to_path();
            // One document is enough to show a project, so only the first is sought by its content.
            let is_document = ignored_prefix(&path).is_none()
                && (has_extension(&path, ".aml")
                    || not_seen.is_empty() && guess(&head_of(&file.content)?) == Kind::Caex);
            if is_document {
                let reason = "it is a loose document, and only containers are checked here";
                not_seen.push(NotSeen::new(folder.join(&*path).to_string_lossy(), reason));
            }
        }
        let holds_documents = !not_seen.is_empty();
        let paths = listing.files.iter().map(|file| file.name.to_path().into_owned());
        let other_files =
            paths.filter(|path| !is_container(path) && ignored_prefix(path).is_none()).collect();
        Ok(Self { containers, holds_documents, not_seen, other_files })
    }

    /// Returns the files beside the containers, by their paths within the folder.
    pub fn other_files(&self) -> &[String] {
        &self.other_files
    }

    /// Returns the paths of the files whose names end in `.amlx` or `.mtp`, in any letter case, sorted.
    pub fn containers(&self) -> &[PathBuf] {
        &self.containers
    }

    /// Returns the loose CAEX documents and the links that were not followed. Such a link may hide further containers.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.not_seen
    }

    /// Whether there are containers and no CAEX document, so that the folder is no project.
    pub fn holds_only_containers(&self) -> bool {
        !self.holds_documents
    }
}

fn is_wanted(path: &str) -> bool {
    !is_junk(path) && !path.split('/').any(is_version_control)
}

fn is_container(path: &str) -> bool {
    has_extension(path, ".amlx") || has_extension(path, ".mtp")
}

/// Whether the folder holds an `.aml` file. The walk stops at the first one, so that a project is not listed twice.
fn shows_a_document(folder: &Path, limits: &Limits) -> bool {
    let Ok(real) = real_path(folder) else { return false };
    let walk = Walk::new(folder, &real, |path| ignored_prefix(path).is_none());
    walk.take(limits.count(Limit::Parts)).flatten().any(
        |entry| matches!(entry, Entry::File { relative, .. } if has_extension(&relative, ".aml")),
    )
}

fn has_extension(path: &str, extension: &str) -> bool {
    path.to_ascii_lowercase().ends_with(extension)
}
