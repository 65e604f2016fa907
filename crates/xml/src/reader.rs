//! The pull reader: a sequence of start and end tags that nest properly.

use std::io::{self, BufRead};

use amlx_text::quoted;
use quick_xml::parser::{ElementParser, Parser};

use crate::characters::is_space;
use crate::decode::Decoder;
use crate::keep::Keep;
use crate::namespaces::{Binding, NO_NAMESPACE, Namespaces};
use crate::slips::{Margins, Slip, SlipKind};
use crate::splice::Edit;
use crate::tag::Tag;
use crate::text::Gap;
use crate::window::Window;
use crate::{Limit, Limits, Position, XmlError, XmlResult};

/// What [`Reader::advance`] arrived at. An empty element gives a start and an end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// A start tag.
    Start,
    /// An end tag.
    End,
    /// The end of the document.
    Finished,
}

struct OpenElement {
    /// Where its name starts in `open_names`.
    name_start: usize,
    namespace_mark: usize,
}

/// Reads one document. Its memory is a chunk of text, the current tag and the open elements' names.
pub struct Reader<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) namespaces: Namespaces,
    pub(crate) tag: Tag,
    /// What has been passed since the last tag.
    pub(crate) passed: Gap,
    pub(crate) margins: Margins,
    is_finished: bool,
    pub(crate) seen_root: bool,
    pub(crate) root_binding: Binding,
    gap: Gap,
    open: Vec<OpenElement>,
    open_names: String,
    pub(crate) limits: Limits,
    /// What to call the document in the message about a limit.
    pub(crate) label: &'a str,
}

impl<'a> Reader<'a> {
    /// Starts before the root. `label` is what a message about a limit calls the document.
    pub fn new(source: &'a mut dyn BufRead, label: &'a str, limits: Limits) -> io::Result<Self> {
        Ok(Self {
            window: Window::new(Decoder::new(source)?),
            namespaces: Namespaces::new(),
            tag: Tag::default(),
            passed: Gap::Empty,
            margins: Margins::default(),
            is_finished: false,
            seen_root: false,
            root_binding: NO_NAMESPACE,
            gap: Gap::Empty,
            open: Vec::new(),
            open_names: String::new(),
            limits,
            label,
        })
    }

    /// Moves to the next tag.
    pub fn advance(&mut self) -> XmlResult<Event> {
        if std::mem::take(&mut self.tag.is_empty_element) {
            self.gap = Gap::Empty;
            return Ok(self.close());
        }
        if !self.seen_root
            && let Some(obstacle) = &self.window.decoder.detected.obstacle
        {
            return Err(self.window.malformed(0, obstacle));
        }
        if !self.pass_content(Keep::Nothing)? {
            return self.finish();
        }
        self.gap = std::mem::take(&mut self.passed);
        if self.window.rest().get(1) == Some(&b'/') { self.end_tag() } else { self.start_tag() }
    }

    /// Passes over all within the element just started, and its end tag.
    pub fn skip_element(&mut self) -> XmlResult<()> {
        let depth = self.depth();
        while self.advance()? != Event::Finished && self.depth() >= depth {}
        Ok(())
    }

    /// How many elements are open: 1 at the root's start tag, 0 at its end tag.
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// What stood between the previous tag and this one.
    #[inline]
    pub fn gap(&self) -> Gap {
        self.gap
    }

    /// The place just past the last tag.
    pub fn position_reached(&self) -> Position {
        self.window.position(self.window.cursor)
    }

    /// Where the DOCTYPE stands, if there is one. It is never read.
    pub fn doctype(&self) -> Option<Position> {
        self.margins.doctype.as_ref().map(|doctype| doctype.position)
    }

    /// The version that the XML declaration names.
    pub fn declared_version(&self) -> Option<&str> {
        self.margins.declaration.as_ref()?.0.version()
    }

    /// The encoding that the XML declaration names, as written.
    pub fn declared_encoding(&self) -> Option<&str> {
        self.window.decoder.detected.declared.as_deref()
    }

    /// Whether the document has been read to its end. If the last [`advance`](Self::advance) has
    /// failed all the same, that is for a slip.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The faults so far that have not kept the document from being read.
    pub fn slips(&self) -> Vec<Slip> {
        self.margins.slips(&self.window.decoder)
    }

    /// The edits that mend the slips, in order.
    pub fn mends(&self) -> Vec<Edit> {
        self.margins.mends(&self.window.decoder)
    }

    /// Whether a namespace is declared at the current element, used or not.
    pub fn declares(&self, namespace: &str) -> bool {
        self.namespaces.declares(namespace)
    }

    /// The namespace that a prefix, or the lack of one, stands for at the current element.
    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let binding = if prefix.is_empty() {
            self.namespaces.default
        } else {
            self.namespaces.lookup(prefix)?
        };
        Some(self.namespaces.uri(binding))
    }

    /// The namespace of the prefix of a value such as `xs:string`, if it has one that is declared.
    pub fn namespace_in(&self, value: &str) -> Option<&str> {
        let (prefix, _) = value.trim_matches(is_space).split_once(':')?;
        Some(self.namespaces.uri(self.namespaces.lookup(prefix)?))
    }

    fn start_tag(&mut self) -> XmlResult<Event> {
        if self.seen_root && self.open.is_empty() {
            return Err(self
                .window
                .malformed(self.window.cursor, "a second root element starts here"));
        }
        self.open.push(OpenElement {
            name_start: self.open_names.len(),
            namespace_mark: self.namespaces.mark(),
        });
        self.tag.binding = self.namespaces.default;
        let length = match self.tag.parse_plain(self.window.text.as_bytes(), self.window.cursor) {
            Some(length) => length,
            None => self.tag_length().and_then(|length| self.parse_tag(length).map(|()| length))?,
        };
        self.window.cursor += length;
        if !self.seen_root {
            self.root_binding = self.tag.binding;
        }
        self.seen_root = true;
        self.open_names.push_str(&self.window.text[self.tag.name.clone()]);
        self.limits.enforce(Limit::Depth, self.open.len() as u64, || {
            format!("the nesting in {}", self.label)
        })?;
        self.enforce_length(length.max(self.open_names.len() + self.namespaces.bytes))?;
        Ok(Event::Start)
    }

    fn end_tag(&mut self) -> XmlResult<Event> {
        let expected = self.open_name().as_bytes();
        let is_plain = |rest: &[u8]| !expected.is_empty() && rest.first() == Some(&b'>');
        if self.window.rest()[2..].strip_prefix(expected).is_some_and(is_plain) {
            self.window.cursor += expected.len() + "</>".len();
            return Ok(self.close());
        }
        self.unusual_end_tag()
    }

    #[cold]
    fn unusual_end_tag(&mut self) -> XmlResult<Event> {
        let length = self.tag_length()?;
        let start = self.window.cursor;
        let found = self.window.text[start + 2..start + length - 1].trim_end_matches(is_space);
        let message = match self.open_name() {
            "" => format!("the end tag {} has no start tag", quoted(found)),
            open if open != found => {
                format!("the end tag {} does not close the open {}", quoted(found), quoted(open))
            }
            _ => {
                self.window.cursor += length;
                return Ok(self.close());
            }
        };
        Err(self.window.malformed(start, message))
    }

    #[inline]
    fn open_name(&self) -> &str {
        self.open.last().map_or("", |element| &self.open_names[element.name_start..])
    }

    #[inline]
    fn close(&mut self) -> Event {
        if let Some(element) = self.open.pop() {
            self.open_names.truncate(element.name_start);
            self.namespaces.leave(element.namespace_mark);
        }
        Event::End
    }

    fn finish(&mut self) -> XmlResult<Event> {
        match self.open_name() {
            _ if !self.seen_root => Err(self.ends_early("before any element")),
            "" => {
                self.is_finished = true;
                match self.slips().into_iter().find(|slip| slip.kind == SlipKind::Malformed) {
                    Some(Slip { message, position, .. }) => {
                        Err(Box::new(XmlError::Malformed { message, position }))
                    }
                    None => Ok(Event::Finished),
                }
            }
            open => Err(self.ends_early(&format!("before {} is closed", quoted(open)))),
        }
    }

    pub(crate) fn ends_early(&self, when: &str) -> Box<XmlError> {
        self.window.malformed(self.window.text.len(), format!("the file ends {when}"))
    }

    /// Brings the whole tag at the cursor into the window and gives its length.
    #[inline(never)]
    fn tag_length(&mut self) -> XmlResult<usize> {
        let mut parser = ElementParser::default();
        let mut fed = 1;
        loop {
            let rest = &self.window.rest()[fed..];
            if let Some(end) = parser.feed(rest) {
                self.enforce_length(fed + end)?;
                return Ok(fed + end + 1);
            }
            // After a lost quotation mark the search would run on to the limit and blame that.
            if let Some(at) = memchr::memchr(b'<', rest) {
                return Err(self
                    .window
                    .malformed(self.window.cursor + fed + at, crate::tag::STRAY_BRACKET));
            }
            fed += rest.len();
            self.enforce_length(fed)?;
            if !self.window.refill()? {
                return Err(self.ends_early("within a tag"));
            }
        }
    }

    #[inline]
    pub(crate) fn enforce_length(&self, length: usize) -> XmlResult<()> {
        self.limits.enforce(Limit::ValueLength, length as u64, || {
            format!("a name or value in {}", self.label)
        })
    }
}
