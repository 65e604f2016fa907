//! Reading and writing at an offset. Clones of a `File` share one position, so threads cannot seek.

use std::fs::File;
use std::io;

/// Bytes that many threads can read at once.
pub trait ReadAt {
    /// Reads bytes at `offset` into `out`, and returns their number. The number is 0 at the end.
    ///
    /// # Errors
    ///
    /// Returns the error of the underlying source.
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize>;

    /// Fills `out` with the bytes at `offset`.
    ///
    /// # Errors
    ///
    /// Fails as [`read_at`](Self::read_at) does, and with [`io::ErrorKind::UnexpectedEof`] if the bytes end too soon.
    fn read_exact_at(&self, mut offset: u64, mut out: &mut [u8]) -> io::Result<()> {
        while !out.is_empty() {
            let read = self.read_at(offset, out)?;
            if read == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            offset += read as u64;
            out = &mut out[read..];
        }
        Ok(())
    }
}

impl ReadAt for [u8] {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        let Ok(start) = usize::try_from(offset) else { return Ok(0) };
        let mut rest = self.get(start..).unwrap_or_default();
        io::Read::read(&mut rest, out)
    }
}

impl ReadAt for Vec<u8> {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        self.as_slice().read_at(offset, out)
    }
}

impl ReadAt for File {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        system::read_at(self, out, offset)
    }
}

/// Writes all of `bytes` at `offset`.
///
/// # Errors
///
/// Returns the error of the system, or [`io::ErrorKind::WriteZero`] if the file accepts no more bytes.
pub fn write_all_at(file: &File, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let written = system::write_at(file, bytes, offset)?;
        if written == 0 {
            return Err(io::ErrorKind::WriteZero.into());
        }
        offset += written as u64;
        bytes = &bytes[written..];
    }
    Ok(())
}

#[cfg(unix)]
mod system {
    use std::os::unix::fs::FileExt;

    use super::{File, io};

    pub fn read_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<usize> {
        file.read_at(out, offset)
    }

    pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
        file.write_at(bytes, offset)
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::fs::FileExt;

    use super::{File, io};

    pub fn read_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<usize> {
        file.seek_read(out, offset)
    }

    pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
        file.seek_write(bytes, offset)
    }
}

/// Systems such as WebAssembly have no files, so these functions are never called there.
#[cfg(not(any(unix, windows)))]
mod system {
    use super::{File, io};

    pub fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<usize> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn write_at(_: &File, _: &[u8], _: u64) -> io::Result<usize> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
