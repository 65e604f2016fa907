//! Scanning glTF for its `uri` values.
//!
//! JSON crates give no places, and hold each string whole, while a `data:` URI can be as large as
//! the model. So this finds the strings, and serde_json reads those that are kept.

use std::io::BufRead;

use amlx_xml::Text;
use opc::for_each_chunk;

use super::Document;
use crate::{Position, ReferenceKind};

/// No path is longer; what is, is inline data.
const LONGEST_KEPT: usize = 8 << 10;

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
}

pub(super) fn scan(source: &mut dyn BufRead, document: &mut Document) -> opc::Result<()> {
    let mut scanner = Scanner {
        document,
        position: Position::START,
        string: None,
        is_escaped: false,
        last_string: Vec::new(),
        is_at_uri: false,
        depth: 0,
        extras_depth: None,
    };
    for_each_chunk(source, |chunk| {
        for &byte in chunk {
            let next = scanner.position.after(&[byte]);
            if scanner.string.is_some() {
                scanner.within_string(byte);
            } else {
                scanner.between_strings(byte, next);
            }
            scanner.position = next;
        }
        Ok(())
    })
}

impl Scanner<'_> {
    fn between_strings(&mut self, byte: u8, next: Position) {
        match byte {
            b'"' => self.string = Some((Vec::new(), next)),
            b':' if self.extras_depth.is_none() => {
                self.is_at_uri = self.last_string == b"uri";
                self.extras_depth = (self.last_string == b"extras").then_some(self.depth);
            }
            b'{' | b'[' => (self.depth, self.is_at_uri) = (self.depth + 1, false),
            b',' | b'}' | b']' => {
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
                self.mention(&bytes, start);
            }
            self.last_string = bytes;
        } else if let Some((bytes, _)) =
            self.string.as_mut().filter(|(bytes, _)| bytes.len() < LONGEST_KEPT)
        {
            bytes.push(byte);
        }
    }

    fn mention(&mut self, bytes: &[u8], start: Position) {
        let written = String::from_utf8_lossy(bytes);
        // Exporters do write a Windows path without escaping its backslashes.
        let value = serde_json::from_str(&format!("\"{written}\"")).unwrap_or(written.into_owned());
        self.document
            .mention(ReferenceKind::SideFile, &Text { value, start, end: self.position.offset() });
    }
}
