//! Putting compressed items into a ZIP archive.

use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom, Write};

use rayon::prelude::*;
use zip::ZipWriter;
use zip::read::read_zipfile_from_stream;
use zip::result::ZipError;

use super::Compressor;
use crate::archive::local_header_for;
use crate::{Content, Error, PartName, Result};

const BUFFER: usize = 256 << 10;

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
    let failure = std::cell::Cell::new(None);
    let forward =
        Forward { out: BufWriter::with_capacity(BUFFER, out), written: 0, failure: &failure };
    let outcome = write_items(ZipWriter::new(forward), items, &failure);
    failure.take().map_or(outcome, |error| Err(error.into()))
}

type Failure = std::cell::Cell<Option<io::Error>>;

fn write_items(
    mut archive: ZipWriter<impl Write + Seek>,
    items: Vec<(PartName, Content)>,
    failure: &Failure,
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

/// Lets `zip` write plain headers to a stream: with all sizes known, it only ever asks where it is.
///
/// A failure is set aside instead of returned, because a `ZipWriter` that cannot finish prints to
/// standard error when it is dropped.
struct Forward<'a, W> {
    out: W,
    written: u64,
    failure: &'a Failure,
}

impl<W: Write> Forward<'_, W> {
    fn attempt(&mut self, action: impl FnOnce(&mut W) -> io::Result<()>) {
        let earlier = self.failure.take();
        self.failure.set(earlier.or_else(|| action(&mut self.out).err()));
    }
}

impl<W: Write> Write for Forward<'_, W> {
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

impl<W: Write> Seek for Forward<'_, W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if !matches!(to, SeekFrom::Current(0) | SeekFrom::End(0))
            && to != SeekFrom::Start(self.written)
        {
            self.attempt(|_| Err(io::ErrorKind::NotSeekable.into()));
        }
        Ok(self.written)
    }
}
