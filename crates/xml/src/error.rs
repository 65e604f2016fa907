//! Why reading stops, and the bounds that a document has to keep.

use std::io;

use crate::position::Position;

/// Why reading XML stopped.
#[derive(Debug)]
pub enum XmlError {
    /// The document is not well-formed.
    Malformed {
        /// What is wrong.
        message: String,
        /// Where.
        position: Position,
    },
    /// Its bytes could not be had, or it is past a limit; the error then holds a [`PastLimit`].
    Fatal(io::Error),
}

/// Boxed, since a result passes through the innermost loop.
pub type XmlResult<T> = Result<T, Box<XmlError>>;

impl From<io::Error> for Box<XmlError> {
    fn from(error: io::Error) -> Self {
        Box::new(XmlError::Fatal(error))
    }
}

/// One bound of [`Limits`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// Nesting of elements.
    Depth,
    /// Bytes of one tag, or of one value that has to be kept.
    ValueLength,
    /// Bytes of one namespace.
    NameLength,
}

/// Bounds on the memory that a document can make the reader take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; 3]);

impl Default for Limits {
    fn default() -> Self {
        Self::new(1024, 16 << 20, 4096)
    }
}

impl Limits {
    /// The bounds in the order of [`Limit`].
    pub const fn new(depth: u64, value_length: u64, name_length: u64) -> Self {
        Self([depth, value_length, name_length])
    }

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
    /// Which.
    pub limit: Limit,
    /// Its value.
    pub value: u64,
    /// What is past it.
    pub what: String,
}
