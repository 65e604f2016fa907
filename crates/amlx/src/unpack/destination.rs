//! The folder that is unpacked into. Files are written to a fresh hidden folder, where no link can
//! be, and moved into place once all of them are whole.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};

use amlx_fs::{folder_of, rename};
use opc::folder::Record;
use opc::{Error, Limits, Result, for_each_chunk};
use tempfile::TempDir;

use super::UnpackOptions;
use super::select::Wanted;

pub(super) struct Destination {
    folder: PathBuf,
    existed: bool,
    /// `None` in a dry run.
    stage: Option<TempDir>,
}

/// `a` and `a/b` for `a/b/c`.
fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(slash, _)| &path[..slash])
}

/// Parents come before their children.
fn all_folders<'a>(paths: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    paths.flat_map(folders_above).collect()
}

fn obstacle(path: &Path, reason: &str) -> Error {
    Error::writing(path)(io::Error::other(reason))
}

impl Destination {
    /// Fails before anything is written if something is in the way.
    pub fn prepare(folder: &Path, files: &[Wanted], options: &UnpackOptions) -> Result<Self> {
        let existed = folder.symlink_metadata().is_ok();
        let folders = all_folders(files.iter().map(|file| file.path.as_str()));
        if existed {
            check_way(folder, &folders, files, options.overwrite)?;
        }
        let mut destination = Self { folder: folder.to_owned(), existed, stage: None };
        if !options.dry_run {
            // Folders above it are made only once all is well.
            let around = folder.ancestors().find(|above| above.exists()).unwrap_or(Path::new("."));
            let stage = tempfile::Builder::new().prefix(".amlx-").tempdir_in(around);
            destination.stage = Some(stage.map_err(Error::writing(folder))?);
            for path in [""].into_iter().chain(folders) {
                fs::create_dir_all(destination.staged(path))
                    .map_err(Error::writing(&folder.join(path)))?;
            }
        }
        Ok(destination)
    }

    /// One level down, so that the folder that is moved has ordinary permissions.
    fn staged(&self, path: &str) -> PathBuf {
        self.stage.iter().map(TempDir::path).chain([Path::new("files"), Path::new(path)]).collect()
    }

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

    /// Records the files that packing would take for clutter, beside those of earlier runs. Gives the
    /// record's path, if one is needed.
    pub fn write_record(
        &self,
        paths: &[String],
        is_referenced: &HashSet<String>,
        limits: &Limits,
    ) -> Result<Option<String>> {
        let mut record = Record::of_folder(&self.folder, limits)?;
        let mut has_news = false;
        for path in paths.iter().filter(|&path| !is_referenced.contains(path)) {
            has_news |= record.add(path);
        }
        if !has_news || self.stage.is_none() {
            return Ok(None);
        }
        let (name, text) = record.to_file();
        self.write(&name, &mut text.as_bytes())?;
        Ok(Some(name))
    }

    pub fn commit<'a>(self, mut paths: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        if self.stage.is_none() {
            return Ok(());
        }
        if !self.existed {
            fs::create_dir_all(folder_of(&self.folder)).map_err(Error::writing(&self.folder))?;
            return rename(&self.staged(""), &self.folder).map_err(Error::writing(&self.folder));
        }
        for folder in all_folders(paths.clone()).into_iter().map(|path| self.folder.join(path)) {
            fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        }
        // A rename replaces a link itself, never what it leads to.
        paths.try_for_each(|path| {
            let to = self.folder.join(path);
            rename(&self.staged(path), &to).map_err(Error::writing(&to))
        })
    }
}

fn check_way(
    root: &Path,
    folders: &BTreeSet<&str>,
    files: &[Wanted],
    overwrite: bool,
) -> Result<()> {
    if !root.is_dir() {
        return Err(obstacle(root, "it is not a folder"));
    }
    for path in folders.iter().map(|folder| root.join(folder)) {
        match path.symlink_metadata() {
            Ok(found) if found.is_symlink() => {
                return Err(obstacle(&path, "it is a link, and links are not followed"));
            }
            Ok(found) if !found.is_dir() => {
                return Err(obstacle(&path, "a file is in the way of a folder"));
            }
            _ => {}
        }
    }
    for path in files.iter().map(|file| root.join(&file.path)) {
        match path.symlink_metadata() {
            Ok(found) if found.is_dir() => {
                return Err(obstacle(&path, "a folder is in the way of a file"));
            }
            Ok(_) if !overwrite => return Err(Error::Exists(path)),
            _ => {}
        }
    }
    Ok(())
}
