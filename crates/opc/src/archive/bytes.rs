//! Gives many threads random access to the bytes of an archive.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use amlx_fs::ReadAt;

/// Bytes that many threads can read, each at its own offset.
pub(crate) type Bytes = Arc<dyn ReadAt + Send + Sync>;

/// Allows reads at any offset from a reader that has only one position.
pub(crate) struct Locked<R>(pub Mutex<R>);

impl<R: Read + Seek> ReadAt for Locked<R> {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        let mut reader = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        reader.seek(SeekFrom::Start(offset))?;
        reader.read(out)
    }
}

/// The size of a scanner's buffer.
const BLOCK: u64 = 32 * 1024;

/// A buffered reader whose seeks keep the buffer, so that walking headers costs few system calls.
pub(crate) struct Scanner {
    bytes: Bytes,
    length: u64,
    /// The offset of the next byte to read.
    pub position: u64,
    /// The buffered bytes, which start at the offset `block_start`.
    block: Vec<u8>,
    block_start: u64,
}

impl Scanner {
    pub fn new(bytes: Bytes, length: u64) -> Self {
        Self { bytes, length, position: 0, block: Vec::new(), block_start: 0 }
    }

    /// Reads up to `length` bytes at `offset`, and moves the position past them.
    pub fn bytes_at(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        self.position = offset;
        let mut bytes = Vec::with_capacity(length);
        self.take(length as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl BufRead for Scanner {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.length {
            return Ok(&[]);
        }
        let buffered = self.block_start..self.block_start + self.block.len() as u64;
        if !buffered.contains(&self.position) {
            self.block.resize(BLOCK.min(self.length - self.position) as usize, 0);
            self.block_start = self.position;
            if let Err(error) = self.bytes.read_exact_at(self.position, &mut self.block) {
                // The block holds no valid bytes now, so no position may fall within it.
                self.block_start = self.length;
                return Err(error);
            }
        }
        Ok(&self.block[(self.position - self.block_start) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount as u64;
    }
}

impl Read for Scanner {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        crate::chunks::read_buffered(self, out)
    }
}

impl Seek for Scanner {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(delta) => self.length.checked_add_signed(delta),
            SeekFrom::Current(delta) => self.position.checked_add_signed(delta),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
