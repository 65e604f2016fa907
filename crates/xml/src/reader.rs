//! The pull reader: a sequence of start and end tags that nest properly.

use std::io::{self, BufRead};

use amlx_text::quoted;
use quick_xml::parser::{ElementParser, Parser};

use crate::block::Block;
use crate::characters::is_space;
use crate::decode::Decoder;
use crate::defects::{Defect, DefectKind, OutsideRoot};
use crate::keep::Keep;
use crate::namespaces::{Binding, NO_NAMESPACE, Namespaces};
use crate::splice::Edit;
use crate::tag::Tag;
use crate::text::Gap;
use crate::window::Window;
use crate::{Limit, Limits, Position, XmlError, XmlResult};

/// What [`Reader::advance`] has reached. An empty element gives a start and an end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// A start tag.
    Start,
    /// An end tag.
    End,
    /// The end of the document.
    Finished,
}

/// An element whose end tag has not been read yet.
struct OpenElement {
    /// The index in `open_names` at which the element's name starts.
    name_start: usize,
    /// The scope of namespaces to go back to at the end tag.
    namespace_mark: usize,
    /// The length of the name.
    name_length: usize,
    /// The text from the start of the name on. This stands for a short name, which is then not in `open_names`.
    short_name: Option<Block>,
}

/// A pull reader for one document.
///
/// It keeps only a chunk of text, the current tag and the names of the open elements in memory. The
/// [crate's documentation](crate) has an example.
pub struct Reader<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) namespaces: Namespaces,
    pub(crate) tag: Tag,
    /// The kind of content that has been passed since the last tag.
    pub(crate) passed: Gap,
    pub(crate) outside_root: OutsideRoot,
    is_finished: bool,
    pub(crate) seen_root: bool,
    pub(crate) root_binding: Binding,
    /// The kind of content between the previous tag and the current one.
    gap: Gap,
    open: Vec<OpenElement>,
    /// The long names of the open elements, one after the other.
    open_names: String,
    pub(crate) limits: Limits,
    /// What to call the document in the message about a limit.
    pub(crate) label: &'a str,
}

impl<'a> Reader<'a> {
    /// Creates a reader that stands before the root. `label` names the document in a message about a limit.
    ///
    /// # Errors
    ///
    /// Fails if the first bytes of `source` cannot be read.
    pub fn new(source: &'a mut dyn BufRead, label: &'a str, limits: Limits) -> io::Result<Self> {
        Ok(Self {
            window: Window::new(Decoder::new(source)?),
            namespaces: Namespaces::new(),
            tag: Tag::default(),
            passed: Gap::Empty,
            outside_root: OutsideRoot::default(),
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
    ///
    /// # Errors
    ///
    /// Returns [`XmlError::Malformed`] if the document is not well-formed. Returns [`XmlError::Fatal`] if the
    /// source cannot be read, or if the document is past a limit.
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

    /// Skips the content and the end tag of the element that has just started.
    ///
    /// # Errors
    ///
    /// Fails as [`advance`](Self::advance) does.
    pub fn skip_element(&mut self) -> XmlResult<()> {
        let depth = self.depth();
        while self.advance()? != Event::Finished && self.depth() >= depth {}
        Ok(())
    }

    /// Returns the number of open elements: 1 at the root's start tag, and 0 at its end tag.
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Returns the kind of content between the previous tag and this one.
    #[inline]
    pub fn gap(&self) -> Gap {
        self.gap
    }

    /// Returns the position just after the last tag.
    pub fn position_reached(&self) -> Position {
        self.window.position(self.window.cursor)
    }

    /// Returns the position of the DOCTYPE, if there is one. Its declarations are never applied.
    pub fn doctype(&self) -> Option<Position> {
        self.outside_root.doctype.as_ref().map(|doctype| doctype.position)
    }

    /// Returns the version that the XML declaration names.
    pub fn declared_version(&self) -> Option<&str> {
        self.outside_root.declaration.as_ref()?.declaration.version()
    }

    /// Returns the encoding that the XML declaration names, as it is written.
    pub fn declared_encoding(&self) -> Option<&str> {
        self.window.decoder.detected.declared.as_deref()
    }

    /// Whether the document has been read to its end. If the last [`advance`](Self::advance) failed although
    /// this is true, the cause is a [`Defect`].
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Returns the defects that have been found so far.
    pub fn defects(&self) -> Vec<Defect> {
        self.outside_root.defects(&self.window.decoder)
    }

    /// Returns the edits that repair the defects, in order. [`splice`](crate::splice()) applies them.
    pub fn repairs(&self) -> Vec<Edit> {
        self.outside_root.repairs(&self.window.decoder)
    }

    /// The former name of [`defects`](Self::defects).
    #[deprecated(note = "use `defects`")]
    pub fn slips(&self) -> Vec<Defect> {
        self.defects()
    }

    /// The former name of [`repairs`](Self::repairs).
    #[deprecated(note = "use `repairs`")]
    pub fn mends(&self) -> Vec<Edit> {
        self.repairs()
    }

    /// Whether a namespace is declared at the current element, used or not.
    pub fn declares(&self, namespace: &str) -> bool {
        self.namespaces.declares(namespace)
    }

    /// Returns the namespace of a prefix at the current element. An empty prefix gives the default namespace.
    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let binding = if prefix.is_empty() {
            self.namespaces.default
        } else {
            self.namespaces.lookup(prefix)?
        };
        Some(self.namespaces.uri(binding))
    }

    /// Returns the namespace of the prefix in a value such as `xs:string`, if the value has a declared prefix.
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
        let namespace_mark = self.namespaces.mark();
        self.tag.binding = self.namespaces.default;
        let length = match self.tag.parse_plain(self.window.text.as_bytes(), self.window.cursor) {
            Some(length) => length,
            None => {
                let length = self.tag_length()?;
                self.parse_tag(length)?;
                length
            }
        };
        self.window.cursor += length;
        if !self.seen_root {
            self.root_binding = self.tag.binding;
        }
        self.seen_root = true;
        let name_length = self.tag.name.len();
        let short_name = if name_length < Block::LENGTH {
            Block::at(self.window.text.as_bytes(), self.tag.name.start)
        } else {
            None
        };
        self.open.push(OpenElement {
            name_start: self.open_names.len(),
            namespace_mark,
            name_length,
            short_name,
        });
        if short_name.is_none() {
            self.open_names.push_str(&self.window.text[self.tag.name.clone()]);
        }
        self.limits.enforce(Limit::Depth, self.open.len() as u64, || {
            format!("the nesting in {}", self.label)
        })?;
        self.enforce_length(length.max(self.open_names.len() + self.namespaces.bytes))?;
        Ok(Event::Start)
    }

    fn end_tag(&mut self) -> XmlResult<Event> {
        let Some(open) = self.open.last() else { return self.unusual_end_tag() };
        let rest = self.window.rest();
        let has_name = match open.short_name {
            Some(name) => {
                Block::at(rest, 2).is_some_and(|found| found.starts_like(name, open.name_length))
            }
            None => rest[2..].starts_with(&self.open_names.as_bytes()[open.name_start..]),
        };
        if has_name && rest.get(2 + open.name_length) == Some(&b'>') {
            self.window.cursor += open.name_length + "</>".len();
            return Ok(self.close());
        }
        self.unusual_end_tag()
    }

    /// The slow path for an end tag that has white space, is not wholly in the window, or is wrong.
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

    /// Returns the name of the innermost open element, or an empty name if none is open.
    fn open_name(&self) -> &str {
        let Some(open) = self.open.last() else { return "" };
        match &open.short_name {
            Some(block) => str::from_utf8(&block.bytes()[..open.name_length]).unwrap_or_default(),
            None => &self.open_names[open.name_start..],
        }
    }

    /// Closes the innermost open element.
    #[inline(always)]
    fn close(&mut self) -> Event {
        if let Some(element) = self.open.pop() {
            self.open_names.truncate(element.name_start);
            self.namespaces.leave(element.namespace_mark);
        }
        Event::End
    }

    /// Checks at the end of the text that the document is complete and well-formed.
    fn finish(&mut self) -> XmlResult<Event> {
        if !self.seen_root {
            return Err(self.ends_early("before any element"));
        }
        let open = self.open_name();
        if !open.is_empty() {
            return Err(self.ends_early(&format!("before {} is closed", quoted(open))));
        }
        self.is_finished = true;
        for Defect { kind, message, position, .. } in self.defects() {
            if kind == DefectKind::Malformed {
                return Err(Box::new(XmlError::Malformed { message, position }));
            }
        }
        Ok(Event::Finished)
    }

    /// Returns the error for a document that ends too early. `when` completes the message.
    pub(crate) fn ends_early(&self, when: &str) -> Box<XmlError> {
        self.window.malformed(self.window.text.len(), format!("the file ends {when}"))
    }

    /// Brings the whole tag at the cursor into the window, and returns its length.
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
            // If a quotation mark is missing, the search would go on to the length limit and report that instead.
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
