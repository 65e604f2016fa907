//! Keeping an output from replacing a file that the same run reads.

use std::path::{Path, PathBuf};

use opc::{Content, Package};
use same_file::Handle;

use crate::{Error, Result};

/// A file that is about to be replaced.
///
/// The file is recognised by its identity on disk, so a link or another spelling of its path does not hide it.
#[derive(Debug, Clone)]
pub struct OutputFile {
    /// `None` for the file that standard output is redirected to.
    path: Option<PathBuf>,
    /// Only a file of this size has to be compared with it.
    size: u64,
    /// Whether the file is empty, or of the kind that is about to be written.
    is_earlier_output: bool,
}

impl OutputFile {
    /// Returns the file at `path`, if there is one.
    ///
    /// `is_earlier_output` says whether the file is of the kind that is about to be written. Such a
    /// file, or an empty one, is skipped if it is in an input folder and nothing needs it.
    pub fn at(path: &Path, is_earlier_output: impl FnOnce(&Path) -> bool) -> Option<Self> {
        let size = path.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let is_earlier_output = size == 0 || is_earlier_output(path);
        Some(Self { path: Some(path.to_owned()), size, is_earlier_output })
    }

    /// Returns the file that standard output is redirected to, if there is one.
    pub fn standard_output() -> Option<Self> {
        let metadata = Handle::stdout().ok()?.as_file().metadata().ok()?;
        if !metadata.is_file() {
            return None;
        }
        let size = metadata.len();
        Some(Self { path: None, size, is_earlier_output: size == 0 })
    }

    /// Whether the file can be replaced without loss.
    pub fn is_earlier_output(&self) -> bool {
        self.is_earlier_output
    }

    /// Makes sure that this file is not also standard input.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Usage`] if standard input is redirected from this file.
    pub fn require_other_than_standard_input(&self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        match (Handle::from_path(path), Handle::stdin()) {
            (Ok(output), Ok(input)) if output == input => Err(Error::Usage(format!(
                "{} is both standard input and the output",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    /// Whether `content` is read from this file.
    pub(crate) fn is(&self, content: &Content) -> bool {
        let Some(file) = content.path() else { return false };
        // Only a regular file is opened, since opening a pipe would wait for its other end.
        if content.size() != self.size || !file.is_file() {
            return false;
        }
        let output = self.path.as_ref().map_or_else(Handle::stdout, Handle::from_path);
        matches!((output, Handle::from_path(file)), (Ok(output), Ok(input)) if output == input)
    }

    /// Fails if `content` is read from this file.
    pub(crate) fn require_other_than(&self, content: &Content) -> Result<()> {
        if let Some(file) = content.path()
            && self.is(content)
        {
            return Err(Error::Usage(format!(
                "{} is both an input and the output; the project needs this file, so choose another name for the output",
                file.display()
            )));
        }
        Ok(())
    }

    /// Fails if this file is a part or package XML of an unpacked package.
    pub(crate) fn require_outside_of(&self, package: &Package) -> Result<()> {
        for part in package.parts().iter().chain(package.package_xml()) {
            self.require_other_than(part.content())?;
        }
        Ok(())
    }
}
