//! Keeping compressed data until its turn comes: in memory at first, then in a nameless file.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use amlx_fs::write_all_at;

use crate::archive::Extent;
use crate::content::IN_MEMORY;
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct Spool {
    folder: Option<PathBuf>,
    offered: AtomicU64,
    /// The file and its length.
    overflow: Mutex<Option<(Arc<File>, u64)>>,
}

impl Spool {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, offered: AtomicU64::new(0), overflow: Mutex::new(None) }
    }

    pub fn put(&self, bytes: &[u8]) -> Result<Extent> {
        let length = bytes.len() as u64;
        if self.offered.fetch_add(length, Ordering::Relaxed) + length <= IN_MEMORY
            || cfg!(target_family = "wasm")
        {
            return Ok(Extent { bytes: Arc::new(bytes.to_vec()), offset: 0, length });
        }
        let folder = self.folder.clone().unwrap_or_else(std::env::temp_dir);
        let (file, offset) = self.reserve(&folder, length).map_err(Error::writing(&folder))?;
        write_all_at(&file, offset, bytes).map_err(Error::writing(&folder))?;
        Ok(Extent { bytes: file, offset, length })
    }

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
