//! Why a signature is not intact.

use amlx_text::Advice;

use crate::signature::canonical::NotCanonical;
use crate::{Error, PartName, Result};

/// One reason why a signature is not intact.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    message: Advice,
    part: Option<PartName>,
    is_change: bool,
}

impl Fault {
    /// What is wrong.
    pub fn message(&self) -> &Advice {
        &self.message
    }

    /// The signed part that it is about, if any.
    pub fn part(&self) -> Option<&PartName> {
        self.part.as_ref()
    }

    /// Whether the signature is known not to hold. Otherwise it merely cannot be verified.
    pub fn breaks(&self) -> bool {
        self.is_change
    }

    pub(super) fn broken(message: impl Into<Advice>) -> Self {
        Self { message: message.into(), part: None, is_change: true }
    }

    pub(super) fn unverifiable(message: impl Into<Advice>) -> Self {
        Self { is_change: false, ..Self::broken(message) }
    }

    pub(super) fn about(self, part: &PartName) -> Self {
        Self { part: Some(part.clone()), ..self }
    }
}

/// Why the work on one signature ends early.
pub(super) enum Stop {
    Fault(Fault),
    Error(Error),
}

impl Stop {
    /// Damage and limits concern one signature. Any other error ends all work.
    pub fn into_fault(self) -> Result<Fault> {
        match self {
            Self::Fault(fault) => Ok(fault),
            Self::Error(error @ Error::Limit { .. }) => Ok(Fault::unverifiable(error.advice())),
            Self::Error(error) if error.is_damage() => Ok(Fault::broken(error.advice())),
            Self::Error(error) => Err(error),
        }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Of the signature itself.
impl From<NotCanonical> for Stop {
    fn from(cause: NotCanonical) -> Self {
        Self::Fault(match cause {
            NotCanonical::Malformed => Fault::broken("it is not well-formed XML, or has a DTD"),
            NotCanonical::TooLarge => Fault::unverifiable("it is too large to be canonicalized"),
        })
    }
}
