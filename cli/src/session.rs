//! Holds what every command works with: the two output streams, the limits and the exit status.

use std::io::IsTerminal;

use amlx::{CodePage, Error, Limits, Notice, ReadOptions};
use amlx_report::command_line;
use amlx_report::json::Written;
use amlx_report::text::safe;

use crate::arguments::Global;
use crate::console::{Console, Tone};
use crate::render::findings::{Folding, Printer};
use crate::{interrupt, progress};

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

/// The state of one run of the program.
pub struct Session {
    /// Standard output, for results.
    pub out: Console,
    /// Standard error, for messages.
    pub err: Console,
    pub quiet: bool,
    pub limits: Limits,
    code_page: Option<CodePage>,
    /// Whether standard output carries the file that is written.
    pub is_stdout_taken: bool,
    /// Whether a command that writes reports its outcome as JSON, also if it fails.
    pub prints_json: bool,
    /// Whether findings are about loose files that are being packed.
    pub is_packing: bool,
}

impl Session {
    pub fn new(global: &Global) -> Self {
        Self {
            out: Console::stdout(),
            err: Console::stderr(),
            quiet: global.quiet,
            limits: global.limits(),
            code_page: global.name_encoding,
            is_stdout_taken: false,
            prints_json: false,
            is_packing: false,
        }
    }

    /// Returns the options that the general flags give, with a progress bar on a terminal.
    pub fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::default()
            .limits(self.limits)
            .cancel_on(interrupt::cancel_flag())
            .maybe_name_encoding(self.code_page);
        if self.quiet || !std::io::stderr().is_terminal() {
            return options;
        }
        options.progress(progress::start())
    }

    /// Returns the stream on which a command reports what it has done.
    pub fn results(&mut self) -> &mut Console {
        if self.is_stdout_taken { &mut self.err } else { &mut self.out }
    }

    /// Prints each notice as a warning or as a note.
    pub fn notices(&mut self, notices: &[Notice]) {
        for notice in notices {
            let message = notice.advice().worded(command_line);
            if notice.is_warning() { self.warn(&message) } else { self.note(&message) }
        }
    }

    /// Prints an error to standard error.
    pub fn error(&mut self, message: &str) {
        let label = self.err.paint(Tone::Error, "error");
        self.err.line(format_args!("{label}: {}", safe(message)));
    }

    /// Prints a warning to standard error, also with `--quiet`.
    pub fn warn(&mut self, message: &str) {
        let label = self.err.paint(Tone::Warning, "warning");
        self.err.line(format_args!("{label}: {}", safe(message)));
    }

    /// Prints a note to standard error, except with `--quiet`.
    pub fn note(&mut self, message: &str) {
        if !self.quiet {
            let label = self.err.paint(Tone::Note, "note");
            self.err.line(format_args!("{label}: {}", safe(message)));
        }
    }

    /// Reports the error that has ended the command, and returns the exit status for it.
    pub fn fail(&mut self, error: &Error) -> Status {
        if self.prints_json {
            self.results().text(&Written::failure(error, command_line));
        } else if let Error::Refused { findings, .. } = error {
            self.out.flush();
            Printer::new(&mut self.err, Folding::ListErrors)
                .about_loose_files(self.is_packing)
                .findings(findings);
        }
        self.out.flush();
        // Standard error must stay valid JSON if the JSON has gone there.
        let is_json_on_stderr = self.prints_json && self.is_stdout_taken;
        if !is_json_on_stderr {
            self.error(&error.advice().worded(command_line));
        }
        if error.is_input_fault() { Status::Faulty } else { Status::CouldNotRun }
    }
}
