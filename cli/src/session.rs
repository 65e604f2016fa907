//! What every command works with: the two output streams, the progress bar and the exit status.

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

pub struct Session {
    /// For results.
    pub out: Console,
    /// For messages.
    pub err: Console,
    pub quiet: bool,
    pub limits: Limits,
    code_page: Option<CodePage>,
    /// Whether standard output carries the file that is written.
    pub is_output_taken: bool,
    /// Whether a command that writes is to tell in JSON how it ended, also if it fails.
    pub tells_json: bool,
    /// Whether findings are about loose files that are being packed.
    pub packs: bool,
}

impl Session {
    pub fn new(global: &Global) -> Self {
        Self {
            out: Console::stdout(),
            err: Console::stderr(),
            quiet: global.quiet,
            limits: global.limits(),
            code_page: global.name_encoding,
            is_output_taken: false,
            tells_json: false,
            packs: false,
        }
    }

    /// The limits, and a progress bar if someone is watching.
    pub fn read_options(&self) -> ReadOptions {
        let options =
            ReadOptions::default().limits(self.limits).cancel_on(interrupt::cancel_flag());
        let options = self.code_page.into_iter().fold(options, ReadOptions::name_encoding);
        if self.quiet || !std::io::stderr().is_terminal() {
            return options;
        }
        options.progress(progress::start())
    }

    /// Where a command tells what it has done.
    pub fn results(&mut self) -> &mut Console {
        if self.is_output_taken { &mut self.err } else { &mut self.out }
    }

    pub fn notices(&mut self, notices: &[Notice]) {
        for notice in notices {
            let message = notice.advice().worded(command_line);
            if notice.is_warning() { self.warn(&message) } else { self.note(&message) }
        }
    }

    /// Says something on the side, even if told to be quiet.
    pub fn warn(&mut self, message: &str) {
        let label = self.err.paint(Tone::Warning, "warning");
        self.err.line(format_args!("{label}: {}", safe(message)));
    }

    /// Says something on the side, unless told to be quiet.
    pub fn note(&mut self, message: &str) {
        if !self.quiet {
            let label = self.err.paint(Tone::Note, "note");
            self.err.line(format_args!("{label}: {}", safe(message)));
        }
    }

    pub fn fail(&mut self, error: &Error) -> Status {
        if self.tells_json {
            self.results().text(&Written::failure(error, command_line));
        } else if let Error::Refused { findings, .. } = error {
            self.out.flush();
            Printer::new(&mut self.err, Folding::ListErrors)
                .about_loose_files(self.packs)
                .findings(findings);
        }
        self.out.flush();
        if !(self.tells_json && self.is_output_taken) {
            let label = self.err.paint(Tone::Error, "error");
            self.err.line(format_args!("{label}: {}", safe(&error.advice().worded(command_line))));
        }
        if error.is_input_fault() { Status::Faulty } else { Status::CouldNotRun }
    }
}
