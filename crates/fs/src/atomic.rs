//! Writing a file so that it appears complete or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};
use crate::real_path::long_path;
use crate::rename::{rename, retry_while_held_open};

/// A file that appears at its destination only when it is complete.
///
/// The file is written beside its destination under a hidden name. If it is dropped without a call of
/// [`commit`](Self::commit), it is removed.
///
/// ```
/// use std::io::Write;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("note.txt");
/// let mut file = amlx_fs::AtomicFile::create(&path, false)?;
/// file.write_all(b"hello")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"hello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    /// Whether a file that exists at the destination may be replaced.
    replaces: bool,
}

impl AtomicFile {
    /// Checks in advance that a file can be created at `destination`, and returns the path that would be
    /// written. If `destination` is a link, that path is the target of the link.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Exists`] if the file exists and `replaces` is false. Returns [`Error::Write`] if the
    /// destination is not a regular file, if its folder is missing, or if its links cannot be followed.
    pub fn check_destination(destination: &Path, replaces: bool) -> Result<PathBuf> {
        let refuse = |reason| Err(Error::writing(destination)(io::Error::other(reason)));
        let file = follow_links(destination).map_err(Error::writing(destination))?;
        if let Ok(existing) = file.metadata() {
            if !existing.is_file() {
                return refuse("it is not a regular file");
            }
            if !replaces {
                return Err(Error::Exists(destination.to_owned()));
            }
        }
        if !folder_of(&file).is_dir() {
            return refuse("its folder does not exist");
        }
        Ok(file)
    }

    /// Creates the temporary file. `replaces` says whether an existing destination may be replaced.
    ///
    /// # Errors
    ///
    /// Fails as [`check_destination`](Self::check_destination) does, and with [`Error::Write`] if the temporary
    /// file cannot be created.
    pub fn create(destination: &Path, replaces: bool) -> Result<Self> {
        let destination = &Self::check_destination(destination, replaces)?;
        // tempfile hands its paths to Windows as they are.
        let folder = long_path(folder_of(destination)).map_err(Error::writing(destination))?;
        // Opening the file ourselves gives it ordinary permissions. tempfile would make it private.
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let temporary =
            tempfile::Builder::new().prefix(".amlx-").suffix(".tmp").make_in(folder, open);
        let temporary = temporary.map_err(Error::writing(destination))?;
        // A file that replaces another one keeps that file's permissions.
        if !cfg!(windows)
            && let Ok(old) = destination.symlink_metadata()
            && old.is_file()
        {
            temporary
                .as_file()
                .set_permissions(old.permissions())
                .map_err(Error::writing(destination))?;
        }
        Ok(Self { temporary, destination: destination.to_owned(), replaces })
    }

    /// Returns the folder in which the file is written.
    pub fn folder(&self) -> &Path {
        folder_of(&self.destination)
    }

    /// Syncs the file to disk, and moves it to its destination in one step.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Exists`] if a file that may not be replaced has appeared at the destination, and
    /// [`Error::Write`] if syncing or renaming fails.
    pub fn commit(self) -> Result<()> {
        let Self { temporary, destination, replaces } = self;
        temporary.as_file().sync_all().map_err(Error::writing(&destination))?;
        let mut staged = temporary.into_temp_path();
        let placed = if replaces {
            rename(&staged, &destination).map(|()| staged.disable_cleanup(true))
        } else {
            place_new(staged, &destination)
        };
        placed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists(destination.clone()),
            _ => Error::writing(&destination)(error),
        })?;
        // Syncing the folder makes the rename durable. Windows and some network file systems cannot do that.
        // The error is ignored, since the file is complete anyway.
        _ = File::open(folder_of(&destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Moves the temporary file to `destination`. Fails if a file has appeared there meanwhile.
fn place_new(staged: TempPath, destination: &Path) -> io::Result<()> {
    let destination = long_path(destination)?;
    // Each attempt consumes the path, and a failed attempt hands it back.
    let mut waiting = Some(staged);
    retry_while_held_open(|| {
        let Some(staged) = waiting.take() else { return Ok(()) };
        staged.persist_noclobber(&destination).map_err(|failure| {
            waiting = Some(failure.path);
            failure.error
        })
    })
}

/// Returns the final target of a link. Unlike with `canonicalize`, the target need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("it is a link that is part of a loop"))
}

/// Returns the folder that holds `path`. For a bare file name, that is `.`.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let with_path = |error: io::Error| {
            io::Error::new(error.kind(), Error::Write(self.destination.clone(), error))
        };
        self.temporary.as_file_mut().write(bytes).map_err(with_path)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
