//! The progress bar.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Quick work shows no bar at all.
const PATIENCE: Duration = Duration::from_millis(400);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// What to call with the bytes done and the bytes known.
pub fn start() -> impl Fn(u64, u64) + Send + Sync + 'static {
    let started = Instant::now();
    move |done, known| {
        if started.elapsed() > PATIENCE {
            let bar = BAR.get_or_init(new_bar);
            bar.set_length(known);
            bar.set_position(done);
        }
    }
}

/// Takes the bar off the screen, before anything else is printed.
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
