//! Puts compressed items into a ZIP archive.

use std::cell::Cell;
use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom, Write};

use rayon::prelude::*;
use zip::ZipWriter;
use zip::read::read_zipfile_from_stream;
use zip::result::ZipError;

use super::Compressor;
use crate::archive::local_header_for;
use crate::{Content, Error, PartName, Result};

const BUFFER: usize = 256 << 10;

/// Compresses the items that are not compressed yet, and writes all items in their order.
pub(super) fn emit(
    items: &[(PartName, Content)],
    compressor: &Compressor,
    out: impl Write,
) -> Result<()> {
    let mut items = items.to_vec();
    let uncompressed: Vec<_> =
        items.iter_mut().filter(|(_, content)| !content.is_compressed()).collect();
    uncompressed.into_par_iter().with_max_len(1).try_for_each(|(_, content)| {
        *content = compressor.compress(content, |_| ())?.0;
        Result::<()>::Ok(())
    })?;
    let failure = Cell::new(None);
    let output =
        StreamOutput { out: BufWriter::with_capacity(BUFFER, out), written: 0, failure: &failure };
    let outcome = write_items(ZipWriter::new(output), items, &failure);
    match failure.take() {
        Some(error) => Err(error.into()),
        None => outcome,
    }
}

/// The first error of a [`StreamOutput`].
type DeferredError = Cell<Option<io::Error>>;

fn write_items(
    mut archive: ZipWriter<impl Write + Seek>,
    items: Vec<(PartName, Content)>,
    failure: &DeferredError,
) -> Result<()> {
    for (name, content) in items {
        let Some(item) = content.item() else { continue };
        let data = BufReader::with_capacity(BUFFER.min(item.compressed_size as usize), item.raw()?);
        let header = local_header_for(item.method, item.crc, item.size, item.compressed_size);
        let mut one_item_archive = Cursor::new(header).chain(data);
        if let Some(file) = read_zipfile_from_stream(&mut one_item_archive).map_err(from_zip)? {
            archive.raw_copy_file_rename(file, name.stored_name()).map_err(from_zip)?;
        }
        if let Some(error) = failure.take() {
            failure.set(Some(error));
            break;
        }
    }
    Ok(archive.finish().map_err(from_zip)?.flush()?)
}

fn from_zip(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        other => Error::InvalidPackage(other.to_string()),
    }
}

/// Lets `zip` write plain headers to a stream that cannot seek. All sizes are known beforehand, so
/// `zip` seeks only to learn its position.
///
/// An error is stored in `failure` and not returned, because a `ZipWriter` that cannot finish
/// prints to standard error when it is dropped.
struct StreamOutput<'a, W> {
    out: W,
    written: u64,
    failure: &'a DeferredError,
}

impl<W: Write> StreamOutput<'_, W> {
    /// Runs `action` and stores its error. Does nothing after an earlier error.
    fn attempt(&mut self, action: impl FnOnce(&mut W) -> io::Result<()>) {
        let earlier = self.failure.take();
        self.failure.set(earlier.or_else(|| action(&mut self.out).err()));
    }
}

impl<W: Write> Write for StreamOutput<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes));
        self.written += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush);
        Ok(())
    }
}

impl<W: Write> Seek for StreamOutput<'_, W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let stays_in_place = matches!(to, SeekFrom::Current(0) | SeekFrom::End(0))
            || to == SeekFrom::Start(self.written);
        if !stays_in_place {
            self.attempt(|_| Err(io::ErrorKind::NotSeekable.into()));
        }
        Ok(self.written)
    }
}
