//! Handles Ctrl-C and SIGTERM. While temporary files exist, a signal first cancels the work, so
//! that the work removes them.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

/// What the signal handlers share with the rest of the program.
#[derive(Default)]
struct SignalState {
    /// Whether a signal may end the process at once.
    is_idle: Arc<AtomicBool>,
    /// Whether the running work must stop.
    cancel: Arc<AtomicBool>,
    /// The number of the signal that has arrived, or 0.
    signal: Arc<AtomicUsize>,
}

static STATE: LazyLock<SignalState> = LazyLock::new(SignalState::default);

/// Returns the value that a signal sets to `true`.
pub fn cancel_flag() -> Arc<AtomicBool> {
    STATE.cancel.clone()
}

/// Runs `work`, which must watch the [`cancel_flag`]. If a signal arrives meanwhile, the process
/// ends after `work` has returned.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    STATE.is_idle.store(false, SeqCst);
    // If the handlers cannot be installed, a signal still ends the process. At worst, a hidden
    // file remains.
    system::listen();
    let result = work();
    STATE.is_idle.store(true, SeqCst);
    let signal = STATE.signal.load(SeqCst);
    if signal != 0 {
        crate::progress::end();
        system::exit_by_signal(signal);
    }
    result
}

#[cfg(not(windows))]
mod system {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::flag;

    use super::STATE;

    pub fn listen() {
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_default(signal, STATE.is_idle.clone())
                .and_then(|_| flag::register_usize(signal, STATE.signal.clone(), signal as usize))
                .and_then(|_| flag::register(signal, STATE.cancel.clone()));
        }
    }

    /// Ends the process by the default action of the signal. A shell stops its loop only if the
    /// program has ended that way.
    pub fn exit_by_signal(signal: usize) {
        _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
}

/// Uses the events of the console, because the signals of the C library crash under Wine.
#[cfg(windows)]
mod system {
    use super::{STATE, SeqCst};

    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

    pub fn listen() {
        _ = ctrlc::set_handler(|| {
            STATE.signal.store(1, SeqCst);
            STATE.cancel.store(true, SeqCst);
            if STATE.is_idle.load(SeqCst) {
                exit_by_signal(1);
            }
        });
    }

    pub fn exit_by_signal(_: usize) {
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    }
}
