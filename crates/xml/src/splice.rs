//! Replacing values in a document and leaving every other byte as it is.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::decode::{Body, detect};

/// No byte of any encoding becomes more bytes of UTF-8 than this.
const MOST_GROWTH: u64 = 4;
const CHUNK: u64 = 64 * 1024;

/// A new text for a range of a document.
#[derive(Debug, Clone)]
pub struct Edit {
    /// Offsets in the decoded text, as the reader gave them.
    pub range: Range<u64>,
    /// The new text. The caller escapes it as its place in the document requires.
    pub text: Arc<str>,
}

impl Edit {
    /// An end for a range that means the whole rest of the document, whatever its bytes are.
    /// Such an edit only removes: its `text` is not written.
    pub const TO_THE_END: u64 = u64::MAX;
}

/// Returns a reader of `source` with `edits` applied. The edits must be in order and must not overlap.
///
/// The new text is written in the encoding of the document. All other bytes stay as they are.
///
/// ```
/// use amlx_xml::{Edit, splice};
///
/// let mut source = &b"<robot  mesh='arm.dae'/>"[..];
/// let edits = [Edit { range: 14..21, text: "cad/arm.dae".into() }];
/// let changed = std::io::read_to_string(splice(&mut source, &edits)?)?;
/// assert_eq!(changed, "<robot  mesh='cad/arm.dae'/>");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the first bytes of `source` cannot be read. The returned reader also fails if an edit lies
/// beyond the end of the document.
pub fn splice<'a>(source: &'a mut dyn BufRead, edits: &'a [Edit]) -> io::Result<impl Read + 'a> {
    let (detected, body) = detect(source)?;
    // In UTF-8, offsets in the text are offsets in the bytes.
    let decoder = if detected.encoding == UTF_8 {
        None
    } else {
        Some(detected.encoding.new_decoder_without_bom_handling())
    };
    Ok(Splicer {
        body,
        decoder,
        edits,
        offset: 0,
        scratch: Vec::new(),
        is_ascii: detected.is_ascii,
        ready: detected.bom.into(),
    })
}

/// Works as [`splice`] does, for a text that is not XML. Offsets count the bytes after any byte order mark.
///
/// # Errors
///
/// Fails as [`splice`] does.
pub fn splice_bytes<'a>(
    source: &'a mut dyn BufRead,
    edits: &'a [Edit],
) -> io::Result<impl Read + 'a> {
    let (detected, body) = detect(source)?;
    Ok(Splicer {
        body,
        decoder: None,
        edits,
        offset: 0,
        scratch: Vec::new(),
        is_ascii: false,
        ready: detected.bom.into(),
    })
}

/// The reader that [`splice`] and [`splice_bytes`] return.
struct Splicer<'a> {
    body: Body<'a>,
    /// Measures how much text the bytes so far stand for. It is `None` if offsets count bytes.
    decoder: Option<Decoder>,
    /// The edits that are still to be applied.
    edits: &'a [Edit],
    /// The offset in the decoded text that has been reached.
    offset: u64,
    /// Receives the decoded text, which is thrown away.
    scratch: Vec<u8>,
    /// Output that waits to be read.
    ready: VecDeque<u8>,
    is_ascii: bool,
}

impl Splicer<'_> {
    /// Consumes some bytes without passing the offset `goal`, and copies them to the output if `keep` is true.
    /// Returns false at the end of the source.
    fn step_towards(&mut self, goal: u64, keep: bool) -> io::Result<bool> {
        let bytes = self.body.fill_buf()?;
        let left = goal - self.offset;
        let safe =
            if self.decoder.is_some() { (left / MOST_GROWTH).saturating_sub(1) } else { left };
        let safe = safe.clamp(1, CHUNK) as usize;
        let bytes = &bytes[..bytes.len().min(safe)];
        self.scratch.resize(self.scratch.len().max((bytes.len() + 4) * MOST_GROWTH as usize), 0);
        let (read, written) = match &mut self.decoder {
            Some(decoder) => {
                let (_, read, written, _) = decoder.decode_to_utf8(bytes, &mut self.scratch, false);
                (read, written)
            }
            None => (bytes.len(), bytes.len()),
        };
        if keep {
            self.ready.extend(&bytes[..read]);
        }
        self.offset += written as u64;
        self.body.consume(read);
        Ok(read > 0)
    }
}

impl Read for Splicer<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            let Some((edit, later)) = self.edits.split_first() else { return self.body.read(out) };
            // Without a decoder, the bytes before an edit go straight to the caller.
            if self.offset < edit.range.start && self.decoder.is_none() && !out.is_empty() {
                let length = (edit.range.start - self.offset).min(out.len() as u64) as usize;
                if let read @ 1.. = self.body.read(&mut out[..length])? {
                    self.offset += read as u64;
                    return Ok(read);
                }
            }
            let more = if self.offset < edit.range.start {
                self.step_towards(edit.range.start, true)?
            } else if edit.range.end == Edit::TO_THE_END {
                // The rest is read although it is dropped, because a source may verify its checksum at the end.
                return io::copy(&mut self.body, &mut io::sink()).map(|_| 0);
            } else if self.offset < edit.range.end {
                self.step_towards(edit.range.end, false)?
            } else {
                self.ready.extend(encode(
                    &edit.text,
                    self.decoder.as_ref().map_or(UTF_8, Decoder::encoding),
                    self.is_ascii,
                ));
                self.edits = later;
                true
            };
            if !more {
                return Err(io::Error::other(
                    "the document became shorter while it was being read",
                ));
            }
        }
        self.ready.read(out)
    }
}

/// Encodes the text of an edit. A legacy encoding gets only ASCII and character references, because its
/// label may stand for fewer characters than the decoder accepts.
fn encode(escaped: &str, encoding: &'static Encoding, is_ascii: bool) -> Vec<u8> {
    if encoding == UTF_16LE {
        escaped.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        escaped.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else if escaped.is_ascii() {
        escaped.into()
    } else {
        let spell = |c: char| {
            if c.is_ascii() || (encoding == UTF_8 && !is_ascii) {
                c.to_string()
            } else {
                format!("&#{};", u32::from(c))
            }
        };
        escaped.chars().map(spell).collect::<String>().into_bytes()
    }
}
