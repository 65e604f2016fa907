//! Running an operation without the GIL, so that other threads go on and Ctrl-C is noticed.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use amlx::ReadOptions;
use pyo3::prelude::*;

use crate::error::exception;
use crate::options::Common;

/// How often signals are looked for, and progress is told.
const TICK: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Counts {
    done: AtomicU64,
    known: AtomicU64,
}

/// Runs `work` on threads of its own. A pool that outlived the call would have lost its threads in a
/// child that `multiprocessing` forks.
pub fn run<T: Send>(
    py: Python,
    common: &Common,
    work: impl FnOnce(ReadOptions) -> amlx::Result<T> + Send,
) -> PyResult<T> {
    let (cancel, counts) = (Arc::new(AtomicBool::new(false)), Arc::new(Counts::default()));
    let mut read = common.read_options()?.cancel_on(cancel.clone());
    if common.progress.is_some() {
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
            let (is_running, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(move || {
                let _dropped_at_the_end = is_running;
                amlx::with_jobs(jobs, || work(read))?
            });
            let watched = watch(&ended, tick);
            // The work removes what it has staged before the exception goes on.
            cancel.store(watched.is_err(), Relaxed);
            (watched, worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    watched?;
    let value = result.map_err(exception)?;
    if common.progress.is_some() {
        tick()?;
    }
    Ok(value)
}

fn watch(ended: &Receiver<()>, tick: impl Fn() -> PyResult<()>) -> PyResult<()> {
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        tick()?;
    }
    Ok(())
}
