//! The errors that stop an operation. A mere fault of a container is a [`Finding`] instead.

use std::io;

use amlx_text::advice;
use opc::{Advice, Finding};

use crate::{Limit, Verdict};

/// The result of an operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation could not go on.
///
/// After any error, no file has been changed. The one exception is a failure of the file system
/// while unpacked files are being moved into a folder that existed before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed, the input is past a limit, or the work was cancelled.
    #[error(transparent)]
    Package(#[from] opc::Error),
    /// The arguments are invalid. An example is a pattern that matches nothing.
    #[error("{0}")]
    Usage(String),
    /// Going on would lose data or give a faulty container.
    #[error("{reason}")]
    #[non_exhaustive]
    Refused {
        /// Why the operation was refused, and what would allow it.
        reason: String,
        /// The faults behind the reason.
        findings: Vec<Finding>,
        /// The kind of refusal, for a program that has to react to it.
        kind: Refusal,
        /// The reason with its remedies as data.
        advice: Box<Advice>,
        /// The verdict that the container would have had, if the operation came as far as checking.
        verdict: Option<Verdict>,
    },
    /// The operation needs an option that is not set, such as a wider base folder.
    #[error("{0}")]
    NeedsOption(Advice),
}

/// The kind of an [`Error`], for a program that has to react to it.
///
/// ```
/// let error = amlx::Container::open("no-such-file.amlx").unwrap_err();
/// assert_eq!(error.kind(), amlx::ErrorKind::Io(std::io::ErrorKind::NotFound));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a stream could not be read or written.
    Io(io::ErrorKind),
    /// The output exists or is read-only, and may not be replaced.
    OutputExists,
    /// The input is not a readable archive, or an item in it is damaged.
    Damaged,
    /// The input is past this limit.
    Limit(Limit),
    /// The container has no part of that name.
    NoSuchPart,
    /// An argument is invalid, or an option is missing.
    InvalidArgument,
    /// A key or a certificate cannot be used, or its password is missing.
    Key,
    /// Going on would lose data or give a faulty container.
    Refused(Refusal),
    /// The caller has asked for the work to stop.
    Cancelled,
}

/// Why an operation was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refusal {
    /// A part cannot be read, or a document is not well-formed.
    Damaged,
    /// Needed files are missing, or would be.
    Incomplete,
    /// There would be no entry point, or no root.
    NoEntryPoint,
    /// The verdict would be worse than the one that is required.
    BelowRequired,
    /// Writing would lose something of the input.
    WouldLoseData,
    /// A part of that name exists.
    PartExists,
    /// A signature would no longer hold.
    BreaksSignature,
    /// The container would not meet the profile that is asked for.
    BreaksProfile,
}

impl Refusal {
    /// Returns the name in kebab case, such as `would-lose-data`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::Incomplete => "incomplete",
            Self::NoEntryPoint => "no-entry-point",
            Self::BelowRequired => "below-required",
            Self::WouldLoseData => "would-lose-data",
            Self::PartExists => "part-exists",
            Self::BreaksSignature => "breaks-signature",
            Self::BreaksProfile => "breaks-profile",
        }
    }

    /// Makes the error for a refusal that comes before there is a verdict.
    pub(crate) fn because(self, advice: impl Into<Advice>, findings: Vec<Finding>) -> Error {
        self.of_verdict(None, advice.into(), findings)
    }

    /// Makes the error for a refusal, with the verdict that the container would have had.
    pub(crate) fn of_verdict(
        self,
        verdict: Option<Verdict>,
        advice: Advice,
        findings: Vec<Finding>,
    ) -> Error {
        Error::Refused {
            reason: advice.to_string(),
            findings,
            kind: self,
            advice: Box::new(advice),
            verdict,
        }
    }
}

impl Error {
    /// Returns the kind of this error. The errors of the crate [`opc`] have a kind too.
    pub fn kind(&self) -> ErrorKind {
        use opc::Error as Cause;
        let cause = match self {
            Self::Package(cause) => cause,
            Self::Usage(_) | Self::NeedsOption(_) => return ErrorKind::InvalidArgument,
            Self::Refused { kind, .. } => return ErrorKind::Refused(*kind),
        };
        match cause {
            Cause::Read { source, .. } | Cause::Write { source, .. } | Cause::Io(source) => {
                ErrorKind::Io(source.kind())
            }
            Cause::Exists(_) | Cause::ReadOnly(_) => ErrorKind::OutputExists,
            Cause::Limit { limit, .. } => ErrorKind::Limit(*limit),
            Cause::NoSuchPart(_) => ErrorKind::NoSuchPart,
            Cause::Key(_) | Cause::PasswordNeeded => ErrorKind::Key,
            Cause::Cancelled => ErrorKind::Cancelled,
            _ if self.is_input_fault() => ErrorKind::Damaged,
            _ => ErrorKind::InvalidArgument,
        }
    }

    /// Returns the message with its remedies as data, so that a front can put them in its own
    /// terms.
    pub fn advice(&self) -> Advice {
        match self {
            Self::Package(error) => error.advice(),
            Self::Usage(message) => message.into(),
            Self::Refused { advice, .. } => (**advice).clone(),
            Self::NeedsOption(advice) => advice.clone(),
        }
    }

    /// Adds the name of the input that the error is about, for an operation that has several inputs.
    pub(crate) fn about(mut self, input: &str) -> Self {
        let advice = advice![input, ": ", self.advice()];
        match self {
            Self::Refused { kind, verdict, findings, .. } => {
                kind.of_verdict(verdict, advice, findings)
            }
            Self::Usage(_) => Self::Usage(advice.to_string()),
            Self::NeedsOption(_) => Self::NeedsOption(advice),
            Self::Package(opc::Error::Limit { ref mut what, .. }) => {
                what.insert_str(0, &format!("{input}: "));
                self
            }
            Self::Package(_) if self.is_input_fault() => {
                Refusal::Damaged.because(advice, Vec::new())
            }
            // The other errors name their file, or are about no input.
            Self::Package(_) => self,
        }
    }

    /// Whether the input is at fault, as opposed to the call, the machine or a limit.
    pub fn is_input_fault(&self) -> bool {
        match self {
            Self::Package(error) => {
                error.is_damage() || matches!(error, opc::Error::InvalidPackage(_))
            }
            Self::Usage(_) | Self::NeedsOption(_) => false,
            Self::Refused { .. } => true,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Package(error.into())
    }
}

impl From<amlx_fs::Error> for Error {
    fn from(error: amlx_fs::Error) -> Self {
        Self::Package(error.into())
    }
}
