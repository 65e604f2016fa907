//! Compares two texts, and ignores their encoding and their line ends.

use std::collections::BTreeSet;

use amlx_xml::{TextEncoding, decode_chunks};
use sha2::{Digest, Sha256};

use super::comparison::Form;
use crate::graph::Node;

/// The extensions of the formats that are compared as text. In other formats, such as PDF, a line
/// end may be data even if the whole file can be read as text.
const TEXT_FORMATS: [&str; 26] = [
    "cfg", "css", "csv", "gltf", "htm", "html", "ini", "js", "json", "log", "md", "mtl", "obj",
    "py", "scl", "st", "step", "stp", "toml", "tsv", "ttl", "txt", "vrml", "wrl", "yaml", "yml",
];

pub(super) fn is_text_format(node: &Node) -> bool {
    let extension = node.name.extension().unwrap_or_default();
    TEXT_FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format))
}

/// What is needed to compare a text without keeping it in memory.
pub(super) struct TextSummary {
    /// The digest of the decoded text, with each line end written as a line feed.
    digest: [u8; 32],
    encoding: TextEncoding,
    carriage_returns: u64,
    line_ends: u64,
    /// The number of spaces and tabs.
    spaces: u64,
}

impl TextSummary {
    /// Reads a part as text. Returns `None` if the part is not text.
    pub fn read(node: &Node) -> opc::Result<Option<Self>> {
        let mut hasher = Sha256::new();
        let mut carriage_returns = 0;
        let mut line_ends = 0;
        let mut spaces = 0;
        let encoding = decode_chunks(&mut node.content.reader()?, |chunk| {
            let count =
                |text: &str, byte| memchr::memchr_iter(byte, text.as_bytes()).count() as u64;
            let normalised = chunk.replace("\r\n", "\n").replace('\r', "\n");
            carriage_returns += count(chunk, b'\r');
            line_ends += count(&normalised, b'\n');
            spaces += count(chunk, b' ') + count(chunk, b'\t');
            hasher.update(normalised);
        })?;
        let digest = hasher.finalize().into();
        Ok(encoding.map(|encoding| Self { digest, encoding, carriage_returns, line_ends, spaces }))
    }

    fn uses_carriage_returns(&self) -> bool {
        self.carriage_returns > 0
    }

    fn mixes_line_ends(&self) -> bool {
        self.uses_carriage_returns() && self.carriage_returns < self.line_ends
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    /// Adds to `forms` the differences that the bytes of two texts show. The two texts must be
    /// known to have the same meaning.
    pub fn add_forms(&self, other: &Self, forms: &mut BTreeSet<Form>) {
        if self.encoding != other.encoding {
            forms.insert(Form::Encoding);
        }
        if self.uses_carriage_returns() != other.uses_carriage_returns()
            || self.mixes_line_ends() != other.mixes_line_ends()
        {
            forms.insert(Form::LineEnds);
        }
        // An XML declaration that names another encoding may have another number of spaces.
        let has_other_spaces = self.spaces != other.spaces && self.encoding == other.encoding;
        if self.line_ends != other.line_ends || has_other_spaces {
            forms.insert(Form::Layout);
        }
        if forms.is_empty() {
            forms.insert(if self.is_same(other) { Form::LineEnds } else { Form::Layout });
        }
    }
}
