//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};
use crate::real_path::unbounded;
use crate::rename::{patiently, rename};

/// Written beside its destination under a hidden name, and removed unless it is committed.
#[derive(Debug)]
pub struct AtomicFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    replaces: bool,
}

impl AtomicFile {
    /// Fails where creating would for a reason known beforehand. Gives the file that would be
    /// written, which for a link is the one that it leads to.
    pub fn check_destination(destination: &Path, replaces: bool) -> Result<PathBuf> {
        let refuse = |reason| Err(Error::writing(destination)(io::Error::other(reason)));
        let file = follow_links(destination).map_err(Error::writing(destination))?;
        match file.metadata() {
            Ok(existing) if !existing.is_file() => refuse("it is not a regular file"),
            Ok(_) if !replaces => Err(Error::Exists(destination.to_owned())),
            _ if !folder_of(&file).is_dir() => refuse("its folder does not exist"),
            _ => Ok(file),
        }
    }

    /// Starts the file. Without `replaces`, a destination that exists is an error.
    pub fn create(destination: &Path, replaces: bool) -> Result<Self> {
        let destination = &Self::check_destination(destination, replaces)?;
        // tempfile hands its paths to Windows as they are.
        let folder = unbounded(folder_of(destination)).map_err(Error::writing(destination))?;
        // Opened as any file is, it gets ordinary permissions rather than tempfile's private ones.
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let temporary =
            tempfile::Builder::new().prefix(".amlx-").suffix(".tmp").make_in(folder, open);
        let temporary = temporary.map_err(Error::writing(destination))?;
        if let Some(old) = destination.symlink_metadata().ok().filter(fs::Metadata::is_file)
            && !cfg!(windows)
        {
            temporary
                .as_file()
                .set_permissions(old.permissions())
                .map_err(Error::writing(destination))?;
        }
        Ok(Self { temporary, destination: destination.to_owned(), replaces })
    }

    /// The folder that it is written in.
    pub fn folder(&self) -> &Path {
        folder_of(&self.destination)
    }

    /// Syncs the file, and puts it in place in one step.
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
        // Makes the rename durable. Windows and some network file systems cannot, and the file is whole anyway.
        _ = File::open(folder_of(&destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Fails if a file has appeared at the destination meanwhile.
fn place_new(staged: TempPath, destination: &Path) -> io::Result<()> {
    let destination = unbounded(destination)?;
    let mut waiting = Some(staged);
    patiently(|| match waiting.take().map(|staged| staged.persist_noclobber(&destination)) {
        Some(Err(failure)) => {
            waiting = Some(failure.path);
            Err(failure.error)
        }
        _ => Ok(()),
    })
}

/// Unlike `canonicalize`, this also follows a link to a file that is yet to be written.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("it is a link that leads in a circle"))
}

/// The folder that holds `path`; `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let named = |error: io::Error| {
            io::Error::new(error.kind(), Error::Write(self.destination.clone(), error))
        };
        self.temporary.as_file_mut().write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
