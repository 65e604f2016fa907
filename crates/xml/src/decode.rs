//! From bytes to text: finding the encoding (XML 1.0, Appendix F) and decoding in chunks.

use std::io::{self, BufRead, Chain, Cursor, Read};

use amlx_text::quoted;
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::characters::{find_forbidden, is_space};
use crate::declaration::{Declaration, is_ascii_label};

/// The bytes that are read to find the encoding. Any XML declaration fits, even in UTF-16, unless it is
/// padded on purpose.
const HEAD: u64 = 512;
/// The bytes that are decoded at once. A chunk is small enough to stay in the cache for all passes over it.
const CHUNK: usize = 64 * 1024;

/// What the first bytes say about a document's encoding.
#[derive(Debug)]
pub(crate) struct Detected {
    pub encoding: &'static Encoding,
    /// The byte order mark. It is empty if there is none.
    pub bom: Vec<u8>,
    /// The encoding that the XML declaration names.
    pub declared: Option<String>,
    /// Whether the document declares ASCII. It is then read as UTF-8.
    pub is_ascii: bool,
    /// The number of bytes of white space at the start of the text.
    pub leading_space: u64,
    /// Why the text cannot be read as XML at all, such as an unknown encoding. Only the XML reader
    /// reports this. To [`decode_all`], any text that decodes without a fault is valid.
    pub obstacle: Option<String>,
}

/// A document's bytes after the byte order mark.
pub(crate) type Body<'a> = Chain<Cursor<Vec<u8>>, &'a mut dyn BufRead>;

/// Reads the first bytes of a document to find its encoding. The returned body still includes these bytes.
pub(crate) fn detect(source: &mut dyn BufRead) -> io::Result<(Detected, Body<'_>)> {
    let mut head = Vec::with_capacity(HEAD as usize);
    source.take(HEAD).read_to_end(&mut head)?;
    let is_utf32 = matches!(
        head[..],
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..]
    );
    let (from_bytes, bom_length) = match (Encoding::for_bom(&head), head.as_slice()) {
        (Some((encoding, length)), _) => (Some(encoding), length),
        (None, [1..=255, 0, ..]) => (Some(UTF_16LE), 0),
        (None, [0, 1..=255, ..]) => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let bom: Vec<u8> = head.drain(..bom_length).collect();
    let text = from_bytes.unwrap_or(UTF_8).decode_without_bom_handling(&head).0;
    let start = text.trim_start_matches(is_space);
    let leading_space = (text.len() - start.len()) as u64;
    let declared =
        Declaration::parse(start).and_then(|declaration| Some(declaration.label()?.to_owned()));

    let from_label =
        declared.as_ref().and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let obstacle = if is_utf32 {
        Some(
            "the file is saved as UTF-32, which few programs can read; save it as UTF-8".to_owned(),
        )
    } else if let Some(label) = &declared
        && from_label.is_none()
    {
        Some(format!("the file declares the encoding {}, which is unknown", quoted(label)))
    } else {
        None
    };
    let is_ascii = declared.as_deref().is_some_and(is_ascii_label);
    let encoding = match (from_bytes, from_label) {
        (Some(encoding), _) => encoding,
        // A label of UTF-16 is wrong here, since the first bytes would have shown that encoding.
        (None, Some(encoding)) if !is_utf16(encoding) && !is_ascii => encoding,
        (None, _) => UTF_8,
    };
    let detected = Detected { encoding, bom, declared, is_ascii, leading_space, obstacle };
    Ok((detected, Cursor::new(head).chain(source)))
}

pub(crate) fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// Whether a byte is one that a crash or an old tool leaves at the end of a file: zero, Ctrl-Z or white space.
fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | 0x1A) || is_space(byte)
}

/// Decodes a whole text, which need not be XML. Returns `None` if the source is binary, or is not valid in
/// the encoding that its first bytes show.
///
/// # Errors
///
/// Returns the error of `source`.
pub fn decode_all(source: &mut dyn BufRead) -> io::Result<Option<String>> {
    let mut decoder = Decoder::new(source)?;
    let mut text = String::new();
    while decoder.fill(&mut text)? {}
    if decoder.fault.is_some() {
        return Ok(None);
    }
    Ok(Some(text))
}

/// How a text is stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextEncoding {
    encoding: &'static Encoding,
    has_byte_order_mark: bool,
    declared: Option<String>,
}

/// Decodes as [`decode_all`] does, but calls `take` with each chunk of the text. No chunk ends within a CRLF.
///
/// # Errors
///
/// Returns the error of `source`.
pub fn decode_chunks(
    source: &mut dyn BufRead,
    mut take: impl FnMut(&str),
) -> io::Result<Option<TextEncoding>> {
    let mut decoder = Decoder::new(source)?;
    let mut text = String::new();
    while decoder.fill(&mut text)? {
        take(&text);
        text.clear();
    }
    if decoder.fault.is_some() {
        return Ok(None);
    }
    let Detected { encoding, bom, declared, .. } = decoder.detected;
    Ok(Some(TextEncoding { encoding, has_byte_order_mark: !bom.is_empty(), declared }))
}

/// Decodes a document chunk by chunk, up to the first thing that is not an XML character.
pub(crate) struct Decoder<'a> {
    body: Body<'a>,
    decoder: encoding_rs::Decoder,
    pub detected: Detected,
    /// Why the text ends before the bytes do.
    pub fault: Option<String>,
    /// Whether all that follows the text is padding.
    pub ends_in_padding: bool,
    /// Whether a document that declares ASCII has had another character.
    pub has_non_ascii: bool,
    last_byte: u8,
    /// Whether the last chunk ended with a CR. The CR is held back, so that no chunk ends within a CRLF.
    held_return: bool,
    finished: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a mut dyn BufRead) -> io::Result<Self> {
        let (detected, body) = detect(source)?;
        let decoder = detected.encoding.new_decoder_without_bom_handling();
        Ok(Self {
            body,
            decoder,
            detected,
            fault: None,
            ends_in_padding: false,
            has_non_ascii: false,
            last_byte: 0,
            held_return: false,
            finished: false,
        })
    }

    /// Appends more text. Returns false when there is no more.
    pub fn fill(&mut self, text: &mut String) -> io::Result<bool> {
        let start = text.len();
        while text.len() == start && !self.finished {
            if std::mem::take(&mut self.held_return) {
                text.push('\r');
            }
            self.decode_chunk(text)?;
            if let Some((at, forbidden)) = find_forbidden(&text[start..]) {
                let is_padded = text[start + at..].bytes().all(is_padding);
                text.truncate(start + at);
                self.stop(format!(
                    "the character U+{:04X} is not allowed in XML",
                    u32::from(forbidden)
                ));
                if is_padded && self.skip_padding()? {
                    self.stop_at_padding();
                }
            }
            self.has_non_ascii |= self.detected.is_ascii && !text[start..].is_ascii();
            if !self.finished && text[start..].ends_with('\r') {
                text.pop();
                self.held_return = true;
            }
        }
        Ok(text.len() > start)
    }

    /// Appends the next chunk to `text`, and stops the decoder at bytes that are invalid in the encoding.
    fn decode_chunk(&mut self, text: &mut String) -> io::Result<()> {
        let bytes = self.body.fill_buf()?;
        let bytes = &bytes[..bytes.len().min(CHUNK)];
        self.finished = bytes.is_empty();
        text.reserve(
            self.decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(CHUNK),
        );
        let (result, read) =
            self.decoder.decode_to_string_without_replacement(bytes, text, self.finished);
        self.last_byte = bytes.last().copied().unwrap_or(self.last_byte);
        self.body.consume(read);
        if !matches!(result, DecoderResult::Malformed(..)) {
            return Ok(());
        }
        let encoding = self.detected.encoding;
        // A single zero or Ctrl-Z after a UTF-16 text is half a character, and still only padding.
        if self.finished && is_utf16(encoding) && is_padding(self.last_byte) {
            self.stop_at_padding();
            return Ok(());
        }
        self.stop(self.invalid_bytes_message());
        Ok(())
    }

    fn invalid_bytes_message(&self) -> String {
        let encoding = self.detected.encoding;
        let name = encoding.name();
        let Some(label) = &self.detected.declared else {
            return format!(
                "the bytes here are not {name}, and the file declares no other encoding"
            );
        };
        if Encoding::for_label(label.as_bytes()) == Some(encoding) {
            return format!(
                "the file declares the encoding {name}, but the bytes here are not {name}"
            );
        }
        let label = quoted(label);
        format!(
            "the file declares the encoding {label}, but the bytes here are neither that nor {name}"
        )
    }

    /// Reads on while there is only padding. Returns true if the padding reaches to the end.
    fn skip_padding(&mut self) -> io::Result<bool> {
        loop {
            let bytes = self.body.fill_buf()?;
            let length = bytes.len();
            if length == 0 || !bytes.iter().copied().all(is_padding) {
                return Ok(length == 0);
            }
            self.body.consume(length);
        }
    }

    fn stop_at_padding(&mut self) {
        self.stop("the file is cut off here; only zeros or a Ctrl-Z follow".to_owned());
        self.ends_in_padding = true;
    }

    fn stop(&mut self, fault: String) {
        self.finished = true;
        self.fault = Some(fault);
    }
}
