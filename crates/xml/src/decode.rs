//! From bytes to text: finding the encoding (XML 1.0, Appendix F) and decoding in chunks.

use std::io::{self, BufRead, Chain, Cursor, Read};

use amlx_text::quoted;
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::characters::{find_forbidden, is_space};
use crate::declaration::{Declaration, is_ascii_label};

/// Room for any XML declaration that is not padded on purpose, even in UTF-16.
const HEAD: u64 = 512;
/// Small enough that the several passes over a chunk find it in the cache.
const CHUNK: usize = 64 * 1024;

/// What the first bytes say about a document's encoding.
#[derive(Debug)]
pub(crate) struct Detected {
    pub encoding: &'static Encoding,
    pub bom: Vec<u8>,
    pub declared: Option<String>,
    /// Whether it declares ASCII. It is read as UTF-8 then.
    pub is_ascii: bool,
    /// How much white space the text starts with.
    pub leading_space: u64,
    /// Why the document cannot be read at all.
    pub obstacle: Option<String>,
}

/// A document's bytes after the byte order mark.
pub(crate) type Body<'a> = Chain<Cursor<Vec<u8>>, &'a mut dyn BufRead>;

pub(crate) fn detect(source: &mut dyn BufRead) -> io::Result<(Detected, Body<'_>)> {
    let mut head = Vec::with_capacity(HEAD as usize);
    source.take(HEAD).read_to_end(&mut head)?;
    let is_utf32 = matches!(
        head[..],
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..]
    );
    let (evident, bom_length) = match (Encoding::for_bom(&head), head.as_slice()) {
        (Some((encoding, length)), _) => (Some(encoding), length),
        (None, [1..=255, 0, ..]) => (Some(UTF_16LE), 0),
        (None, [0, 1..=255, ..]) => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let bom: Vec<u8> = head.drain(..bom_length).collect();
    let text = evident.unwrap_or(UTF_8).decode_without_bom_handling(&head).0;
    let start = text.trim_start_matches(is_space);
    let leading_space = (text.len() - start.len()) as u64;
    let declared =
        Declaration::parse(start).and_then(|declaration| Some(declaration.label()?.to_owned()));

    let named =
        declared.as_ref().and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let obstacle = match &declared {
        _ if is_utf32 => {
            Some("the file is saved as UTF-32, which few readers know; save it as UTF-8".to_owned())
        }
        Some(label) if named.is_none() => {
            Some(format!("the file declares the encoding {}, which is unknown", quoted(label)))
        }
        _ => None,
    };
    let is_ascii = declared.as_deref().is_some_and(is_ascii_label);
    let encoding = evident.or(named.filter(|&named| !is_wide(named) && !is_ascii)).unwrap_or(UTF_8);
    let detected = Detected { encoding, bom, declared, is_ascii, leading_space, obstacle };
    Ok((detected, Cursor::new(head).chain(source)))
}

pub(crate) fn is_wide(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// What a crash or an old tool leaves at the end of a file.
fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | 0x1A) || is_space(byte)
}

/// All of a text, XML or not. `None` if it is binary or not in the encoding that it seems to be in.
pub fn decode_all(source: &mut dyn BufRead) -> io::Result<Option<String>> {
    let (mut decoder, mut text) = (Decoder::new(source)?, String::new());
    while decoder.fill(&mut text)? {}
    Ok(decoder.fault.is_none().then_some(text))
}

/// How a text is stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextEncoding {
    encoding: &'static Encoding,
    has_byte_order_mark: bool,
    declared: Option<String>,
}

/// As [`decode_all`], but hands the text on in chunks, none of which ends within a CRLF.
pub fn decode_chunks(
    source: &mut dyn BufRead,
    mut take: impl FnMut(&str),
) -> io::Result<Option<TextEncoding>> {
    let (mut decoder, mut text) = (Decoder::new(source)?, String::new());
    while decoder.fill(&mut text)? {
        take(&text);
        text.clear();
    }
    let Detected { encoding, bom, declared, .. } = decoder.detected;
    let encoding = TextEncoding { encoding, has_byte_order_mark: !bom.is_empty(), declared };
    Ok(decoder.fault.is_none().then_some(encoding))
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
    pub has_left_ascii: bool,
    last_byte: u8,
    /// A CR that ended the last chunk. It waits, so that no chunk ends within a CRLF.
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
            has_left_ascii: false,
            last_byte: 0,
            held_return: false,
            finished: false,
        })
    }

    /// Appends more text. False once there is none.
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
                if is_padded && self.passes_padding()? {
                    self.stop_at_padding();
                }
            }
            self.has_left_ascii |= self.detected.is_ascii && !text[start..].is_ascii();
            if !self.finished && text[start..].ends_with('\r') {
                self.held_return = text.pop().is_some();
            }
        }
        Ok(text.len() > start)
    }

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
        if self.finished && is_wide(encoding) && is_padding(self.last_byte) {
            self.stop_at_padding();
            return Ok(());
        }
        self.stop(match &self.detected.declared {
            Some(label) if Encoding::for_label(label.as_bytes()) != Some(encoding) => {
                format!(
                    "the file declares the encoding {}, but the bytes here are neither that nor {}",
                    quoted(label),
                    encoding.name()
                )
            }
            Some(_) => format!(
                "the file declares the encoding {0}, but the bytes here are not {0}",
                encoding.name()
            ),
            None => format!(
                "the bytes here are not {}, and the file declares no other encoding",
                encoding.name()
            ),
        });
        Ok(())
    }

    /// Reads on while there is only padding. True if that reaches the end.
    fn passes_padding(&mut self) -> io::Result<bool> {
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
        self.stop("the file breaks off here, and only zeros or a Ctrl-Z follow".to_owned());
        self.ends_in_padding = true;
    }

    fn stop(&mut self, fault: String) {
        self.finished = true;
        self.fault = Some(fault);
    }
}
