//! Starting a program, and what it has said.

use std::process::{Command, Output};
use std::{fmt, io};

use serde_json::Value;

/// `ERROR_INTERNAL_ERROR` of Windows.
const NOT_STARTED: i32 = 1359;

/// Wine 8 now and then loses the socket of a new process, which ends before the program has begun.
/// Only that is tried again, so no result of the program is passed over.
#[track_caller]
pub fn started<T>(mut start: impl FnMut() -> io::Result<T>) -> T {
    match start() {
        Err(error) if error.raw_os_error() == Some(NOT_STARTED) => start().unwrap(),
        result => result.unwrap(),
    }
}

#[derive(Debug)]
pub struct Run {
    arguments: String,
    /// `None` if it was killed.
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(arguments: &str, command: &mut Command) -> Self {
        Self::new(arguments, started(|| command.output()))
    }

    pub fn new(arguments: &str, output: Output) -> Self {
        let [out, err] = [&output.stdout, &output.stderr]
            .map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Self {
            arguments: arguments.to_owned(),
            code: output.status.code(),
            bytes: output.stdout,
            out,
            err,
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}{}", self.arguments, self.out, self.err);
        self
    }

    #[track_caller]
    pub fn stdout_has(self, text: &str) -> Self {
        assert!(self.out.contains(text), "standard output lacks {text}\n{self}");
        self
    }

    #[track_caller]
    pub fn stderr_has(self, text: &str) -> Self {
        assert!(self.err.contains(text), "standard error lacks {text}\n{self}");
        self
    }

    /// For a table of commands, of which one prints as its result what another prints as a warning.
    #[track_caller]
    pub fn either_stream_has(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "both streams lack {text}\n{self}"
        );
        self
    }

    /// Asserts that neither stream has the text.
    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.out.contains(text) && !self.err.contains(text),
            "{} says {text}\n{}{}",
            self.arguments,
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{}: {error}\n{}{}", self.arguments, self.out, self.err))
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "$ amlx {}\n-- standard output\n{}-- standard error\n{}",
            self.arguments, self.out, self.err
        )
    }
}

#[test]
fn a_process_that_wine_loses_is_started_again() {
    let mut results = [Err(io::Error::from_raw_os_error(NOT_STARTED)), Ok("second")].into_iter();
    assert_eq!(started(|| results.next().unwrap()), "second");
}

#[test]
#[should_panic(expected = "NotFound")]
fn no_other_failure_to_start_is_passed_over() {
    let mut results = [Err(io::ErrorKind::NotFound.into()), Ok(())].into_iter();
    started(|| results.next().unwrap());
}
