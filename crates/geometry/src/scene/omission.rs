//! What a scene does not show, and why.

use std::fmt;

use crate::files::Reason;

/// The kind of reason for an [`Omission`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The data is wrong. The [profile `geometry`](crate::PROFILE) or a plain check tells where.
    Fault,
    /// A file or a class is missing or outside.
    Missing,
    /// The data is of a kind that is not drawn, such as B-rep, lines or kinematics.
    Unsupported,
}

impl Cause {
    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Missing => "missing",
            Self::Unsupported => "unsupported",
        }
    }
}

/// Something of one object that a scene does not show. The rest of the object may be drawn.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Omission {
    pub(super) object: String,
    pub(super) place: Option<String>,
    pub(super) reason: Reason,
}

impl Omission {
    /// The path of the object. If there is no plant, this is the path of a COLLADA file.
    pub fn object(&self) -> &str {
        &self.object
    }

    /// The [place](amlx::Object::place) of the object, if there is a plant.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// The kind of the reason.
    pub fn cause(&self) -> Cause {
        self.reason.cause
    }

    /// The reason, in words for people.
    pub fn reason(&self) -> &str {
        &self.reason.text
    }
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.object, self.reason.text)
    }
}
