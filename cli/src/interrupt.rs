//! Ctrl-C and SIGTERM: while something is staged, the work is cancelled first, so that it cleans up.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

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
    // Without the handlers a signal still ends the process, and leaves a hidden file at worst.
    system::listen();
    let result = work();
    FLAGS.is_idle.store(true, SeqCst);
    if let signal @ 1.. = FLAGS.signal.load(SeqCst) {
        crate::progress::end();
        system::die_of(signal);
    }
    result
}

#[cfg(not(windows))]
mod system {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::flag;

    use super::FLAGS;

    pub fn listen() {
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_default(signal, FLAGS.is_idle.clone())
                .and_then(|_| flag::register_usize(signal, FLAGS.signal.clone(), signal as usize))
                .and_then(|_| flag::register(signal, FLAGS.cancel.clone()));
        }
    }

    /// A shell stops its loop only if the program has died of the signal.
    pub fn die_of(signal: usize) {
        _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
}

/// The console's own events, since the signals of the C library crash under Wine.
#[cfg(windows)]
mod system {
    use super::{FLAGS, SeqCst};

    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

    pub fn listen() {
        _ = ctrlc::set_handler(|| {
            FLAGS.signal.store(1, SeqCst);
            FLAGS.cancel.store(true, SeqCst);
            if FLAGS.is_idle.load(SeqCst) {
                die_of(1);
            }
        });
    }

    pub fn die_of(_: usize) {
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    }
}
