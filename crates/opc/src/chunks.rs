//! Reads a stream chunk by chunk.

use std::io::{self, BufRead, BufReader, Read};

use crate::Result;

const LARGEST_BUFFER: u64 = 256 << 10;

/// Gives `reader` a buffer that suits a stream of `size` bytes.
pub(crate) fn buffered(reader: impl Read + Send + 'static, size: u64) -> Box<dyn BufRead + Send> {
    Box::new(BufReader::with_capacity(size.clamp(512, LARGEST_BUFFER) as usize, reader))
}

/// Implements `Read::read` for a type that has its own `BufRead`.
pub(crate) fn read_buffered(reader: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    let read = reader.fill_buf()?.read(out)?;
    reader.consume(read);
    Ok(read)
}

/// Passes the rest of `reader` to `each`, chunk by chunk and without copying.
///
/// # Errors
///
/// Fails with the first error of `reader` or of `each`.
pub fn for_each_chunk(
    reader: &mut dyn BufRead,
    mut each: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    loop {
        let chunk = reader.fill_buf()?;
        let length = chunk.len();
        if length == 0 {
            return Ok(());
        }
        each(chunk)?;
        reader.consume(length);
    }
}

/// Reads a stream to its end. A wrong CRC shows only there.
///
/// # Errors
///
/// Fails if the stream cannot be read, as when its part is damaged.
pub fn drain(reader: &mut dyn BufRead) -> Result<()> {
    for_each_chunk(reader, |_| Ok(()))
}
