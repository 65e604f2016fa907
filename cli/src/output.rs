//! Outputs on the command line: a file, a pipe or device, or `-` for standard output.

use std::fs::File;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use amlx::opc::for_each_chunk;
use amlx::{Error, OutputFile, ReadOptions, Result};
use amlx_fs::AtomicFile;

use crate::console::unless_closed;
use crate::interrupt;
use crate::session::Session;

#[derive(Debug, Clone)]
pub enum Output {
    File(PathBuf),
    /// A pipe or a device, which is written to as it is.
    Stream(PathBuf),
    Standard,
}

impl Output {
    pub fn new(path: &Path, session: &mut Session) -> Self {
        if ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path.as_os_str() == *name) {
            session.is_output_taken = true;
            return Self::Standard;
        }
        // Windows turns a name such as `NUL` into that of a device, and has no metadata for it.
        let is_device =
            |full: PathBuf| cfg!(windows) && full.to_string_lossy().starts_with(r"\\.\");
        match path.metadata() {
            _ if std::path::absolute(path).is_ok_and(is_device) => Self::Stream(path.to_owned()),
            Ok(found) if !found.is_file() && !found.is_dir() => Self::Stream(path.to_owned()),
            _ => Self::File(path.to_owned()),
        }
    }

    pub fn label(&self) -> String {
        match self {
            Self::File(path) | Self::Stream(path) => path.display().to_string(),
            Self::Standard => "standard output".to_owned(),
        }
    }

    /// As it was given, for scripts.
    pub fn name(&self) -> String {
        if let Self::Standard = self { "-".to_owned() } else { self.label() }
    }

    /// For a container.
    pub fn open(&self, session: &Session) -> Result<amlx::Output> {
        Ok(match self {
            Self::File(path) => {
                refuse_standard_input(path)?;
                path.into()
            }
            Self::Stream(path) => amlx::Output::writer(open_stream(path)?),
            Self::Standard if session.out.is_terminal => {
                let message = "`-o -` writes a container to standard output, which is a terminal";
                return Err(Error::Usage(message.to_owned()));
            }
            Self::Standard => amlx::Output::writer(StandardOutput),
        })
    }

    /// Runs `work`, which writes here, so that an interruption leaves nothing behind.
    pub fn staging<T>(&self, work: impl FnOnce() -> T) -> T {
        if let Self::File(_) = self { interrupt::deferred(work) } else { work() }
    }

    /// Keeps the file that the shell has made of standard output from being read.
    pub fn guard_redirection(&self, options: ReadOptions) -> ReadOptions {
        match (self, OutputFile::standard_output()) {
            (Self::Standard, Some(file)) => options.output_file(file),
            _ => options,
        }
    }

    /// For a page or a result: fails early if it cannot be written, and gives the file that it would
    /// replace. `is_ours` tells an earlier output by its text.
    pub fn replaced(
        &self,
        replaces: bool,
        is_ours: fn(&str) -> bool,
    ) -> Result<Option<OutputFile>> {
        let Self::File(path) = self else {
            return Ok(OutputFile::standard_output().filter(|_| matches!(self, Self::Standard)));
        };
        AtomicFile::check_destination(path, replaces)?;
        refuse_standard_input(path)?;
        Ok(OutputFile::at(path, |path| {
            std::fs::read_to_string(path).is_ok_and(|text| is_ours(&text))
        }))
    }

    /// Writes a page, a result or a part. A file appears whole or not at all.
    pub fn write(
        &self,
        mut bytes: impl BufRead,
        replaces: bool,
        session: &mut Session,
    ) -> Result<()> {
        match self {
            Self::Standard => session.out.copy(bytes)?,
            Self::Stream(path) => _ = io::copy(&mut bytes, &mut open_stream(path)?)?,
            Self::File(path) => interrupt::deferred(|| {
                let (mut file, cancel) =
                    (AtomicFile::create(path, replaces)?, interrupt::cancel_flag());
                for_each_chunk(&mut bytes, |chunk| match cancel.load(Relaxed) {
                    true => Err(amlx::opc::Error::Cancelled),
                    false => Ok(file.write_all(chunk)?),
                })?;
                Result::<()>::Ok(file.commit()?)
            })?,
        }
        Ok(())
    }
}

fn refuse_standard_input(path: &Path) -> Result<()> {
    match OutputFile::at(path, |_| false) {
        Some(file) => file.require_other_than_standard_input(),
        None => Ok(()),
    }
}

fn open_stream(path: &Path) -> Result<File> {
    Ok(File::options().write(true).open(path).map_err(amlx::opc::Error::writing(path))?)
}

/// A reader that has gone away, as `head` does, is no failure.
struct StandardOutput;

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(io::stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(io::stdout().flush())
    }
}
