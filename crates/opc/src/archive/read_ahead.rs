//! Inflates a large part on a second thread, while the first thread works on the bytes.

use std::io::{self, BufRead, Read};
use std::thread;

use crossbeam_channel::{Receiver, Sender, bounded};

const CHUNK: usize = 256 << 10;
const CHUNKS_AHEAD: usize = 8;

/// A reader whose source is read by another thread. The thread ends when the reader is dropped.
///
/// That thread is not a task of the thread pool, because a pool thread that waits for another pool
/// thread can deadlock.
pub(super) struct ReadAhead {
    /// The chunks that the thread has read. An empty chunk marks the end.
    filled: Receiver<io::Result<Vec<u8>>>,
    /// Gives used buffers back to the thread.
    spent: Sender<Vec<u8>>,
    chunk: Vec<u8>,
    /// How many bytes of `chunk` the caller has taken.
    consumed: usize,
    has_ended: bool,
}

impl ReadAhead {
    pub fn start(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (fill, filled) = bounded(CHUNKS_AHEAD);
        let (spent, reusable) = bounded::<Vec<u8>>(CHUNKS_AHEAD);
        thread::Builder::new().spawn(move || {
            loop {
                let mut chunk = reusable.try_recv().unwrap_or_default();
                chunk.resize(CHUNK, 0);
                let read = source.read(&mut chunk);
                let is_last = !matches!(read, Ok(1..));
                let filled = read.map(|read| {
                    chunk.truncate(read);
                    chunk
                });
                if fill.send(filled).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self { filled, spent, chunk: Vec::new(), consumed: 0, has_ended: false })
    }
}

impl BufRead for ReadAhead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.chunk.len() && !self.has_ended {
            let Ok(next) = self.filled.recv() else {
                return Err(io::Error::other("the part cannot be read past an error"));
            };
            let next = next?;
            _ = self.spent.try_send(std::mem::replace(&mut self.chunk, next));
            self.consumed = 0;
            self.has_ended = self.chunk.is_empty();
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.chunk.len().min(self.consumed + amount);
    }
}

impl Read for ReadAhead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        crate::chunks::read_buffered(self, out)
    }
}
