//! Counting the bytes that have been worked through, and stopping when that is asked for.

use std::fmt;
use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use opc::signature::Digester;

type Report = Arc<dyn Fn(u64, u64) + Send + Sync>;

/// Clones count together, so that several inputs make one bar.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    counter: Option<Arc<Counter>>,
    cancel: Option<Arc<AtomicBool>>,
    last_call: Option<Arc<dyn Fn() + Send + Sync>>,
}

struct Counter {
    report: Report,
    done: AtomicU64,
    known: AtomicU64,
}

impl Progress {
    pub fn reporting_to(self, report: Report) -> Self {
        let counter = Counter { report, done: AtomicU64::new(0), known: AtomicU64::new(0) };
        Self { counter: Some(Arc::new(counter)), ..self }
    }

    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub fn with_last_call(self, call: Arc<dyn Fn() + Send + Sync>) -> Self {
        Self { last_call: Some(call), ..self }
    }

    /// The last chance to cancel, just before an output is changed.
    pub fn before_commit(&self) -> opc::Result<()> {
        if let Some(call) = &self.last_call {
            call();
        }
        self.go_on()
    }

    /// The same without the counting, for a second pass over bytes that have been counted.
    pub fn silent(&self) -> Self {
        Self { counter: None, ..self.clone() }
    }

    pub fn digester(&self) -> Digester {
        let progress = self.clone();
        Digester::watched_by(move |bytes| {
            progress.advance(bytes);
            progress.go_on()
        })
    }

    pub fn expect(&self, bytes: u64) {
        if let Some(counter) = &self.counter {
            counter.known.fetch_add(bytes, Relaxed);
        }
    }

    fn advance(&self, bytes: usize) {
        if let Some(counter) = &self.counter {
            let done = counter.done.fetch_add(bytes as u64, Relaxed) + bytes as u64;
            (counter.report)(done, counter.known.load(Relaxed));
        }
    }

    /// Fails once the work has been cancelled.
    pub fn go_on(&self) -> opc::Result<()> {
        match &self.cancel {
            Some(flag) if flag.load(Relaxed) => Err(opc::Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Counts what is read from a stream. Reading and writing fail once the work has been cancelled.
    pub fn watch<S>(&self, stream: S) -> Watched<'_, S> {
        Watched { stream, progress: self }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

pub(crate) struct Watched<'a, S> {
    stream: S,
    progress: &'a Progress,
}

impl<S: Read> Read for Watched<'_, S> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.progress.go_on()?;
        self.stream.read(out).inspect(|&read| self.progress.advance(read))
    }
}

impl<S: BufRead> BufRead for Watched<'_, S> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.progress.go_on()?;
        self.stream.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.stream.consume(amount);
        self.progress.advance(amount);
    }
}

impl<S: Write> Write for Watched<'_, S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.go_on()?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
