//! From bytes to text: finding the encoding (XML 1.0, Appendix F) and decoding in chunks.

use std::io::{self, BufRead, Chain, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::Event;

use super::characters::find_forbidden;
use crate::text::quoted;

/// Room for any XML declaration that is not padded on purpose, even in UTF-16.
const HEAD: u64 = 512;
/// Small enough that the several passes over a chunk find it in the cache.
const CHUNK: usize = 64 * 1024;

/// What the first bytes say about a document's encoding.
#[derive(Debug)]
pub(super) struct Detected {
    pub encoding: &'static Encoding,
    pub bom: Vec<u8>,
    pub declared: Option<String>,
    /// Why the document cannot be read as it declares.
    contradiction: Option<String>,
}

/// A document's bytes after the byte order mark.
pub(super) type Body<'a> = Chain<Cursor<Vec<u8>>, &'a mut dyn BufRead>;

pub(super) fn detect(source: &mut dyn BufRead) -> io::Result<(Detected, Body<'_>)> {
    let mut head = Vec::with_capacity(HEAD as usize);
    source.take(HEAD).read_to_end(&mut head)?;
    let (evident, bom_length) = match (Encoding::for_bom(&head), head.as_slice()) {
        (Some((encoding, length)), _) => (Some(encoding), length),
        (None, [1..=255, 0, ..]) => (Some(UTF_16LE), 0),
        (None, [0, 1..=255, ..]) => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let bom: Vec<u8> = head.drain(..bom_length).collect();
    let declared = declared_label(&evident.unwrap_or(UTF_8).decode_without_bom_handling(&head).0);
    let named =
        declared.as_ref().and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let wide =
        |encoding: Option<&Encoding>| encoding == Some(UTF_16LE) || encoding == Some(UTF_16BE);
    let contradiction = declared.as_deref().and_then(|label| {
        let cause = match (wide(evident), wide(named)) {
            _ if named.is_none() => "which is unknown",
            (true, false) => "but is saved as UTF-16",
            (false, true) => "but is not saved as UTF-16",
            _ => return None,
        };
        Some(format!("the file declares the encoding {}, {cause}", quoted(label)))
    });
    let encoding = evident.or(named.filter(|_| !wide(named))).unwrap_or(UTF_8);
    Ok((Detected { encoding, bom, declared, contradiction }, Cursor::new(head).chain(source)))
}

fn declared_label(head: &str) -> Option<String> {
    match quick_xml::Reader::from_str(head).read_event().ok()? {
        Event::Decl(declaration) => Some(declaration.encoding()?.ok()?.into_owned()),
        _ => None,
    }
}

/// All of a text, XML or not. `None` if it is binary or not in the encoding that it seems to be in.
pub fn decode_all(source: &mut dyn BufRead) -> io::Result<Option<String>> {
    let (mut decoder, mut text) = (Decoder::new(source)?, String::new());
    while decoder.fill(&mut text)? {}
    Ok(decoder.fault.is_none().then_some(text))
}

/// Decodes a document chunk by chunk, up to the first thing that is not an XML character.
pub(super) struct Decoder<'a> {
    body: Body<'a>,
    decoder: encoding_rs::Decoder,
    pub detected: Detected,
    /// Why the text ends before the bytes do.
    pub fault: Option<String>,
    /// A CR that ended the last chunk. It waits, so that no chunk ends within a CRLF.
    held_return: bool,
    finished: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a mut dyn BufRead) -> io::Result<Self> {
        let (detected, body) = detect(source)?;
        let decoder = detected.encoding.new_decoder_without_bom_handling();
        Ok(Self { body, decoder, detected, fault: None, held_return: false, finished: false })
    }

    pub fn contradiction(&self) -> Option<&str> {
        self.detected.contradiction.as_deref()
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
                text.truncate(start + at);
                self.stop(format!(
                    "the character U+{:04X} is not allowed in XML",
                    u32::from(forbidden)
                ));
            }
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
        self.body.consume(read);
        if let DecoderResult::Malformed(..) = result {
            let encoding = self.detected.encoding.name();
            self.stop(match self.detected.declared {
                Some(_) => format!("the file declares the encoding {encoding}, but the bytes here are not {encoding}"),
                None => format!("the bytes here are not {encoding}, and the file declares no other encoding"),
            });
        }
        Ok(())
    }

    fn stop(&mut self, fault: String) {
        self.finished = true;
        self.fault = Some(fault);
    }
}
