//! Counting the bytes that have been worked through.

use std::fmt;
use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Report = Arc<dyn Fn(u64, u64) + Send + Sync>;

/// Clones count together, so that several inputs make one bar.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<Counter>>);

struct Counter {
    report: Report,
    done: AtomicU64,
    known: AtomicU64,
}

impl Progress {
    pub fn new(report: Report) -> Self {
        Self(Some(Arc::new(Counter { report, done: AtomicU64::new(0), known: AtomicU64::new(0) })))
    }

    pub fn expect(&self, bytes: u64) {
        if let Some(counter) = &self.0 {
            counter.known.fetch_add(bytes, Relaxed);
        }
    }

    pub fn advance(&self, bytes: u64) {
        if let Some(counter) = &self.0 {
            (counter.report)(
                counter.done.fetch_add(bytes, Relaxed) + bytes,
                counter.known.load(Relaxed),
            );
        }
    }

    pub fn watch<'a>(&'a self, source: &'a mut dyn BufRead) -> impl BufRead + 'a {
        Watched { source, progress: self }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

struct Watched<'a> {
    source: &'a mut dyn BufRead,
    progress: &'a Progress,
}

impl Read for Watched<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.source.read(out).inspect(|&read| self.progress.advance(read as u64))
    }
}

impl BufRead for Watched<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.source.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.source.consume(amount);
        self.progress.advance(amount as u64);
    }
}
