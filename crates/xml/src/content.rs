//! Reading the content between tags: text, references, CDATA sections, comments and declarations.

use amlx_text::quoted;
use memchr::memmem;
use quick_xml::events::Event;

use crate::characters::{is_ncname, is_space};
use crate::declaration::Declaration;
use crate::defects::{DECLARATION_NOT_FIRST, Doctype, LocatedDeclaration};
use crate::keep::{Keep, Piece};
use crate::plain::plain_text;
use crate::text::{Gap, LONGEST_REFERENCE, Text, resolve_reference};
use crate::{Reader, XmlResult};

const MERGE_MARKERS: &str = "the file has the markers of an unresolved merge conflict";
const INVALID_DECLARATION: &str = "the XML declaration must start with `version=\"1.0\"`; only `encoding` and then `standalone` may follow";

impl Reader<'_> {
    /// Reads the text from here to the next tag, and trims the white space at its ends. Returns `None` if no
    /// text is left.
    ///
    /// # Errors
    ///
    /// Fails as [`advance`](Self::advance) does, and if the text is past [`Limit::ValueLength`](crate::Limit).
    pub fn read_text(&mut self) -> XmlResult<Option<Text>> {
        self.read_value(false)
    }

    /// Reads text as [`read_text`](Self::read_text) does, but a `data:` URI may have any length. Only the start
    /// of such a URI is kept.
    ///
    /// # Errors
    ///
    /// Fails as [`read_text`](Self::read_text) does.
    pub fn read_uri(&mut self) -> XmlResult<Option<Text>> {
        self.read_value(true)
    }

    /// Calls `take` with all content from here to the next tag or the end, except for the XML declaration.
    ///
    /// The content comes in pieces of any size. References are resolved, and each line end is one line feed.
    ///
    /// # Errors
    ///
    /// Fails as [`advance`](Self::advance) does, or with the error that `take` returns.
    #[inline]
    pub fn read_pieces(&mut self, take: &mut dyn FnMut(Piece) -> XmlResult<()>) -> XmlResult<()> {
        if self.tag.is_empty_element || matches!(plain_text(self.window.rest()), Some((0, _))) {
            return Ok(());
        }
        self.pass_mixed_content(Keep::Pieces(take)).map(drop)
    }

    fn read_value(&mut self, is_uri: bool) -> XmlResult<Option<Text>> {
        let mut text = None;
        if !self.tag.is_empty_element {
            self.pass_content(Keep::Value { text: &mut text, is_uri })?;
        }
        let Some(mut text) = text else { return Ok(None) };
        let has_no_space = text.value.bytes().all(|byte| byte > b' ');
        if !has_no_space {
            text.value = text.value.trim_matches(is_space).replace("\r\n", "\n");
        }
        Ok(if text.value.is_empty() { None } else { Some(text) })
    }

    /// Moves the cursor to the next start or end tag. Returns false if the document ends first.
    #[inline(always)]
    pub(crate) fn pass_content(&mut self, keep: Keep) -> XmlResult<bool> {
        let (length, gap) = match plain_text(self.window.rest()) {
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

    /// The slow path of [`Self::pass_content`], which handles content of any kind and length.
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
                    self.outside_root.padding = Some(self.position_reached());
                    return Ok(false);
                }
                return self.window.refill();
            }
            self.window.look_ahead("<![CDATA[".len())?;
            match self.window.rest() {
                [b']', b']', b'>', ..] => {
                    return Err(self.fault("`]]>` is not allowed in text; write `]]&gt;`"));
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

    /// Returns the error for a document that is malformed at the cursor.
    fn fault(&self, message: impl Into<String>) -> Box<crate::XmlError> {
        self.window.malformed(self.window.cursor, message)
    }

    /// Moves past `length` bytes of text that hold no markup and no reference.
    #[inline]
    fn pass_text(&mut self, length: usize, keep: &mut Keep) -> XmlResult<()> {
        let start = self.window.cursor;
        let end = start + length;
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
            self.enforce_length(keep.take_raw(Piece::Text(piece))?)?;
        }
        self.window.cursor = end;
        Ok(())
    }

    /// Notes that character data starts at `index`, which is an error outside the root element.
    #[inline]
    fn begin_text(&mut self, index: usize, keep: &mut Keep) -> XmlResult<()> {
        if self.depth() == 0 {
            return Err(self.window.malformed(index, "there is text outside the root element"));
        }
        self.passed = Gap::Text;
        if let Keep::Value { text: text @ None, .. } = keep {
            **text =
                Some(Text { value: String::new(), start: self.window.position(index), end: 0 });
        }
        Ok(())
    }

    /// Moves past the entity or character reference at the cursor.
    fn pass_reference(&mut self, keep: &mut Keep) -> XmlResult<()> {
        self.window.look_ahead(LONGEST_REFERENCE)?;
        let (character, length) = resolve_reference(&self.window.text[self.window.cursor..])
            .map_err(|message| self.fault(message))?;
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
            return Err(self.fault("`--` is not allowed in a comment"));
        }
        self.window.cursor += 1;
        self.passed = gap;
        Ok(())
    }

    /// Moves past the next `terminator`, however far away it is. `within` names the construct for the
    /// error message, and `piece` wraps the text that is passed.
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
                // The last bytes may be the start of the terminator, so they stay in the window.
                let safe = rest.floor_char_boundary(rest.len().saturating_sub(terminator.len()));
                // No piece may end within a CRLF.
                safe - usize::from(rest[..safe].ends_with('\r'))
            });
            self.enforce_length(keep.take_raw(piece(&rest[..length]))?)?;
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

    /// Moves past an XML declaration, a processing instruction or a DOCTYPE.
    fn pass_declaration(&mut self, keep: &mut Keep) -> XmlResult<()> {
        if !self.window.rest().starts_with(b"<?") && !self.window.rest().starts_with(b"<!DOCTYPE") {
            return Err(self.fault("`<!` must start a comment, a CDATA section or a DOCTYPE"));
        }
        loop {
            let start = self.window.cursor;
            let mut tokens = quick_xml::Reader::from_str(&self.window.text[start..]);
            let Ok(event) = tokens.read_event() else {
                self.read_more_of_declaration()?;
                continue;
            };
            let end = start + tokens.buffer_position() as usize;
            match event {
                Event::Decl(_) => {
                    self.record_xml_declaration(end)?;
                    self.window.cursor = end;
                    return Ok(());
                }
                Event::PI(instruction) => self.check_instruction_target(instruction.target())?,
                _ => self.record_doctype(end)?,
            }
            self.window.cursor = end;
            keep.take_raw(Piece::Markup(&self.window.text[start..end]))?;
            return Ok(());
        }
    }

    /// Doubles the text in the window, because the declaration at the cursor does not end within it.
    fn read_more_of_declaration(&mut self) -> XmlResult<()> {
        let available = self.window.rest().len();
        self.enforce_length(available)?;
        self.window.look_ahead(available * 2)?;
        if self.window.rest().len() == available && !self.window.refill()? {
            return Err(self.fault("this declaration is never closed"));
        }
        Ok(())
    }

    /// Checks and stores the XML declaration that reaches from the cursor to the index `end`.
    fn record_xml_declaration(&mut self, end: usize) -> XmlResult<()> {
        let start = self.window.cursor;
        if self.window.offset(start) != self.window.decoder.detected.leading_space {
            return Err(self.fault(DECLARATION_NOT_FIRST));
        }
        match Declaration::parse(&self.window.text[start..]) {
            Some(declaration) if declaration.has_valid_fields() => {
                self.outside_root.declaration = Some(LocatedDeclaration {
                    declaration,
                    position: self.window.position(start),
                    end: self.window.offset(end),
                });
                Ok(())
            }
            _ => Err(self.fault(INVALID_DECLARATION)),
        }
    }

    fn check_instruction_target(&self, target: &str) -> XmlResult<()> {
        if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
            let message =
                format!("{} is not a valid name for a processing instruction", quoted(target));
            return Err(self.fault(message));
        }
        Ok(())
    }

    /// Checks and stores the DOCTYPE that reaches from the cursor to the index `end`.
    fn record_doctype(&mut self, end: usize) -> XmlResult<()> {
        if self.seen_root || self.outside_root.doctype.is_some() {
            return Err(self.fault("a DOCTYPE is not allowed here"));
        }
        let start = self.window.cursor;
        self.outside_root.doctype = Some(Doctype {
            position: self.window.position(start),
            end: self.window.offset(end),
            has_defaults: self.window.text[start..end].contains("<!ATTLIST"),
        });
        Ok(())
    }
}
