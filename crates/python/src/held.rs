//! Inputs that are read again later, and must then be what they were when they were opened.

use std::fs::File;
use std::path::Path;
use std::time::SystemTime;

use amlx::opc::{self, Content};
use amlx::{Error, Input, Result};

/// A container up to this size is copied to memory, where not even writing over its file reaches it.
const COPIED: u64 = 16 << 20;

pub struct Held {
    input: Input,
    /// A larger file, with the size and the time that it had.
    watched: Option<(File, Stamp)>,
}

type Stamp = (u64, Option<SystemTime>);

impl Held {
    /// Holds a container's file. Anything else stays as it is.
    pub fn new(input: Input) -> Result<Self> {
        match input.path() {
            Some(path) if path.is_file() && input.is_archive()? => {
                Ok(Self::of_file(path).map_err(opc::Error::reading(path))?)
            }
            _ => Ok(Self::as_it_is(input)),
        }
    }

    pub fn as_it_is(input: Input) -> Self {
        Self { input, watched: None }
    }

    fn of_file(path: &Path) -> std::io::Result<Self> {
        let file = File::open(path)?;
        let stamp @ (size, _) = stamp_of(&file)?;
        if size <= COPIED {
            return Ok(Self::as_it_is(Input::bytes(path, std::fs::read(path)?)));
        }
        let input = Input::content(path, Content::from_source(file.try_clone()?, size));
        Ok(Self { input, watched: Some((file, stamp)) })
    }

    /// Fails if the file has been written over.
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
