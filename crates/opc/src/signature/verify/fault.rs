//! The reasons why a signature is not intact.

use amlx_text::Advice;

use crate::signature::canonical::NotCanonical;
use crate::{Error, PartName, Result};

/// One reason why a signature is not intact.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    message: Advice,
    part: Option<PartName>,
    /// Whether the signature is known to be broken. Otherwise it only cannot be verified.
    breaks: bool,
}

impl Fault {
    /// Returns what is wrong.
    pub fn message(&self) -> &Advice {
        &self.message
    }

    /// Returns the signed part that the fault is about, if there is one.
    pub fn part(&self) -> Option<&PartName> {
        self.part.as_ref()
    }

    /// Whether the signature is known to be broken. Otherwise it only cannot be verified.
    pub fn breaks(&self) -> bool {
        self.breaks
    }

    pub(super) fn broken(message: impl Into<Advice>) -> Self {
        Self { message: message.into(), part: None, breaks: true }
    }

    pub(super) fn unverifiable(message: impl Into<Advice>) -> Self {
        Self { breaks: false, ..Self::broken(message) }
    }

    pub(super) fn about(self, part: &PartName) -> Self {
        Self { part: Some(part.clone()), ..self }
    }
}

/// Why the work on one signature ends early.
pub(super) enum FaultOrError {
    Fault(Fault),
    Error(Error),
}

impl FaultOrError {
    /// Turns damaged data or a passed limit into a fault of this one signature. Any other error ends all work.
    pub fn into_fault(self) -> Result<Fault> {
        match self {
            Self::Fault(fault) => Ok(fault),
            Self::Error(error @ Error::Limit { .. }) => Ok(Fault::unverifiable(error.advice())),
            Self::Error(error) if error.is_damage() => Ok(Fault::broken(error.advice())),
            Self::Error(error) => Err(error),
        }
    }
}

impl From<Fault> for FaultOrError {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for FaultOrError {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// This conversion is for the signature part itself, and not for a signed part.
impl From<NotCanonical> for FaultOrError {
    fn from(cause: NotCanonical) -> Self {
        Self::Fault(match cause {
            NotCanonical::Malformed => Fault::broken("it is not well-formed XML, or has a DTD"),
            NotCanonical::TooLarge => Fault::unverifiable("it is too large to be canonicalized"),
        })
    }
}
