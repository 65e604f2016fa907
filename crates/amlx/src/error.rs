//! Why an operation could not go on. What is merely wrong with a container is a [`Finding`].

use std::io;

use crate::{Finding, Verdict};

/// The result of an operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation could not go on. Whatever it is, no file has been changed, unless the
/// file system failed while unpacked files were being moved into a folder that existed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed, or the input is past a limit.
    #[error(transparent)]
    Package(#[from] opc::Error),
    /// What was asked for cannot be meant, such as a pattern that matches nothing.
    #[error("{0}")]
    Usage(String),
    /// Going on would lose data or give a faulty container.
    #[error("{reason}")]
    #[non_exhaustive]
    Refused {
        /// Why, and what would allow it.
        reason: String,
        /// The faults behind the reason.
        findings: Vec<Finding>,
        /// The verdict that the container would have had, if that is the reason.
        verdict: Option<Verdict>,
    },
}

impl Error {
    pub(crate) fn refused(reason: impl Into<String>, findings: Vec<Finding>) -> Self {
        Self::Refused { reason: reason.into(), findings, verdict: None }
    }

    /// Whether the input is at fault, as opposed to the call, the machine or a limit.
    pub fn is_input_fault(&self) -> bool {
        match self {
            Self::Package(error) => {
                error.is_damage() || matches!(error, opc::Error::InvalidPackage(_))
            }
            Self::Usage(_) => false,
            Self::Refused { .. } => true,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Package(error.into())
    }
}
