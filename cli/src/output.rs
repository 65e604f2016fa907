//! Writes to the output that the command line names: a file, a pipe, a device, or `-` for standard
//! output.

use std::fs::File;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use amlx::opc::toolkit::for_each_chunk;
use amlx::{Error, OutputFile, ReadOptions, Result};
use amlx_fs::AtomicFile;

use crate::console::ignore_closed_pipe;
use crate::interrupt;
use crate::session::Session;

/// Where a command writes its container or its result.
#[derive(Debug, Clone)]
pub enum Output {
    File(PathBuf),
    /// A pipe or a device. It is written directly, without a temporary file.
    Stream(PathBuf),
    Standard,
}

impl Output {
    /// Finds out what `path` names. If that is standard output, `session` prints results to
    /// standard error from now on.
    pub fn new(path: &Path, session: &mut Session) -> Self {
        if ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path.as_os_str() == *name) {
            session.is_stdout_taken = true;
            return Self::Standard;
        }
        if is_pipe_or_device(path) {
            Self::Stream(path.to_owned())
        } else {
            Self::File(path.to_owned())
        }
    }

    /// Returns the name of the output in messages.
    pub fn label(&self) -> String {
        match self {
            Self::File(path) | Self::Stream(path) => path.display().to_string(),
            Self::Standard => "standard output".to_owned(),
        }
    }

    /// Returns the output as the user gave it, for JSON.
    pub fn name(&self) -> String {
        if let Self::Standard = self { "-".to_owned() } else { self.label() }
    }

    /// Fails if a file that is not text would go to a terminal.
    pub fn require_no_terminal(&self, session: &Session) -> Result<()> {
        if matches!(self, Self::Standard) && session.out.is_terminal {
            let message = "`-o -` writes a binary file to standard output, which is a terminal";
            return Err(Error::Usage(message.to_owned()));
        }
        Ok(())
    }

    /// Lets `produce` write a file that is not text. The file appears complete or not at all.
    pub fn write_with(
        &self,
        overwrite: bool,
        produce: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Standard => produce(&mut StandardOutput),
            Self::Stream(path) => produce(&mut open_stream(path)?),
            Self::File(path) => interrupt::deferred(|| {
                let mut file = AtomicFile::create(path, overwrite)?;
                produce(&mut file)?;
                if interrupt::cancel_flag().load(Relaxed) {
                    return Err(amlx::opc::Error::Cancelled.into());
                }
                Ok(file.commit()?)
            }),
        }
    }

    /// Opens the output for a container.
    pub fn open(&self, session: &Session) -> Result<amlx::Output> {
        self.require_no_terminal(session)?;
        Ok(match self {
            Self::File(path) => {
                refuse_standard_input(path)?;
                path.into()
            }
            Self::Stream(path) => amlx::Output::writer(open_stream(path)?),
            Self::Standard => amlx::Output::writer(StandardOutput),
        })
    }

    /// Runs `work`, which writes to this output, so that an interruption leaves no temporary file.
    pub fn staging<T>(&self, work: impl FnOnce() -> T) -> T {
        if let Self::File(_) = self { interrupt::deferred(work) } else { work() }
    }

    /// Makes sure that the file to which the shell redirects standard output is not read as an
    /// input.
    pub fn guard_redirection(&self, options: ReadOptions) -> ReadOptions {
        match self {
            Self::Standard => options.output_files(OutputFile::standard_output()),
            _ => options,
        }
    }

    /// Returns the file that an HTML report or another result would replace, and fails early if the
    /// output cannot be written. `is_earlier_output` recognizes an earlier output by its text.
    pub fn file_to_replace(
        &self,
        overwrite: bool,
        is_earlier_output: fn(&str) -> bool,
    ) -> Result<Option<OutputFile>> {
        let path = match self {
            Self::File(path) => path,
            Self::Stream(_) => return Ok(None),
            Self::Standard => return Ok(OutputFile::standard_output()),
        };
        AtomicFile::check_destination(path, overwrite)?;
        refuse_standard_input(path)?;
        Ok(OutputFile::at(path, |path| {
            std::fs::read(path)
                .is_ok_and(|bytes| is_earlier_output(&String::from_utf8_lossy(&bytes)))
        }))
    }

    /// Writes an HTML report, another result or a part. A file appears complete or not at all.
    pub fn write(
        &self,
        mut bytes: impl BufRead,
        overwrite: bool,
        session: &mut Session,
    ) -> Result<()> {
        match self {
            Self::Standard => session.out.copy(bytes)?,
            Self::Stream(path) => _ = io::copy(&mut bytes, &mut open_stream(path)?)?,
            Self::File(path) => interrupt::deferred(|| write_file(path, bytes, overwrite))?,
        }
        Ok(())
    }
}

fn is_pipe_or_device(path: &Path) -> bool {
    // Windows turns a name such as `NUL` into the name of a device, which has no metadata.
    if cfg!(windows)
        && let Ok(absolute) = std::path::absolute(path)
        && absolute.to_string_lossy().starts_with(r"\\.\")
    {
        return true;
    }
    path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Writes a file atomically, and stops if a signal arrives.
fn write_file(path: &Path, mut bytes: impl BufRead, overwrite: bool) -> Result<()> {
    let mut file = AtomicFile::create(path, overwrite)?;
    let is_cancelled = interrupt::cancel_flag();
    for_each_chunk(&mut bytes, |chunk| {
        if is_cancelled.load(Relaxed) {
            return Err(amlx::opc::Error::Cancelled);
        }
        Ok(file.write_all(chunk)?)
    })?;
    Ok(file.commit()?)
}

/// Fails if `path` is the file from which the shell redirects standard input.
fn refuse_standard_input(path: &Path) -> Result<()> {
    match OutputFile::at(path, |_| false) {
        Some(file) => file.require_other_than_standard_input(),
        None => Ok(()),
    }
}

fn open_stream(path: &Path) -> Result<File> {
    Ok(File::options().write(true).open(path).map_err(amlx::opc::Error::writing(path))?)
}

/// Standard output for a container. A pipe that its reader has closed, as `head` does, is not a
/// failure.
struct StandardOutput;

// A reader such as `head` closes the pipe once it has enough. For a pipe that the user names as the
// output, that is an error instead, since the whole result was asked for.
impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        ignore_closed_pipe(io::stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        ignore_closed_pipe(io::stdout().flush())
    }
}
