//! Draws the progress bar on standard error.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The time before the bar appears, so that quick work shows no bar.
const DELAY: Duration = Duration::from_millis(400);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Returns the callback that updates the bar. It takes the bytes done and the total known so far.
pub fn start() -> impl Fn(u64, u64) + Send + Sync + 'static {
    let started = Instant::now();
    move |done, total| {
        if started.elapsed() > DELAY {
            let bar = BAR.get_or_init(new_bar);
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}

/// Removes the bar from the screen. This must happen before anything else is printed.
pub fn end() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

fn new_bar() -> ProgressBar {
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
    match ProgressStyle::with_template("{wide_bar} {decimal_bytes} of {decimal_total_bytes}") {
        Ok(style) => bar.with_style(style),
        Err(_) => bar,
    }
}
