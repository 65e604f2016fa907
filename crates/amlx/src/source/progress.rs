//! Reporting the progress of an operation, and stopping the operation when the caller cancels it.

use std::fmt;
use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use opc::signature::Digester;

/// The caller's function that gets the bytes done and the bytes known so far.
type Report = Arc<dyn Fn(u64, u64) + Send + Sync>;

/// The caller's means to watch and cancel an operation. Clones count together, so that several inputs make one bar.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    counter: Option<Arc<Counter>>,
    cancel: Option<Arc<AtomicBool>>,
    /// Called just before an output is changed.
    last_call: Option<Arc<dyn Fn() + Send + Sync>>,
}

struct Counter {
    report: Report,
    done: AtomicU64,
    /// The bytes that are known to need reading. The number grows as references find more files.
    total: AtomicU64,
}

impl Progress {
    pub fn reporting_to(self, report: Report) -> Self {
        let counter = Counter { report, done: AtomicU64::new(0), total: AtomicU64::new(0) };
        Self { counter: Some(Arc::new(counter)), ..self }
    }

    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub fn with_last_call(self, call: Arc<dyn Fn() + Send + Sync>) -> Self {
        Self { last_call: Some(call), ..self }
    }

    /// Gives the caller the last chance to cancel, just before an output is changed.
    pub fn before_commit(&self) -> opc::Result<()> {
        if let Some(call) = &self.last_call {
            call();
        }
        self.go_on()
    }

    /// Returns a clone that does not count, for a second pass over bytes that have been counted.
    pub fn silent(&self) -> Self {
        Self { counter: None, ..self.clone() }
    }

    /// Returns a digester that counts its bytes here, and stops when the work is cancelled.
    pub fn digester(&self) -> Digester {
        let progress = self.clone();
        Digester::watched_by(move |bytes| {
            progress.advance(bytes);
            progress.go_on()
        })
    }

    /// Adds bytes that are going to be read to the total.
    pub fn expect(&self, bytes: u64) {
        if let Some(counter) = &self.counter {
            counter.total.fetch_add(bytes, Relaxed);
        }
    }

    fn advance(&self, bytes: usize) {
        if let Some(counter) = &self.counter {
            let done = counter.done.fetch_add(bytes as u64, Relaxed) + bytes as u64;
            (counter.report)(done, counter.total.load(Relaxed));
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

/// A stream that counts the bytes read from it, and fails once the work has been cancelled.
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
