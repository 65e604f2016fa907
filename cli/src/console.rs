//! Writes to standard output and standard error. Only a terminal gets colour, and a closed pipe is
//! not an error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, LineWriter, Write};

use amlx::{Severity, Verdict};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

/// The width in columns of output that does not go to a terminal.
const DEFAULT_WIDTH: usize = 120;

/// What a piece of text means. The tone decides its colour.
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

/// An output stream whose write methods never fail. It keeps the first failure for
/// [`finish`](Self::finish), and discards all output after that failure.
pub struct Console {
    stream: Box<dyn Write + Send>,
    failure: Option<io::Error>,
    has_colour: bool,
    pub is_terminal: bool,
    /// The width in columns.
    pub width: usize,
}

impl Console {
    pub fn stdout() -> Self {
        let is_terminal = io::stdout().is_terminal();
        let has_colour = is_terminal && AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        if has_colour {
            Self::new(BufWriter::new(AutoStream::always(io::stdout())), is_terminal, has_colour)
        } else {
            Self::new(BufWriter::with_capacity(64 << 10, io::stdout()), is_terminal, has_colour)
        }
    }

    pub fn stderr() -> Self {
        let is_terminal = io::stderr().is_terminal();
        let has_colour = is_terminal && AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        Self::new(LineWriter::new(AutoStream::always(io::stderr())), is_terminal, has_colour)
    }

    /// Returns a console that writes to `buffer`, for a result that goes to a file.
    pub fn capturing(buffer: amlx::Buffer) -> Self {
        Self::new(buffer, false, false)
    }

    fn new(stream: impl Write + Send + 'static, is_terminal: bool, has_colour: bool) -> Self {
        let width = match terminal_size::terminal_size() {
            Some((width, _)) if is_terminal => width.0.into(),
            _ => DEFAULT_WIDTH,
        };
        Self { stream: Box::new(stream), failure: None, has_colour, is_terminal, width }
    }

    /// Returns `text` in the colour of `tone`, or unchanged if this console has no colour.
    pub fn paint(&self, tone: impl Into<Tone>, text: impl Display) -> String {
        if !self.has_colour {
            return text.to_string();
        }
        let style = match tone.into() {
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

    /// Copies `source` to the console. Stops early after a failed write, such as to a closed pipe.
    pub fn copy(&mut self, mut source: impl io::BufRead) -> io::Result<()> {
        while self.failure.is_none() {
            let chunk = source.fill_buf()?;
            if chunk.is_empty() {
                break;
            }
            let length = chunk.len();
            self.bytes(chunk);
            source.consume(length);
        }
        Ok(())
    }

    pub fn flush(&mut self) {
        self.attempt(|stream| stream.flush());
    }

    /// Flushes, and returns the first failure. A pipe that its reader has closed, as `head` does,
    /// is not a failure.
    pub fn finish(&mut self) -> io::Result<()> {
        self.flush();
        match self.failure.take() {
            Some(failure) => ignore_closed_pipe(Err(failure)),
            None => Ok(()),
        }
    }

    /// Removes the progress bar, and runs `action` unless an earlier write has failed.
    fn attempt(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        crate::progress::end();
        if self.failure.is_none() {
            self.failure = action(&mut self.stream).err();
        }
    }
}

/// Turns a closed pipe into success. Any other error gets a message that names standard output.
pub fn ignore_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(failure) if failure.kind() != io::ErrorKind::BrokenPipe => Err(io::Error::new(
            failure.kind(),
            format!("cannot write to standard output: {failure}"),
        )),
        _ => Ok(()),
    }
}
