//! Positions in a text: offset, line and column.

use std::num::NonZeroU32;

/// A place in a text. Lines and columns count characters, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
// Millions of positions are stored beside four-byte numbers, so packing saves the padding.
#[repr(Rust, packed(4))]
pub struct Position {
    pub(crate) offset: u64,
    pub(crate) line: NonZeroU32,
    pub(crate) column: u32,
}

impl Position {
    /// The start of a text, after any byte order mark.
    pub const START: Self = Self { offset: 0, line: NonZeroU32::MIN, column: 1 };

    /// Returns the position after `bytes`, which are UTF-8 and whose lines end with a line feed.
    #[must_use]
    #[inline]
    pub fn after(mut self, bytes: &[u8]) -> Self {
        self.offset += bytes.len() as u64;
        for &byte in bytes {
            if byte == b'\n' {
                self.line = self.line.saturating_add(1);
                self.column = 1;
            } else if !(0x80..0xC0).contains(&byte) {
                self.column = self.column.saturating_add(1);
            }
        }
        self
    }

    /// Returns the line, counted from 1.
    pub fn line(self) -> u32 {
        self.line.get()
    }

    /// Returns the column, counted in characters from 1.
    pub fn column(self) -> u32 {
        self.column
    }

    /// Returns the number of bytes from the start of the text, after the text is decoded to UTF-8.
    pub fn offset(self) -> u64 {
        self.offset
    }
}
