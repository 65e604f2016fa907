//! Reads a model for comparing. Such a model has lost nothing but the layout of the document.
//!
//! Only CAEX's own text elements become fields, with their text as it is. An element that is not
//! CAEX's is called `{namespace}name`, and so is an XML attribute in a namespace. Content that is neither
//! element nor attribute has a key that no XML name can be.

use amlx_xml::{Event, Piece, Reader, XSI_NAMESPACE, XmlResult};

use super::Builder;
use crate::Position;
use crate::plant::model::{Element, ElementId, ElementKind, Entry, Field};
use crate::scan::caex::{CaexElement, ContentModel};

/// The key of the text of an element that has not become a field.
pub(crate) const TEXT: &str = "#text";
/// The character that marks the place of a child element in that text.
pub(crate) const CHILD: char = '\0';
/// The key of the comments and processing instructions in an element. The root also gets those around it.
pub(crate) const MARKUP: &str = "#markup";
/// The key of the namespaces of the prefixes in an element's values.
pub(crate) const PREFIXES: &str = "#prefixes";
/// The key of the namespace of the root.
const NAMESPACE: &str = "{#}xmlns";
const XML_VERSION: &str = "{#}XML version";
/// The placeholder for the root's namespace, so that a new namespace is only one change.
const AS_THE_ROOT: &str = "\0";

const XHTML: &str = "http://www.w3.org/1999/xhtml";

/// Returns whether CAEX has an element of this name that holds nothing but text.
pub(crate) fn is_text_element(name: &str) -> bool {
    CaexElement::named(name).content_model() == ContentModel::Text
}

/// Returns the name of an element or the key of a field, without its namespace.
pub(crate) fn local(name: &str) -> &str {
    name.rsplit_once('}').map_or(name, |(_, local)| local)
}

/// Returns whether an element is not one of CAEX.
pub(crate) fn is_foreign(element: Element) -> bool {
    element.tag_name().starts_with('{')
}

pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte <= b' ')
}

/// Returns whether white space between the children of the element just started is part of its text.
pub(crate) fn keeps_space(reader: &Reader, parent_does: bool) -> bool {
    match reader.attribute("xml:space") {
        Some(space) => space.value() == "preserve",
        None => parent_does || reader.namespace() == XHTML,
    }
}

/// An element whose end tag has yet to come.
struct OpenExactElement {
    id: ElementId,
    content_model: ContentModel,
    /// Within `AdditionalInformation` and foreign elements, names mean nothing.
    is_free_content: bool,
    is_in_attribute: bool,
    keeps_space: bool,
    /// These three say where the element starts in the waiting fields, in the text and in the markup.
    first_field: usize,
    text_start: usize,
    markup_start: usize,
}

/// Fills a builder with all that a document says.
struct ExactReader<'p, 'a> {
    builder: &'p mut Builder<'a>,
    open: Vec<OpenExactElement>,
    /// The text and the markup of all open elements, the outermost first.
    text: String,
    markup: String,
}

pub(super) fn read(builder: &mut Builder, reader: &mut Reader) -> XmlResult<()> {
    let mut exact =
        ExactReader { builder, open: Vec::new(), text: String::new(), markup: String::new() };
    exact.read_gap(reader)?;
    loop {
        match reader.advance()? {
            Event::Start => exact.start(reader)?,
            Event::End if exact.open.len() > 1 => exact.close()?,
            // The root stays open for what follows it.
            Event::End => {}
            Event::Finished => return exact.close(),
        }
        exact.read_gap(reader)?;
    }
}

impl ExactReader<'_, '_> {
    /// Reads the text, comments and processing instructions up to the next tag.
    fn read_gap(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let start = self.text.len();
        reader.read_pieces(&mut |piece| {
            match piece {
                Piece::Text(text) => self.text.push_str(text),
                Piece::Markup(markup) => self.markup.push_str(markup),
            }
            self.builder.enforce_size(self.text.len() + self.markup.len())
        })?;
        let holds_elements =
            self.open.last().is_none_or(|open| open.content_model == ContentModel::Elements);
        if holds_elements && is_blank(&self.text[start..]) {
            self.text.truncate(start);
        } else if holds_elements {
            self.text.push(CHILD);
        }
        Ok(())
    }

    fn start(&mut self, reader: &Reader) -> XmlResult<()> {
        let name = reader.local_name();
        let enclosing = self.open.last();
        let is_in_attribute = enclosing.is_some_and(|open| open.is_in_attribute);
        let caex_element = CaexElement::named(name);
        let is_free = enclosing.is_some_and(|open| open.is_free_content)
            || !reader.has_root_namespace()
            || (is_in_attribute && caex_element.kind().is_object());
        let kind = match enclosing {
            None => ElementKind::File,
            Some(_) if is_free => ElementKind::Other,
            Some(_) => caex_element.kind(),
        };
        let content_model = match kind {
            ElementKind::Other if is_free => ContentModel::Anything,
            ElementKind::Other => caex_element.content_model(),
            _ => ContentModel::Elements,
        };
        let is_additional = !is_free && caex_element == CaexElement::AdditionalInformation;
        let is_foreign = content_model == ContentModel::Anything && !is_additional;
        if enclosing.is_some_and(|open| open.content_model != ContentModel::Elements) {
            self.text.push(CHILD);
        }

        let id = self.builder.model.len() as ElementId;
        let parent = enclosing.map_or(0, |open| open.id);
        let open = OpenExactElement {
            id,
            content_model,
            is_free_content: is_free || is_additional,
            is_in_attribute: is_in_attribute || kind == ElementKind::Attribute,
            keeps_space: content_model == ContentModel::Anything
                && keeps_space(reader, enclosing.is_some_and(|open| open.keeps_space)),
            first_field: self.builder.waiting.len(),
            text_start: self.text.len(),
            markup_start: if enclosing.is_some() { self.markup.len() } else { 0 },
        };
        self.open.push(open);
        self.add_element(reader, kind, parent, is_foreign)
    }

    /// Adds the element that has just started to the model, with its XML attributes.
    fn add_element(
        &mut self,
        reader: &Reader,
        kind: ElementKind,
        parent: ElementId,
        is_foreign: bool,
    ) -> XmlResult<()> {
        let id = self.builder.model.len() as ElementId;
        let name = reader.local_name();
        let tag_name = if is_foreign {
            let namespace =
                if reader.has_root_namespace() { AS_THE_ROOT } else { reader.namespace() };
            self.builder.key(&["{", namespace, "}", name].concat())
        } else {
            self.builder.key(name)
        };
        let position = Position::START;
        let entry = Entry { kind, tag_name, parent, end: id + 1, fields: 0..0, position };
        self.builder.model.entries.push(entry);
        if kind == ElementKind::File {
            self.builder.add_field(NAMESPACE, reader.namespace())?;
            self.builder.add_field(XML_VERSION, reader.declared_version().unwrap_or("1.0"))?;
        }
        self.add_attributes(reader, is_foreign)?;
        self.builder.enforce_size(0)
    }

    fn add_attributes(&mut self, reader: &Reader, is_foreign: bool) -> XmlResult<()> {
        let mut prefixes = Vec::new();
        for attribute in reader.attributes() {
            let name = attribute.local_name();
            let namespace = attribute.namespace();
            let value = attribute.value();
            // An XML attribute `Value` must not pass for the element.
            if namespace.is_empty() && (is_foreign || !is_text_element(name)) {
                self.builder.add_field(name, &value)?;
            } else {
                self.builder.add_field(&["{", namespace, "}", name].concat(), &value)?;
            }
            let may_hold_prefix = is_foreign || (namespace == XSI_NAMESPACE && name == "type");
            if may_hold_prefix && let Some(meant) = reader.namespace_in(&value) {
                prefixes.push((name, meant));
            }
        }
        prefixes.sort_unstable();
        prefixes.iter().try_for_each(|(_, meant)| self.builder.add_field(PREFIXES, meant))
    }

    fn close(&mut self) -> XmlResult<()> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let builder = &mut *self.builder;
        let index = open.id as usize;
        let is_leaf = builder.model.len() == index + 1;
        let text = &self.text[open.text_start..];

        if open.content_model == ContentModel::Text
            && is_leaf
            && builder.waiting.len() == open.first_field
        {
            // The element becomes a field. Its markup is left for its parent.
            let key = builder.model.entries[index].tag_name;
            builder.model.entries.pop();
            let text = builder.store(key, text)?;
            builder.waiting.push(Field { key, text });
        } else {
            let text = if open.content_model == ContentModel::Elements {
                text.trim_end_matches(CHILD)
            } else {
                text
            };
            if !text.is_empty() && (is_leaf || open.keeps_space || !is_blank(text)) {
                builder.add_field(TEXT, text)?;
            }
            if self.markup.len() > open.markup_start {
                builder.add_field(MARKUP, &self.markup[open.markup_start..])?;
                self.markup.truncate(open.markup_start);
            }
            builder.finish_element(open.id, open.first_field);
        }
        self.text.truncate(open.text_start);
        Ok(())
    }
}
