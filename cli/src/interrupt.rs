//! Ctrl-C and SIGTERM: while something is staged, the work is cancelled first, so that it cleans up.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

#[derive(Default)]
struct Flags {
    /// Whether a signal may end the process at once.
    is_idle: Arc<AtomicBool>,
    cancel: Arc<AtomicBool>,
    signal: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(Flags::default);

/// The flag that a signal sets.
pub fn cancel_flag() -> Arc<AtomicBool> {
    FLAGS.cancel.clone()
}

/// Runs `work`, which heeds the [flag](cancel_flag). A signal meanwhile ends the process after it.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    FLAGS.is_idle.store(false, SeqCst);
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers a signal still ends the process, and leaves a hidden file at worst.
        _ = flag::register_conditional_default(signal, FLAGS.is_idle.clone())
            .and_then(|_| flag::register_usize(signal, FLAGS.signal.clone(), signal as usize))
            .and_then(|_| flag::register(signal, FLAGS.cancel.clone()));
    }
    let result = work();
    FLAGS.is_idle.store(true, SeqCst);
    if let signal @ 1.. = FLAGS.signal.load(SeqCst) {
        crate::progress::end();
        // A shell stops its loop only if the program has died of the signal.
        _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    result
}
