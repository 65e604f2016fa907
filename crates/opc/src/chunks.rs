//! Reading a stream chunk by chunk.

use std::io::{self, BufRead, BufReader, Read};

use crate::Result;

const LARGEST_BUFFER: u64 = 256 << 10;

/// Gives `reader` a buffer that suits a stream of `size` bytes.
pub(crate) fn buffered(reader: impl Read + Send + 'static, size: u64) -> Box<dyn BufRead + Send> {
    Box::new(BufReader::with_capacity(size.clamp(512, LARGEST_BUFFER) as usize, reader))
}

/// `Read::read` for a type that is a `BufRead` first.
pub(crate) fn read_buffered(reader: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    let read = reader.fill_buf()?.read(out)?;
    reader.consume(read);
    Ok(read)
}

/// Hands all that is left in `reader` to `each`, without copying.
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

/// Reads to the end, which is where a wrong CRC shows.
pub fn drain(reader: &mut dyn BufRead) -> Result<()> {
    for_each_chunk(reader, |_| Ok(()))
}
