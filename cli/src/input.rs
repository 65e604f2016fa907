//! Opens the inputs that the command line names: paths, wildcards, pipes, and `-` for standard
//! input.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use amlx::{Error, Limits, Result};

use crate::wildcards::expand;

/// How long to wait for a program to open the other end of a named pipe.
const PIPE_TIMEOUT: Duration = Duration::from_secs(3);

/// Something to read, with the label that messages use for it.
pub struct Input {
    pub source: amlx::Input,
    pub label: String,
}

impl Input {
    pub fn new(path: &Path, limits: &Limits) -> Result<Self> {
        let source = if path.as_os_str() == "-" {
            if io::stdin().is_terminal() {
                return Err(Error::Usage(
                    "`-` reads from standard input, which is a terminal".to_owned(),
                ));
            }
            amlx::Input::reader("stdin", io::stdin().lock(), limits)?
        } else if is_pipe(path) {
            amlx::Input::reader("pipe", open_pipe(path)?, limits)?
        } else {
            path.into()
        };
        Ok(Self { source, label: path.display().to_string() })
    }

    /// Opens the input of a command that takes one path. A wildcard must match only one path.
    pub fn single(path: &Path, limits: &Limits) -> Result<Self> {
        match expand(&[path.to_owned()]).as_slice() {
            [only] => Self::new(only, limits),
            several => Err(Error::Usage(format!(
                "{} matches {} paths, and this command takes one",
                path.display(),
                several.len()
            ))),
        }
    }

    /// Expands the wildcards in `paths`, and opens each input.
    pub fn all(paths: &[PathBuf], limits: &Limits) -> Result<Vec<Self>> {
        expand(paths).iter().map(|path| Self::new(path, limits)).collect()
    }

    /// Returns the name of the input in an HTML report.
    pub fn title(&self) -> String {
        if self.is_stream() { "standard input".to_owned() } else { self.source.title() }
    }

    pub fn is_stream(&self) -> bool {
        self.source.path().is_none()
    }
}

/// Restores the final backslash of a folder. PowerShell completes a folder as `'My Plant\'`, and a
/// program on Windows receives that as `My Plant"`.
pub fn restore_backslash(argument: &mut OsString) {
    let Some(text) = argument.to_str().and_then(|text| text.strip_suffix('"')) else { return };
    let value = text.rsplit_once('=').map_or(text, |(_, value)| value);
    if Path::new(text).is_dir() || Path::new(value).is_dir() {
        *argument = format!(r"{text}\").into();
    }
}

#[cfg(unix)]
fn is_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|metadata| metadata.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_pipe(path: &Path) -> bool {
    path.to_string_lossy().starts_with(r"\\.\pipe\")
}

/// Opens a named pipe, with a timeout. Opening waits for a writer, and a pipe that only happens to
/// be in a folder never gets a writer.
fn open_pipe(path: &Path) -> Result<File> {
    let (sender, receiver) = mpsc::channel();
    let owned_path = path.to_owned();
    std::thread::spawn(move || sender.send(File::open(owned_path)));
    let opened = match receiver.recv_timeout(PIPE_TIMEOUT) {
        Ok(opened) => opened,
        Err(_) => Err(io::Error::other("it is not a regular file, and nothing writes to it")),
    };
    Ok(opened.map_err(amlx::opc::Error::reading(path))?)
}
