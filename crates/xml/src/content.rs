//! All that stands between tags: text, references, CDATA, comments and declarations.

use amlx_text::quoted;
use memchr::memmem;
use quick_xml::events::Event;

use crate::characters::{is_ncname, is_space};
use crate::declaration::Declaration;
use crate::keep::{Keep, Piece};
use crate::plain::short_text;
use crate::slips::{Doctype, NOT_FIRST};
use crate::text::{Gap, LONGEST_REFERENCE, Text, resolve_reference};
use crate::{Reader, XmlResult};

const MERGE_MARKERS: &str = "the file has the markers of an unresolved merge conflict";
const INVALID_DECLARATION: &str =
    "the XML declaration must give `version=\"1.0\"`, then perhaps `encoding` and `standalone`";

impl Reader<'_> {
    /// The text from here to the next tag, without white space at its ends. `None` if that leaves nothing.
    pub fn read_text(&mut self) -> XmlResult<Option<Text>> {
        self.read_value(false)
    }

    /// As [`read_text`](Self::read_text), but a `data:` URI may have any length, and only its start is kept.
    pub fn read_uri(&mut self) -> XmlResult<Option<Text>> {
        self.read_value(true)
    }

    /// Hands on all that stands from here to the next tag or the end, but for the XML declaration. It
    /// comes in pieces of any size, with references resolved and each line end as one line feed.
    #[inline]
    pub fn read_pieces(&mut self, take: &mut dyn FnMut(Piece) -> XmlResult<()>) -> XmlResult<()> {
        if self.tag.is_empty_element || matches!(short_text(self.window.rest()), Some((0, _))) {
            return Ok(());
        }
        self.pass_mixed_content(Keep::Pieces(take)).map(drop)
    }

    fn read_value(&mut self, is_uri: bool) -> XmlResult<Option<Text>> {
        let mut text = None;
        if !self.tag.is_empty_element {
            self.pass_content(Keep::Value { text: &mut text, is_uri })?;
        }
        Ok(text.and_then(|text: Text| {
            let is_tidy = text.value.bytes().all(|byte| byte > b' ');
            let value = if is_tidy {
                text.value
            } else {
                text.value.trim_matches(is_space).replace("\r\n", "\n")
            };
            (!value.is_empty()).then_some(Text { value, ..text })
        }))
    }

    /// Moves the cursor to the next start or end tag. False if the document ends first.
    #[inline(always)]
    pub(crate) fn pass_content(&mut self, keep: Keep) -> XmlResult<bool> {
        let (length, gap) = match short_text(self.window.rest()) {
            Some((0, _)) => (0, Gap::Empty),
            Some((length, true)) => (length, Gap::Blank),
            Some((length, false)) if matches!(keep, Keep::Nothing) && self.depth() > 0 => {
                (length, Gap::Text)
            }
            _ => return self.pass_mixed_content(keep),
        };
        self.passed = self.passed.max(gap);
        self.window.cursor += length;
        Ok(true)
    }

    #[inline(never)]
    fn pass_mixed_content(&mut self, mut keep: Keep) -> XmlResult<bool> {
        loop {
            let rest = self.window.rest();
            let stop = memchr::memchr3(b'<', b'&', b']', rest);
            self.pass_text(stop.unwrap_or(rest.len()), &mut keep)?;
            if stop.is_none() {
                if self.window.fill()? {
                    continue;
                }
                if self.window.decoder.ends_in_padding && self.seen_root && self.depth() == 0 {
                    self.margins.padding = Some(self.position_reached());
                    return Ok(false);
                }
                return self.window.refill();
            }
            self.window.look_ahead("<![CDATA[".len())?;
            match self.window.rest() {
                [b']', b']', b'>', ..] => {
                    return Err(self.fault("`]]>` cannot stand in text; write `]]&gt;`"));
                }
                [b']', ..] => self.pass_text(1, &mut keep)?,
                [b'&', ..] => self.pass_reference(&mut keep)?,
                [b'<', b'!', b'-', b'-', ..] => self.pass_comment(&mut keep)?,
                rest if rest.starts_with(b"<<<<<<<") => return Err(self.fault(MERGE_MARKERS)),
                rest if rest.starts_with(b"<![CDATA[") => self.pass_cdata(&mut keep)?,
                [b'<', b'!' | b'?', ..] => self.pass_declaration(&mut keep)?,
                _ => return Ok(true),
            }
        }
    }

    fn fault(&self, message: impl Into<String>) -> Box<crate::XmlError> {
        self.window.malformed(self.window.cursor, message)
    }

    #[inline]
    fn pass_text(&mut self, length: usize, keep: &mut Keep) -> XmlResult<()> {
        let (start, end) = (self.window.cursor, self.window.cursor + length);
        match self.window.rest()[..length].iter().position(|&byte| byte > b' ') {
            Some(blank) => self.begin_text(start + blank, keep)?,
            None if length > 0 => self.passed = self.passed.max(Gap::Blank),
            None => return Ok(()),
        }
        if !matches!(keep, Keep::Nothing) {
            let piece = &self.window.text[start..end];
            if let Some(text) = keep.value()
                && let filled @ 1.. = piece.trim_end_matches(is_space).len()
            {
                text.end = self.window.offset(start + filled);
            }
            self.enforce_length(keep.written(Piece::Text(piece))?)?;
        }
        self.window.cursor = end;
        Ok(())
    }

    /// Notes that character data stands at `index`.
    #[inline]
    fn begin_text(&mut self, index: usize, keep: &mut Keep) -> XmlResult<()> {
        if self.depth() == 0 {
            return Err(self.window.malformed(index, "text stands outside the root element"));
        }
        self.passed = Gap::Text;
        if let Keep::Value { text: text @ None, .. } = keep {
            **text =
                Some(Text { value: String::new(), start: self.window.position(index), end: 0 });
        }
        Ok(())
    }

    fn pass_reference(&mut self, keep: &mut Keep) -> XmlResult<()> {
        self.window.look_ahead(LONGEST_REFERENCE)?;
        let (character, length) = resolve_reference(&self.window.text[self.window.cursor..])
            .map_err(|m| self.fault(m))?;
        let gap = self.passed;
        self.begin_text(self.window.cursor, keep)?;
        if is_space(character) {
            self.passed = gap.max(Gap::Blank);
        }
        self.window.cursor += length;
        if let Some(text) = keep.value() {
            text.end = self.window.offset(self.window.cursor);
        }
        self.enforce_length(keep.take(Piece::Text(character.encode_utf8(&mut [0; 4])))?)
    }

    fn pass_cdata(&mut self, keep: &mut Keep) -> XmlResult<()> {
        self.begin_text(self.window.cursor, keep)?;
        self.window.cursor += "<![CDATA[".len();
        self.pass_until("]]>", "within a CDATA section", keep, |text| Piece::Text(text))?;
        if let Some(text) = keep.value() {
            text.end = self.window.offset(self.window.cursor);
        }
        Ok(())
    }

    fn pass_comment(&mut self, keep: &mut Keep) -> XmlResult<()> {
        let gap = self.passed;
        self.window.cursor += "<!--".len();
        keep.take(Piece::Markup("<!--"))?;
        self.pass_until("--", "within a comment", keep, |text| Piece::Markup(text))?;
        keep.take(Piece::Markup("-->"))?;
        self.window.look_ahead(1)?;
        if !self.window.rest().starts_with(b">") {
            return Err(self.fault("`--` cannot stand within a comment"));
        }
        self.window.cursor += 1;
        self.passed = gap;
        Ok(())
    }

    /// Moves past the next `terminator`, however far away it is.
    fn pass_until(
        &mut self,
        terminator: &str,
        within: &str,
        keep: &mut Keep,
        piece: fn(&str) -> Piece,
    ) -> XmlResult<()> {
        loop {
            let rest = &self.window.text[self.window.cursor..];
            let found = memmem::find(rest.as_bytes(), terminator.as_bytes());
            let length = found.unwrap_or_else(|| {
                let sure = rest.floor_char_boundary(rest.len().saturating_sub(terminator.len()));
                // No piece may end within a CRLF.
                sure - usize::from(rest[..sure].ends_with('\r'))
            });
            self.enforce_length(keep.written(piece(&rest[..length]))?)?;
            self.window.cursor += length;
            if found.is_some() {
                self.window.cursor += terminator.len();
                return Ok(());
            }
            if !self.window.refill()? {
                return Err(self.ends_early(within));
            }
        }
    }

    /// Passes an XML declaration, a processing instruction or a DOCTYPE.
    fn pass_declaration(&mut self, keep: &mut Keep) -> XmlResult<()> {
        if !self.window.rest().starts_with(b"<?") && !self.window.rest().starts_with(b"<!DOCTYPE") {
            return Err(self.fault("`<!` must start a comment, a CDATA section or a DOCTYPE"));
        }
        loop {
            let (cursor, available) = (self.window.cursor, self.window.rest().len());
            let mut tokens = quick_xml::Reader::from_str(&self.window.text[cursor..]);
            let event = tokens.read_event();
            let is_xml_declaration = matches!(event, Ok(Event::Decl(_)));
            let fault = match event {
                Ok(Event::Decl(_))
                    if self.window.offset(cursor) != self.window.decoder.detected.leading_space =>
                {
                    Some(NOT_FIRST.to_owned())
                }
                Ok(Event::Decl(_)) => {
                    let end = self.window.offset(cursor) + tokens.buffer_position();
                    let declaration = Declaration::parse(&self.window.text[cursor..])
                        .filter(Declaration::has_valid_fields);
                    self.margins.declaration =
                        declaration.map(|valid| (valid, self.window.position(cursor), end));
                    self.margins.declaration.is_none().then(|| INVALID_DECLARATION.to_owned())
                }
                Ok(Event::PI(instruction)) => {
                    let target = instruction.target();
                    (!is_ncname(target) || target.eq_ignore_ascii_case("xml"))
                        .then(|| format!("{} cannot name a processing instruction", quoted(target)))
                }
                Ok(_) if self.seen_root || self.margins.doctype.is_some() => {
                    Some("a DOCTYPE cannot stand here".to_owned())
                }
                Ok(_) => {
                    let text = &self.window.text[cursor..][..tokens.buffer_position() as usize];
                    let (position, end) =
                        (self.window.position(cursor), self.window.offset(cursor + text.len()));
                    self.margins.doctype =
                        Some(Doctype { position, end, has_defaults: text.contains("<!ATTLIST") });
                    None
                }
                Err(_) => {
                    self.enforce_length(available)?;
                    self.window.look_ahead(available * 2)?;
                    if self.window.rest().len() == available && !self.window.refill()? {
                        return Err(self.fault("this declaration is never closed"));
                    }
                    continue;
                }
            };
            if let Some(message) = fault {
                return Err(self.fault(message));
            }
            self.window.cursor += tokens.buffer_position() as usize;
            if !is_xml_declaration {
                keep.written(Piece::Markup(&self.window.text[cursor..self.window.cursor]))?;
            }
            return Ok(());
        }
    }
}
