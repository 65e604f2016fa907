//! Keeps compressed data until it is written: in memory at first, and then in a temporary file.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use amlx_fs::write_all_at;

use crate::archive::Extent;
use crate::content::IN_MEMORY;
use crate::{Error, Result};

/// A store for compressed data, which many threads can fill at once.
#[derive(Debug)]
pub(super) struct Spool {
    /// The folder for the temporary file. `None` is the system's folder for such files.
    folder: Option<PathBuf>,
    /// How many bytes have been stored so far.
    stored: AtomicU64,
    /// The temporary file and its length, once the memory is used up.
    overflow: Mutex<Option<(Arc<File>, u64)>>,
}

impl Spool {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, stored: AtomicU64::new(0), overflow: Mutex::new(None) }
    }

    /// Stores `bytes`, and returns where they are.
    pub fn put(&self, bytes: &[u8]) -> Result<Extent> {
        let length = bytes.len() as u64;
        let total = self.stored.fetch_add(length, Ordering::Relaxed) + length;
        if total <= IN_MEMORY || cfg!(target_family = "wasm") {
            return Ok(Extent { bytes: Arc::new(bytes.to_vec()), offset: 0, length });
        }
        let folder = self.folder.clone().unwrap_or_else(std::env::temp_dir);
        let (file, offset) = self.reserve(&folder, length).map_err(Error::writing(&folder))?;
        write_all_at(&file, offset, bytes).map_err(Error::writing(&folder))?;
        Ok(Extent { bytes: file, offset, length })
    }

    /// Reserves `length` bytes at the end of the temporary file, and returns the file and their
    /// offset.
    fn reserve(&self, folder: &Path, length: u64) -> io::Result<(Arc<File>, u64)> {
        let mut overflow = self.overflow.lock().unwrap_or_else(PoisonError::into_inner);
        let (file, end) = match &mut *overflow {
            Some(open) => open,
            none => none.insert((Arc::new(tempfile::tempfile_in(folder)?), 0)),
        };
        *end += length;
        Ok((file.clone(), *end - length))
    }
}
