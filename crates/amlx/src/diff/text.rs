//! Comparing two texts apart from their encoding and their line ends.

use std::collections::BTreeSet;

use amlx_xml::{TextEncoding, decode_chunks};
use sha2::{Digest, Sha256};

use super::comparison::Form;
use crate::graph::Node;

/// In other formats, such as PDF, a line end may be data although all of the file reads as text.
const TEXT_FORMATS: [&str; 26] = [
    "cfg", "css", "csv", "gltf", "htm", "html", "ini", "js", "json", "log", "md", "mtl", "obj",
    "py", "scl", "st", "step", "stp", "toml", "tsv", "ttl", "txt", "vrml", "wrl", "yaml", "yml",
];

pub(super) fn is_text_format(node: &Node) -> bool {
    let extension = node.name.extension().unwrap_or_default();
    TEXT_FORMATS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

pub(super) struct Text {
    /// With each line end as a line feed.
    digest: [u8; 32],
    encoding: TextEncoding,
    /// How many there are of carriage returns, of line ends, and of spaces and tabs.
    returns: u64,
    lines: u64,
    spaces: u64,
}

impl Text {
    /// `None` if it is no text.
    pub fn read(node: &Node) -> opc::Result<Option<Self>> {
        let mut hasher = Sha256::new();
        let [mut returns, mut lines, mut spaces] = [0; 3];
        let encoding = decode_chunks(&mut node.content.reader()?, |chunk| {
            let count =
                |text: &str, byte| memchr::memchr_iter(byte, text.as_bytes()).count() as u64;
            let plain = chunk.replace("\r\n", "\n").replace('\r', "\n");
            returns += count(chunk, b'\r');
            lines += count(&plain, b'\n');
            spaces += count(chunk, b' ') + count(chunk, b'\t');
            hasher.update(plain);
        })?;
        let digest = hasher.finalize().into();
        Ok(encoding.map(|encoding| Self { digest, encoding, returns, lines, spaces }))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    /// Adds the forms that show in the bytes of two texts that are known to say the same.
    pub fn add_forms(&self, other: &Self, forms: &mut BTreeSet<Form>) {
        if self.encoding != other.encoding {
            forms.insert(Form::Encoding);
        }
        let style = |text: &Self| (text.returns > 0, text.returns > 0 && text.returns < text.lines);
        if style(self) != style(other) {
            forms.insert(Form::LineEnds);
        }
        // An XML declaration that names another encoding may well have another space.
        let has_other_spaces = self.spaces != other.spaces && self.encoding == other.encoding;
        if self.lines != other.lines || has_other_spaces {
            forms.insert(Form::Layout);
        }
        if forms.is_empty() {
            forms.insert(if self.is_same(other) { Form::LineEnds } else { Form::Layout });
        }
    }
}
