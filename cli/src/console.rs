//! Standard output and standard error: colour on a terminal only, and no fuss about a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, LineWriter, Write};

use amlx::{Severity, Verdict};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

const WIDTH_OF_A_FILE: usize = 120;

#[derive(Debug, Clone, Copy)]
pub enum Tone {
    Error,
    Warning,
    Note,
    Good,
    Strong,
    /// Frames and line numbers.
    Frame,
}

impl From<Severity> for Tone {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Error,
            Severity::Warning => Self::Warning,
            _ => Self::Note,
        }
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::SelfContained => Self::Good,
            Verdict::EnvironmentDependent => Self::Warning,
            _ => Self::Error,
        }
    }
}

/// Writing never fails. The first failure is kept for [`finish`](Self::finish), and the rest is dropped.
pub struct Console {
    stream: Box<dyn Write + Send>,
    failure: Option<io::Error>,
    has_colour: bool,
    pub is_terminal: bool,
    /// In columns.
    pub width: usize,
}

impl Console {
    pub fn stdout() -> Self {
        let (is_terminal, choice) = (io::stdout().is_terminal(), AutoStream::choice(&io::stdout()));
        match is_terminal && choice != ColorChoice::Never {
            true => Self::new(BufWriter::new(AutoStream::always(io::stdout())), true, true),
            false => {
                Self::new(BufWriter::with_capacity(64 << 10, io::stdout()), is_terminal, false)
            }
        }
    }

    pub fn stderr() -> Self {
        let (is_terminal, choice) = (io::stderr().is_terminal(), AutoStream::choice(&io::stderr()));
        Self::new(
            LineWriter::new(AutoStream::always(io::stderr())),
            is_terminal,
            is_terminal && choice != ColorChoice::Never,
        )
    }

    /// For a result that goes to a file.
    pub fn capturing(buffer: amlx::Buffer) -> Self {
        Self::new(buffer, false, false)
    }

    fn new(stream: impl Write + Send + 'static, is_terminal: bool, has_colour: bool) -> Self {
        let width = terminal_size::terminal_size()
            .filter(|_| is_terminal)
            .map_or(WIDTH_OF_A_FILE, |(width, _)| width.0.into());
        Self { stream: Box::new(stream), failure: None, has_colour, is_terminal, width }
    }

    pub fn paint(&self, tone: impl Into<Tone>, text: impl Display) -> String {
        let style = match tone.into() {
            _ if !self.has_colour => Style::new(),
            Tone::Error => AnsiColor::Red.on_default().bold(),
            Tone::Warning => AnsiColor::Yellow.on_default().bold(),
            Tone::Note => AnsiColor::Cyan.on_default().bold(),
            Tone::Good => AnsiColor::Green.on_default().bold(),
            Tone::Strong => Style::new().bold(),
            Tone::Frame => AnsiColor::BrightBlue.on_default(),
        };
        format!("{style}{text}{style:#}")
    }

    pub fn line(&mut self, text: impl Display) {
        self.attempt(|stream| writeln!(stream, "{text}"));
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.attempt(|stream| stream.write_all(bytes));
    }

    /// Copies a stream, and stops early once nobody listens.
    pub fn copy(&mut self, mut source: impl io::BufRead) -> io::Result<()> {
        while self.failure.is_none()
            && let chunk @ [_, ..] = source.fill_buf()?
        {
            let length = chunk.len();
            self.bytes(chunk);
            source.consume(length);
        }
        Ok(())
    }

    pub fn flush(&mut self) {
        self.attempt(|stream| stream.flush());
    }

    /// Flushes. A reader that has gone away, as `head` does, is no failure.
    pub fn finish(&mut self) -> io::Result<()> {
        self.flush();
        unless_closed(self.failure.take().map_or(Ok(()), Err))
    }

    fn attempt(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        crate::progress::end();
        if self.failure.is_none() {
            self.failure = action(&mut self.stream).err();
        }
    }
}

/// Passes over a closed pipe, and says of any other failure where it happened.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(failure) if failure.kind() != io::ErrorKind::BrokenPipe => Err(io::Error::new(
            failure.kind(),
            format!("cannot write to standard output: {failure}"),
        )),
        _ => Ok(()),
    }
}
