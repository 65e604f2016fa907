//! What every command works with: the two output streams, the progress bar and the exit status.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use amlx::{Error, Limits, ReadOptions};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::arguments::Global;
use crate::console::{Console, Tone};
use crate::render::human::{Folding, Printer};
use crate::text::safe;

/// Quick work shows no bar at all.
const PATIENCE: Duration = Duration::from_millis(400);

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine = 0,
    /// The input has errors, or for `diff` it differs.
    Faulty = 1,
    CouldNotRun = 2,
}

impl Status {
    pub fn faulty_if(is_faulty: bool) -> Self {
        if is_faulty { Self::Faulty } else { Self::Fine }
    }
}

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Takes the progress bar off the screen, before anything else is printed.
pub fn end_progress() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

pub struct Session {
    /// For results.
    pub out: Console,
    /// For messages.
    pub err: Console,
    pub quiet: bool,
    pub limits: Limits,
}

impl Session {
    pub fn new(global: &Global) -> Self {
        Self {
            out: Console::stdout(),
            err: Console::stderr(),
            quiet: global.quiet,
            limits: global.limits(),
        }
    }

    /// The limits, and a progress bar if someone is watching.
    pub fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::default().limits(self.limits);
        if self.quiet || !std::io::stderr().is_terminal() {
            return options;
        }
        let started = Instant::now();
        options.progress(move |done, known| {
            if started.elapsed() > PATIENCE {
                let bar = BAR.get_or_init(new_bar);
                bar.set_length(known);
                bar.set_position(done);
            }
        })
    }

    /// Says something on the side, unless told to be quiet.
    pub fn note(&mut self, message: &str) {
        if !self.quiet {
            let label = self.err.paint(Tone::Note, "note");
            self.err.line(format_args!("{label}: {}", safe(message)));
        }
    }

    pub fn fail(&mut self, error: &Error) -> Status {
        self.out.flush();
        if let Error::Refused { findings, .. } = error {
            Printer::new(&mut self.err, Folding::ListRest).findings(findings);
        }
        let label = self.err.paint(Tone::Error, "error");
        self.err.line(format_args!("{label}: {}", safe(&error.to_string())));
        if error.is_input_fault() { Status::Faulty } else { Status::CouldNotRun }
    }
}

fn new_bar() -> ProgressBar {
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
    match ProgressStyle::with_template("{wide_bar} {decimal_bytes} of {decimal_total_bytes}") {
        Ok(style) => bar.with_style(style),
        Err(_) => bar,
    }
}
