//! Keeping an output from replacing a file that the same run reads.

use std::path::{Path, PathBuf};

use opc::{Content, Package};
use same_file::Handle;

use crate::{Error, Result};

/// A file that is about to be replaced. It is known by what it is, not by its name, so no link
/// and no other spelling hides it.
#[derive(Debug, Clone)]
pub struct OutputFile {
    /// `None` for the file that standard output is redirected to.
    path: Option<PathBuf>,
    /// Only a file of this size has to be compared with it.
    size: u64,
    is_earlier_output: bool,
}

impl OutputFile {
    /// The file at `path`, if there is one. `is_earlier_output` says whether it is of the kind that is
    /// to be written. Such a file, like an empty one, is passed over where it merely lies in a folder.
    pub fn at(path: &Path, is_earlier_output: impl FnOnce(&Path) -> bool) -> Option<Self> {
        let size = path.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let is_earlier_output = size == 0 || is_earlier_output(path);
        Some(Self { path: Some(path.to_owned()), size, is_earlier_output })
    }

    /// The file that standard output is redirected to, if there is one.
    pub fn standard_output() -> Option<Self> {
        let metadata = Handle::stdout().ok()?.as_file().metadata().ok()?;
        let size = metadata.len();
        metadata.is_file().then_some(Self { path: None, size, is_earlier_output: size == 0 })
    }

    /// Whether nothing is lost if it is replaced.
    pub fn is_earlier_output(&self) -> bool {
        self.is_earlier_output
    }

    /// Fails if standard input is redirected from this file.
    pub fn require_other_than_standard_input(&self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        match (Handle::from_path(path), Handle::stdin()) {
            (Ok(own), Ok(input)) if own == input => Err(Error::Usage(format!(
                "{} is both standard input and the output",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    pub(crate) fn is(&self, content: &Content) -> bool {
        let Some(file) = content.path().filter(|_| content.size() == self.size) else {
            return false;
        };
        // Opening a pipe would wait for its other end.
        if !file.is_file() {
            return false;
        }
        let own = self.path.as_ref().map_or_else(Handle::stdout, Handle::from_path);
        matches!((own, Handle::from_path(file)), (Ok(own), Ok(other)) if own == other)
    }

    /// Fails if `content` is this file.
    pub(crate) fn require_other_than(&self, content: &Content) -> Result<()> {
        match content.path().filter(|_| self.is(content)) {
            Some(file) => Err(Error::Usage(format!(
                "{} is both an input and the output: the project needs it, so choose another name",
                file.display()
            ))),
            None => Ok(()),
        }
    }

    /// Fails if it is any item of an unpacked package.
    pub(crate) fn require_outside_of(&self, package: &Package) -> Result<()> {
        let mut items = package.parts().iter().chain(package.package_xml());
        items.try_for_each(|item| self.require_other_than(item.content()))
    }
}
