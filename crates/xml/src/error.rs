//! The errors of the reader, and the limits that it enforces.

use std::io;

use crate::position::Position;

/// Why reading XML stopped.
#[derive(Debug)]
pub enum XmlError {
    /// The document is not well-formed.
    Malformed {
        /// What is wrong.
        message: String,
        /// Where the fault is.
        position: Position,
    },
    /// The source could not be read, or the document is past a limit. In the second case, the error holds a
    /// [`PastLimit`].
    Fatal(io::Error),
}

/// The result of reading. The error is boxed to keep the result small, since it passes through the innermost loop.
pub type XmlResult<T> = Result<T, Box<XmlError>>;

impl From<io::Error> for Box<XmlError> {
    fn from(error: io::Error) -> Self {
        Box::new(XmlError::Fatal(error))
    }
}

/// One of the [`Limits`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// How deeply elements are nested.
    Depth,
    /// The bytes of one tag, or of one value that has to be kept.
    ValueLength,
    /// The bytes of one namespace.
    NameLength,
}

/// Limits on the memory that the reader uses for a document.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; 3]);

impl Default for Limits {
    fn default() -> Self {
        Self::new(1024, 16 << 20, 4096)
    }
}

impl Limits {
    /// Creates limits from one value for each [`Limit`].
    pub const fn new(depth: u64, value_length: u64, name_length: u64) -> Self {
        Self([depth, value_length, name_length])
    }

    /// Fails if `actual` is past the limit. `what` describes the thing that was measured.
    #[inline(always)]
    pub(crate) fn enforce(
        &self,
        limit: Limit,
        actual: u64,
        what: impl FnOnce() -> String,
    ) -> XmlResult<()> {
        let value = self.0[limit as usize];
        if actual > value {
            Err(io::Error::other(PastLimit { limit, value, what: what() }).into())
        } else {
            Ok(())
        }
    }
}

/// A document is past one of the [`Limits`].
#[derive(Debug, thiserror::Error)]
#[error("{what} is past the limit of {value}")]
pub struct PastLimit {
    /// The limit that was passed.
    pub limit: Limit,
    /// The value of the limit.
    pub value: u64,
    /// A description of what is past the limit.
    pub what: String,
}
