//! The folder that a container is unpacked into.
//!
//! Files are first written to a new hidden folder, the staging folder, which cannot hold any link.
//! They are moved into place only when all of them are complete.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};

use amlx_fs::{folder_of, rename};
use opc::folder::Record;
use opc::toolkit::for_each_chunk;
use opc::{Error, Limits, Result};
use tempfile::TempDir;

use super::UnpackOptions;
use super::select::SelectedFile;

pub(super) struct Destination {
    folder: PathBuf,
    /// Whether `folder` existed before unpacking began.
    existed: bool,
    /// The folder that files are written to first. A dry run has none.
    staging_folder: Option<TempDir>,
}

/// Returns the folders that lead to a path: `a` and `a/b` for `a/b/c`.
fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(slash, _)| &path[..slash])
}

/// Returns the folders that lead to any of the paths. Parents come before their children.
fn all_folders<'a>(paths: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    paths.flat_map(folders_above).collect()
}

/// Returns the error for a path that cannot be written, because something is in the way.
fn obstacle(path: &Path, reason: &str) -> Error {
    Error::writing(path)(io::Error::other(reason))
}

impl Destination {
    /// Creates the staging folder. If something is in the way of a file, this fails before anything
    /// is written.
    pub fn prepare(folder: &Path, files: &[SelectedFile], options: &UnpackOptions) -> Result<Self> {
        let existed = folder.symlink_metadata().is_ok();
        let folders = all_folders(files.iter().map(|file| file.path.as_str()));
        if existed {
            require_no_obstacle(folder, &folders, files, options.overwrite)?;
        }
        let mut destination = Self { folder: folder.to_owned(), existed, staging_folder: None };
        if !options.dry_run {
            // Missing parent folders are created only by `commit`, so that a failure leaves none.
            let existing_ancestor =
                folder.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(Path::new("."));
            let staging_folder =
                tempfile::Builder::new().prefix(".amlx-").tempdir_in(existing_ancestor);
            destination.staging_folder = Some(staging_folder.map_err(Error::writing(folder))?);
            for path in std::iter::once("").chain(folders) {
                fs::create_dir_all(destination.staged(path))
                    .map_err(Error::writing(&folder.join(path)))?;
            }
        }
        Ok(destination)
    }

    /// Returns where a file lies within the staging folder. The files lie one level down, so
    /// that the folder that is moved into place has ordinary permissions.
    fn staged(&self, path: &str) -> PathBuf {
        let root = self.staging_folder.as_ref().map_or(Path::new(""), TempDir::path);
        root.join("files").join(path)
    }

    /// Writes one file into the staging folder. A file that cannot be written completely is
    /// removed.
    pub fn write(&self, path: &str, source: &mut dyn BufRead) -> Result<()> {
        let staged = self.staged(path);
        let failed = |error| Error::writing(&self.folder.join(path))(error);
        let mut file = File::create_new(&staged).map_err(failed)?;
        let copied = for_each_chunk(source, |chunk| file.write_all(chunk).map_err(failed));
        if copied.is_err() {
            drop(file);
            fs::remove_file(&staged).map_err(failed)?;
        }
        copied
    }

    /// Records the unpacked files that packing would otherwise ignore, in addition to the files of
    /// earlier runs. Returns the path of the record, if a record had to be written.
    pub fn write_record(
        &self,
        paths: &[String],
        needs_no_record: &HashSet<String>,
        limits: &Limits,
    ) -> Result<Option<String>> {
        let mut record = Record::of_folder(&self.folder, limits)?;
        let mut has_changed = false;
        for path in paths.iter().filter(|&path| !needs_no_record.contains(path)) {
            has_changed |= record.add(path);
        }
        if !has_changed || self.staging_folder.is_none() {
            return Ok(None);
        }
        let (name, text) = record.to_file();
        self.write(&name, &mut text.as_bytes())?;
        Ok(Some(name))
    }

    /// Moves the files from the staging folder into place.
    pub fn commit(self, paths: &[&str]) -> Result<()> {
        if self.staging_folder.is_none() {
            return Ok(());
        }
        if !self.existed {
            fs::create_dir_all(folder_of(&self.folder)).map_err(Error::writing(&self.folder))?;
            return rename(&self.staged(""), &self.folder).map_err(Error::writing(&self.folder));
        }
        for folder in
            all_folders(paths.iter().copied()).into_iter().map(|path| self.folder.join(path))
        {
            fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        }
        // A rename replaces a link itself, never what it leads to.
        for path in paths {
            let target = self.folder.join(path);
            rename(&self.staged(path), &target).map_err(Error::writing(&target))?;
        }
        Ok(())
    }
}

/// Fails if something in the existing folder `root` is in the way of the folders or the files.
fn require_no_obstacle(
    root: &Path,
    folders: &BTreeSet<&str>,
    files: &[SelectedFile],
    overwrite: bool,
) -> Result<()> {
    if !root.is_dir() {
        return Err(obstacle(root, "it is not a folder"));
    }
    for path in folders.iter().map(|folder| root.join(folder)) {
        let Ok(metadata) = path.symlink_metadata() else { continue };
        if metadata.is_symlink() {
            return Err(obstacle(&path, "it is a link, and links are not followed"));
        }
        if !metadata.is_dir() {
            return Err(obstacle(&path, "a file is in the way of a folder"));
        }
    }
    for path in files.iter().map(|file| root.join(&file.path)) {
        let Ok(metadata) = path.symlink_metadata() else { continue };
        if metadata.is_dir() {
            return Err(obstacle(&path, "a folder is in the way of a file"));
        }
        if !overwrite {
            return Err(Error::Exists(path));
        }
    }
    Ok(())
}
