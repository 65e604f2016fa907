//! Scanning glTF for its `uri` values.
//!
//! JSON crates give no places, and hold each string whole, while a `data:` URI can be as large as
//! the model. So this finds the strings, and serde_json reads those that are kept.

use std::io::{BufRead, Read};

use amlx_xml::Text;
use opc::{drain, for_each_chunk};

use super::{Document, Symbol};
use crate::{Position, ReferenceKind};

/// No path is longer; what is, is inline data.
const LONGEST_KEPT: usize = 8 << 10;

/// What the object that was last seen to have a `uri` or a `byteLength` says.
#[derive(Default)]
struct Buffer {
    depth: u64,
    file: Option<Symbol>,
    length: u64,
}

struct Scanner<'a> {
    document: &'a mut Document,
    position: Position,
    /// The string that is being read, and where it starts.
    string: Option<(Vec<u8>, Position)>,
    is_escaped: bool,
    last_string: Vec<u8>,
    /// Whether the next value is that of a `uri`.
    is_at_uri: bool,
    depth: u64,
    /// The depth of the object whose `extras`, which are the writer's own, are being passed.
    extras_depth: Option<u64>,
    /// Whether the digits that come are those of a `byteLength`.
    is_at_length: bool,
    buffer: Buffer,
    /// JSON cannot hold one.
    has_zero: bool,
}

/// False if the JSON breaks off.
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

/// Scans the JSON within a `.glb` file, which starts with `head`. False if the file is not whole.
pub(super) fn scan_binary(
    head: &[u8],
    rest: &mut dyn BufRead,
    document: &mut Document,
) -> opc::Result<bool> {
    /// The header of the file and that of its first chunk, which is the JSON.
    const HEADERS: usize = 20;
    let Some((headers, json_start)) = head.split_at_checked(HEADERS) else { return Ok(false) };
    let number_at = |at: usize| {
        headers[at..at + 4].iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let mut body = json_start.chain(rest).take(number_at(8).saturating_sub(HEADERS as u64));
    let mut json = body.by_ref().take(number_at(12));
    let is_object = json.fill_buf()?.trim_ascii_start().starts_with(b"{");
    let is_closed = scan(&mut json, document)?;
    drain(&mut body)?;
    Ok(is_object && is_closed && body.limit() == 0)
}

impl Scanner<'_> {
    fn between_strings(&mut self, byte: u8, next: Position) {
        match byte {
            b'"' => self.string = Some((Vec::new(), next)),
            b':' if self.extras_depth.is_none() => {
                self.is_at_uri = self.last_string == b"uri";
                self.is_at_length = self.last_string == b"byteLength";
                if self.is_at_uri || self.is_at_length {
                    self.buffer.depth = self.depth;
                }
                self.extras_depth = (self.last_string == b"extras").then_some(self.depth);
            }
            b'{' | b'[' => (self.depth, self.is_at_uri) = (self.depth + 1, false),
            b'0'..=b'9' if self.is_at_length => {
                self.buffer.length =
                    self.buffer.length.saturating_mul(10).saturating_add(u64::from(byte - b'0'));
            }
            b'.' | b'e' | b'E' => self.is_at_length = false,
            b',' | b'}' | b']' => {
                self.is_at_length = false;
                if byte == b'}'
                    && self.depth == self.buffer.depth
                    && let Buffer { file: Some(file), length: length @ 1.., .. } =
                        std::mem::take(&mut self.buffer)
                {
                    self.document.rare_details_mut().sizes.push((file, length));
                }
                self.extras_depth = self.extras_depth.filter(|&depth| depth < self.depth);
                self.depth = self.depth.saturating_sub(u64::from(byte != b','));
                self.is_at_uri = false;
            }
            _ => {}
        }
    }

    fn within_string(&mut self, byte: u8) {
        let is_escaped = self.is_escaped;
        self.is_escaped = byte == b'\\' && !is_escaped;
        if let Some((bytes, start)) = self.string.take_if(|_| byte == b'"' && !is_escaped) {
            if self.is_at_uri {
                self.add_reference(&bytes, start);
            }
            self.last_string = bytes;
        } else if let Some((bytes, _)) =
            self.string.as_mut().filter(|(bytes, _)| bytes.len() < LONGEST_KEPT)
        {
            bytes.push(byte);
        }
    }

    fn add_reference(&mut self, bytes: &[u8], start: Position) {
        let written = String::from_utf8_lossy(bytes);
        // Exporters do write a Windows path without escaping its backslashes.
        let value = serde_json::from_str(&format!("\"{written}\"")).unwrap_or(written.into_owned());
        self.buffer.file = self.document.add_reference(
            ReferenceKind::SideFile,
            &Text { value, start, end: self.position.offset() },
        );
    }
}
