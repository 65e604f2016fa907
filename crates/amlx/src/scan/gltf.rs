//! Scans glTF for its `uri` values.
//!
//! JSON crates give no positions, and they hold each string whole, while a `data:` URI can be as
//! large as the model. So this module finds the strings itself, and serde_json decodes the ones
//! that are kept.

use std::io::{BufRead, Read};

use amlx_xml::Text;
use opc::toolkit::{drain, for_each_chunk};

use super::{Document, Symbol};
use crate::{Position, ReferenceKind};

/// At most this many bytes of a string are kept. A longer string is inline data, and not a path.
const LONGEST_KEPT: usize = 8 << 10;

/// The values of the last JSON object that had a `uri` or a `byteLength`.
#[derive(Default)]
struct Buffer {
    depth: u64,
    file: Option<Symbol>,
    length: u64,
}

/// Reads JSON byte by byte.
struct Scanner<'a> {
    document: &'a mut Document,
    position: Position,
    /// The string that is being read, and where it starts.
    string: Option<(Vec<u8>, Position)>,
    /// Whether the last byte was a backslash that escapes the next one.
    is_escaped: bool,
    /// The last complete string. At a colon, this is the key.
    last_string: Vec<u8>,
    /// Whether the next value is that of a `uri`.
    is_at_uri: bool,
    depth: u64,
    /// The depth of the JSON object whose `extras` are being skipped. Their content is up to the
    /// tool that wrote the file.
    extras_depth: Option<u64>,
    /// Whether the digits that come are those of a `byteLength`.
    is_at_length: bool,
    buffer: Buffer,
    /// Whether a zero byte was found, which JSON cannot hold.
    has_zero: bool,
}

/// Records the references of a glTF file. Returns false if the JSON breaks off.
pub(super) fn scan(source: &mut dyn BufRead, document: &mut Document) -> opc::Result<bool> {
    let mut scanner = Scanner {
        document,
        position: Position::START,
        string: None,
        is_escaped: false,
        last_string: Vec::new(),
        is_at_uri: false,
        depth: 0,
        extras_depth: None,
        is_at_length: false,
        buffer: Buffer::default(),
        has_zero: false,
    };
    for_each_chunk(source, |chunk| {
        for &byte in chunk {
            let next = scanner.position.after(&[byte]);
            scanner.has_zero |= byte == 0 && scanner.depth > 0;
            if scanner.string.is_some() {
                scanner.within_string(byte);
            } else {
                scanner.between_strings(byte, next);
            }
            scanner.position = next;
        }
        Ok(())
    })?;
    Ok(scanner.depth == 0 && !scanner.has_zero)
}

/// Scans the JSON within a `.glb` file that starts with `head`. Returns false if the file is not
/// complete.
pub(super) fn scan_binary(
    head: &[u8],
    rest: &mut dyn BufRead,
    document: &mut Document,
) -> opc::Result<bool> {
    /// The length of the file's header and of the header of its first chunk, which is the JSON.
    const HEADERS: usize = 20;
    let Some((headers, json_start)) = head.split_at_checked(HEADERS) else { return Ok(false) };
    let number_at = |at: usize| {
        headers[at..at + 4].iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let file_length = number_at(8);
    let json_length = number_at(12);
    let mut body = json_start.chain(rest).take(file_length.saturating_sub(HEADERS as u64));
    let mut json = body.by_ref().take(json_length);
    let is_object = json.fill_buf()?.trim_ascii_start().starts_with(b"{");
    let is_closed = scan(&mut json, document)?;
    drain(&mut body)?;
    Ok(is_object && is_closed && body.limit() == 0)
}

impl Scanner<'_> {
    /// Handles a byte outside any string. `next` is the position after the byte.
    fn between_strings(&mut self, byte: u8, next: Position) {
        match byte {
            b'"' => self.string = Some((Vec::new(), next)),
            b':' if self.extras_depth.is_none() => {
                self.is_at_uri = self.last_string == b"uri";
                self.is_at_length = self.last_string == b"byteLength";
                if self.is_at_uri || self.is_at_length {
                    self.buffer.depth = self.depth;
                }
                if self.last_string == b"extras" {
                    self.extras_depth = Some(self.depth);
                }
            }
            b'{' | b'[' => {
                self.depth += 1;
                self.is_at_uri = false;
            }
            b'0'..=b'9' if self.is_at_length => {
                self.buffer.length =
                    self.buffer.length.saturating_mul(10).saturating_add(u64::from(byte - b'0'));
            }
            b'.' | b'e' | b'E' => self.is_at_length = false,
            b',' => self.end_value(),
            b'}' | b']' => {
                if byte == b'}' && self.depth == self.buffer.depth {
                    self.end_buffer();
                }
                self.end_value();
                self.depth = self.depth.saturating_sub(1);
            }
            _ => {}
        }
    }

    /// Forgets the key of the value that has just ended.
    fn end_value(&mut self) {
        self.is_at_length = false;
        self.is_at_uri = false;
        if self.extras_depth.is_some_and(|depth| depth >= self.depth) {
            self.extras_depth = None;
        }
    }

    /// Records the size that the JSON object that has just ended states for its file.
    fn end_buffer(&mut self) {
        let buffer = std::mem::take(&mut self.buffer);
        if let Some(file) = buffer.file
            && buffer.length > 0
        {
            self.document.rare_details_mut().sizes.push((file, buffer.length));
        }
    }

    /// Handles a byte within a string, or the quotation mark that ends the string.
    fn within_string(&mut self, byte: u8) {
        let is_end = byte == b'"' && !self.is_escaped;
        self.is_escaped = byte == b'\\' && !self.is_escaped;
        if is_end && let Some((bytes, start)) = self.string.take() {
            if self.is_at_uri {
                self.add_reference(&bytes, start);
            }
            self.last_string = bytes;
            // A key may be spelt with escapes, as in `\u0075ri`.
            if self.last_string.len() < 64 && self.last_string.contains(&b'\\') {
                let quoted = [b"\"", &self.last_string[..], b"\""].concat();
                self.last_string =
                    serde_json::from_slice::<String>(&quoted).unwrap_or_default().into_bytes();
            }
        } else if let Some((bytes, _)) = &mut self.string
            && bytes.len() < LONGEST_KEPT
        {
            bytes.push(byte);
        }
    }

    fn add_reference(&mut self, bytes: &[u8], start: Position) {
        let written = String::from_utf8_lossy(bytes);
        // Some exporters write a Windows path without escaping its backslashes. A string that is
        // not valid JSON is therefore taken as it is written.
        let value = serde_json::from_str(&format!("\"{written}\"")).unwrap_or(written.into_owned());
        self.buffer.file = self.document.add_reference(
            ReferenceKind::SideFile,
            &Text { value, start, end: self.position.offset() },
        );
    }
}
