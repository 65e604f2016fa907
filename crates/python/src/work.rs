//! Runs an operation without the GIL, so that other threads go on and Ctrl-C is noticed.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use amlx::ReadOptions;
use pyo3::prelude::*;

use crate::error::exception;
use crate::options::Common;

/// How often the calling thread looks for signals and reports progress.
const TICK: Duration = Duration::from_millis(50);

/// The bytes that are done, and the bytes that are known so far.
#[derive(Default)]
struct ByteCounts {
    done: AtomicU64,
    known: AtomicU64,
}

/// What the work tells the calling thread.
enum Event {
    /// The work is about to change an output. It waits until this sender is dropped.
    Ready(Sender<()>),
    Ended,
}

/// Sends [`Event::Ended`] when it is dropped, even after a panic.
struct EndSignal(Sender<Event>);

impl Drop for EndSignal {
    fn drop(&mut self) {
        _ = self.0.send(Event::Ended);
    }
}

/// Runs `work` on threads of its own. A pool that outlived the call would have lost its threads in a
/// child that `multiprocessing` forks.
pub fn run<T: Send>(
    py: Python,
    common: &Common,
    work: impl FnOnce(ReadOptions) -> amlx::Result<T> + Send,
) -> PyResult<T> {
    let cancel = Arc::new(AtomicBool::new(false));
    let counts = Arc::new(ByteCounts::default());
    let mut read = common.read_options()?.cancel_on(cancel.clone());
    let (sender, events) = mpsc::channel();
    if common.progress.is_some() {
        let ready = sender.clone();
        read = read.before_commit(move || {
            let (waiting, released) = mpsc::channel();
            if ready.send(Event::Ready(waiting)).is_ok() {
                _ = released.recv();
            }
        });
        let counts = counts.clone();
        read = read.progress(move |done, known| {
            counts.done.fetch_max(done, Relaxed);
            counts.known.fetch_max(known, Relaxed);
        });
    }
    let tick = || {
        Python::attach(|py| {
            py.check_signals()?;
            match &common.progress {
                Some(progress) => progress
                    .call1(py, (counts.done.load(Relaxed), counts.known.load(Relaxed)))
                    .map(drop),
                None => Ok(()),
            }
        })
    };

    let jobs = common.jobs.unwrap_or(0);
    let (watched, result) = py.detach(|| {
        thread::scope(|scope| {
            let worker = scope.spawn(move || {
                let _dropped_at_the_end = EndSignal(sender);
                amlx::with_jobs(jobs, || work(read))?
            });
            let watched = watch(events, &cancel, tick);
            // The work removes what it has staged before the exception goes on.
            (watched, worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    let has_had_last_tick = watched?;
    let value = result.map_err(exception)?;
    if common.progress.is_some() && !has_had_last_tick {
        tick()?;
    }
    Ok(value)
}

/// Cancels the work if a tick raises. The last tick comes before an output is changed, so that an
/// exception from that tick leaves the output as it was. Returns whether the last tick has been made.
fn watch(
    events: Receiver<Event>,
    cancel: &AtomicBool,
    tick: impl Fn() -> PyResult<()>,
) -> PyResult<bool> {
    let cancel_work = |_: &PyErr| cancel.store(true, Relaxed);
    let mut has_had_last_tick = false;
    loop {
        match events.recv_timeout(TICK) {
            Ok(Event::Ready(_waiting)) => {
                tick().inspect_err(cancel_work)?;
                has_had_last_tick = true;
            }
            Err(RecvTimeoutError::Timeout) if has_had_last_tick => {
                Python::attach(|py| py.check_signals()).inspect_err(cancel_work)?;
            }
            Err(RecvTimeoutError::Timeout) => tick().inspect_err(cancel_work)?,
            Ok(Event::Ended) | Err(RecvTimeoutError::Disconnected) => return Ok(has_had_last_tick),
        }
    }
}
