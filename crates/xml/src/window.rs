//! The stretch of a document that is in memory, and the line and column of any place in it.

use std::cell::Cell;

use crate::decode::Decoder;
use crate::{Position, XmlError, XmlResult};

pub(crate) struct Window<'a> {
    pub decoder: Decoder<'a>,
    pub text: String,
    /// The index in `text` of the first byte not yet read. A refill drops all before it.
    pub cursor: usize,
    start: Position,
    /// The last two positions asked for, older first. Counting goes on from one of them.
    known: Cell<[Position; 2]>,
    /// Whether a CR without an LF has come, which makes counting lines slower.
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
            known: Cell::new([start; 2]),
            has_lone_returns: false,
        }
    }

    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.cursor..]
    }

    pub fn offset(&self, index: usize) -> u64 {
        self.start.offset + index as u64
    }

    /// Reads more. False at the end of the document.
    pub fn refill(&mut self) -> XmlResult<bool> {
        let more = self.fill()?;
        match &self.decoder.fault {
            Some(fault) if !more => Err(self.malformed(self.text.len(), fault.clone())),
            _ => Ok(more),
        }
    }

    /// Reads more. False at the end of the text, be that the end of the document or a fault.
    pub fn fill(&mut self) -> XmlResult<bool> {
        self.start = self.position(self.cursor);
        self.known.set([self.start; 2]);
        self.text.drain(..self.cursor);
        self.cursor = 0;
        let old = self.text.len();
        let more = self.decoder.fill(&mut self.text)?;
        self.has_lone_returns =
            self.has_lone_returns || has_lone_return(&self.text.as_bytes()[old..]);
        Ok(more)
    }

    /// Has `length` bytes ready after the cursor, unless the text ends sooner.
    #[inline]
    pub fn look_ahead(&mut self, length: usize) -> XmlResult<()> {
        while self.rest().len() < length && self.fill()? {}
        Ok(())
    }

    pub fn position(&self, index: usize) -> Position {
        let offset = self.offset(index);
        let from = self
            .known
            .get()
            .into_iter()
            .rfind(|known| known.offset <= offset)
            .unwrap_or(self.start);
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
        let (column, line_start) =
            last_break.map_or((from.column, from_index), |at| (1, from_index + at + 1));
        let narrow = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        let column = column.saturating_add(narrow(self.text[line_start..index].chars().count()));
        let position = Position { offset, line: from.line.saturating_add(narrow(breaks)), column };
        self.known.set([from, position]);
        position
    }

    #[cold]
    pub fn malformed(&self, index: usize, message: impl Into<String>) -> Box<XmlError> {
        Box::new(XmlError::Malformed { message: message.into(), position: self.position(index) })
    }
}

/// The decoder never ends a chunk within a CRLF.
fn has_lone_return(bytes: &[u8]) -> bool {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return false };
    // No early exit and no branch, so that it compiles to vector code.
    let pairs = bytes[first..].iter().zip(&bytes[first + 1..]);
    let lone =
        pairs.fold(0, |any, (&byte, &next)| any | u8::from((byte == b'\r') & (next != b'\n')));
    lone != 0 || bytes.ends_with(b"\r")
}
