//! Inputs that are read again later, and must then be what they were when they were opened.

use std::fs::File;
use std::path::Path;
use std::time::SystemTime;

use amlx::opc::{self, Content};
use amlx::{Error, Input, Result};

/// A container up to this size is copied to memory. Writing over its file then does not change it.
const LARGEST_COPY: u64 = 16 << 20;

/// An input that gives the same bytes later, or else fails.
pub struct HeldInput {
    input: Input,
    /// A larger file, with the stamp that the file had when it was opened.
    watched: Option<(File, Stamp)>,
}

/// The size of a file and the time of its last change.
type Stamp = (u64, Option<SystemTime>);

impl HeldInput {
    /// Holds a container's file. Any other input is kept as it is.
    pub fn new(input: Input) -> Result<Self> {
        match input.path() {
            Some(path) if path.is_file() && input.is_archive()? => {
                Ok(Self::of_file(path).map_err(opc::Error::reading(path))?)
            }
            _ => Ok(Self::unwatched(input)),
        }
    }

    pub fn unwatched(input: Input) -> Self {
        Self { input, watched: None }
    }

    fn of_file(path: &Path) -> std::io::Result<Self> {
        let file = File::open(path)?;
        let stamp = stamp_of(&file)?;
        let (size, _) = stamp;
        if size <= LARGEST_COPY {
            return Ok(Self::unwatched(Input::bytes(path, std::fs::read(path)?)));
        }
        let input = Input::content(path, Content::from_source(file.try_clone()?, size));
        Ok(Self { input, watched: Some((file, stamp)) })
    }

    /// Returns the input. Fails if its file has been written over.
    pub fn input(&self) -> Result<Input> {
        if let Some((file, stamp)) = &self.watched
            && stamp_of(file)? != *stamp
        {
            let name = self.input.title();
            return Err(Error::Usage(format!("{name} has been written over since it was opened")));
        }
        Ok(self.input.clone())
    }
}

fn stamp_of(file: &File) -> std::io::Result<Stamp> {
    let metadata = file.metadata()?;
    Ok((metadata.len(), metadata.modified().ok()))
}
