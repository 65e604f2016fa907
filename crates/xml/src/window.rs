//! The window: the piece of a document that is in memory. It also finds the line and column of an index.

use std::cell::Cell;

use crate::decode::Decoder;
use crate::{Position, XmlError, XmlResult};

/// The decoded text around the cursor.
pub(crate) struct Window<'a> {
    pub decoder: Decoder<'a>,
    pub text: String,
    /// The index in `text` of the first byte not yet read. A refill drops all before it.
    pub cursor: usize,
    /// The position of the first byte of `text`.
    start: Position,
    /// The last two positions that were asked for, the older one first. Counting lines goes on from one of them.
    recent: Cell<[Position; 2]>,
    /// Whether the document has had a CR without an LF, which makes counting lines slower.
    has_lone_returns: bool,
}

impl<'a> Window<'a> {
    pub fn new(decoder: Decoder<'a>) -> Self {
        let start = Position::START;
        Self {
            decoder,
            text: String::new(),
            cursor: 0,
            start,
            recent: Cell::new([start; 2]),
            has_lone_returns: false,
        }
    }

    /// Returns the bytes from the cursor on.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.cursor..]
    }

    /// Converts an index into `text` to an offset in the document.
    pub fn offset(&self, index: usize) -> u64 {
        self.start.offset + index as u64
    }

    /// Reads more text. Returns false at the end of the document, and an error if a fault ends the text.
    pub fn refill(&mut self) -> XmlResult<bool> {
        let more = self.fill()?;
        match &self.decoder.fault {
            Some(fault) if !more => Err(self.malformed(self.text.len(), fault.clone())),
            _ => Ok(more),
        }
    }

    /// Reads more text. Returns false at the end of the text, whether the document or a fault ends it.
    pub fn fill(&mut self) -> XmlResult<bool> {
        self.start = self.position(self.cursor);
        self.recent.set([self.start; 2]);
        self.text.drain(..self.cursor);
        self.cursor = 0;
        let old = self.text.len();
        let more = self.decoder.fill(&mut self.text)?;
        self.has_lone_returns =
            self.has_lone_returns || has_lone_return(&self.text.as_bytes()[old..]);
        Ok(more)
    }

    /// Reads until there are `length` bytes after the cursor, or until the text ends.
    #[inline]
    pub fn look_ahead(&mut self, length: usize) -> XmlResult<()> {
        while self.rest().len() < length && self.fill()? {}
        Ok(())
    }

    /// Returns the position of an index into `text`.
    pub fn position(&self, index: usize) -> Position {
        let offset = self.offset(index);
        let mut recent = self.recent.get().into_iter();
        let from = recent.rfind(|position| position.offset <= offset).unwrap_or(self.start);
        let from_index = (from.offset - self.start.offset) as usize;
        let bytes = &self.text.as_bytes()[from_index..index];
        let mut breaks = memchr::memchr_iter(b'\n', bytes).count();
        let mut last_break = if breaks > 0 { memchr::memrchr(b'\n', bytes) } else { None };
        if self.has_lone_returns {
            let is_lone =
                |&at: &usize| self.text.as_bytes().get(from_index + at + 1) != Some(&b'\n');
            for at in memchr::memchr_iter(b'\r', bytes).filter(is_lone) {
                breaks += 1;
                last_break = last_break.max(Some(at));
            }
        }
        let (column, line_start) = match last_break {
            Some(at) => (1, from_index + at + 1),
            None => (from.column, from_index),
        };
        let narrow = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        let line = &self.text[line_start..index];
        let column = column.saturating_add(narrow(if line.is_ascii() {
            line.len()
        } else {
            line.chars().count()
        }));
        let position = Position { offset, line: from.line.saturating_add(narrow(breaks)), column };
        self.recent.set([from, position]);
        position
    }

    /// Returns the error for a document that is malformed at `index`.
    #[cold]
    pub fn malformed(&self, index: usize, message: impl Into<String>) -> Box<XmlError> {
        Box::new(XmlError::Malformed { message: message.into(), position: self.position(index) })
    }
}

/// Whether `bytes` have a CR without an LF. A CR at the end counts, since no chunk ends within a CRLF.
fn has_lone_return(bytes: &[u8]) -> bool {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return false };
    // This test has no early exit and no branch, so that it compiles to vector code.
    let pairs = bytes[first..].iter().zip(&bytes[first + 1..]);
    let lone =
        pairs.fold(0, |any, (&byte, &next)| any | u8::from((byte == b'\r') & (next != b'\n')));
    lone != 0 || bytes.ends_with(b"\r")
}
