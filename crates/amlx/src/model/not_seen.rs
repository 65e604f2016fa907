//! What an answer leaves open.

use std::fmt;

use amlx_text::quoted;

use crate::Advice;

/// A file that was not looked at, or not in full. An answer says nothing about what it holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NotSeen {
    path: String,
    reason: Advice,
}

impl NotSeen {
    pub(crate) fn new(path: impl Into<String>, reason: impl Into<Advice>) -> Self {
        Self { path: amlx_text::mask_passwords(path.into()), reason: reason.into() }
    }

    /// The decoded path below the container's root, or a place outside. A folder ends in a slash.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Why it was not looked at, with any remedy as data.
    pub fn reason(&self) -> &Advice {
        &self.reason
    }
}

impl fmt::Display for NotSeen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", quoted(&self.path), self.reason)
    }
}
