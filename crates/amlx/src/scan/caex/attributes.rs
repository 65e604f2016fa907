//! Finds the `Attribute` elements to which the standard gives a meaning, above all `refURI`.

use amlx_xml::{Reader, Text, XmlResult};

use super::element::{ContentModel, Element, Tag};
use super::inherited_types::OpenElements;
use crate::scan::{Document, Symbol};
use crate::{Position, ReferenceKind};

/// What an attribute means. If its name and its type disagree, the meaning that is listed first
/// counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    RefUri,
    MimeType,
    DocLang,
    Direction,
    AssociatedValue,
    /// Any other attribute of the type `xs:anyURI`.
    OtherUri,
}

/// The names of attributes and attribute types that have a meaning.
const MEANINGS: [(&str, Meaning); 5] = [
    ("refURI", Meaning::RefUri),
    ("MIMEType", Meaning::MimeType),
    ("DocLang", Meaning::DocLang),
    ("Direction", Meaning::Direction),
    ("AssociatedExternalValue", Meaning::AssociatedValue),
];

/// An `Attribute` element that has a [`Meaning`].
#[derive(Debug)]
pub(super) struct KnownAttribute {
    pub meaning: Meaning,
    pub depth: usize,
    pub value: Option<Text>,
    pub default: Option<Text>,
    /// The file that the `Value` of a `refURI` names.
    pub file: Option<Symbol>,
    /// Where an `AssociatedExternalValue` starts.
    pub position: Option<Position>,
    /// The known attributes within an `AssociatedExternalValue`.
    pub nested: Vec<KnownAttribute>,
    /// For an attribute within a class that is a `refURI` by its type alone: its route from that class.
    pub route_in_class: Option<Box<str>>,
}

/// The listener that collects known attributes.
#[derive(Default)]
pub(super) struct Attributes {
    /// The known attributes whose end tag is still to come.
    open: Vec<KnownAttribute>,
    /// Kept only within classes, and where the document has `uri_types`.
    elements: OpenElements,
}

/// Returns the meaning of the name of an attribute or attribute type, in any letter case.
#[inline]
fn meaning_of_name(name: &str) -> Option<Meaning> {
    let row = MEANINGS.iter().find(|(listed, _)| listed.eq_ignore_ascii_case(name));
    row.map(|&(_, meaning)| meaning)
}

/// Returns the meaning that an attribute has by its `RefAttributeType`.
fn meaning_of_type(tag: &Tag, uri_types: &[Box<str>]) -> Option<Meaning> {
    let path = tag.class_path?.value();
    if uri_types.binary_search_by(|uri_type| (**uri_type).cmp(path.trim())).is_ok() {
        return Some(Meaning::RefUri);
    }
    let slash = memchr::memrchr(b'/', path.as_bytes())?;
    meaning_of_name(path[slash + 1..].trim_matches(['[', ']']))
}

impl Attributes {
    /// Handles a start tag, and opens a known attribute if the element is one. `class_depth` is the
    /// depth of the innermost open class or library.
    #[inline]
    pub fn start(
        &mut self,
        reader: &Reader,
        tag: &Tag,
        uri_types: &[Box<str>],
        class_depth: Option<usize>,
    ) {
        let may_inherit = !uri_types.is_empty();
        // No attribute stands within an element that holds only text.
        if (may_inherit || class_depth.is_some())
            && tag.element.content_model() != ContentModel::Text
        {
            self.elements.enter(reader.depth(), tag, may_inherit);
        }
        if tag.element != Element::Attribute {
            return;
        }
        let is_inherited =
            may_inherit && tag.class_path.is_none() && self.elements.inherits_uri_type(uri_types);
        let by_name = tag.name.and_then(|name| meaning_of_name(&name.value()));
        if by_name.is_none() && tag.class_path.is_none() && !tag.holds_uri && !is_inherited {
            return;
        }
        let by_type =
            if is_inherited { Some(Meaning::RefUri) } else { meaning_of_type(tag, uri_types) };
        let meaning = match (by_name, by_type) {
            (Some(by_name), Some(by_type)) => by_name.min(by_type),
            (Some(meaning), None) | (None, Some(meaning)) => meaning,
            (None, None) if tag.holds_uri => Meaning::OtherUri,
            (None, None) => return,
        };
        let position =
            if meaning == Meaning::AssociatedValue { Some(reader.position()) } else { None };
        let is_uri_by_type = meaning == Meaning::RefUri && by_name.is_none();
        let route_in_class = match class_depth {
            Some(depth) if is_uri_by_type && !is_inherited => {
                Some(self.elements.route_from(depth).into())
            }
            _ => None,
        };
        self.open.push(KnownAttribute {
            route_in_class,
            meaning,
            depth: reader.depth(),
            value: None,
            default: None,
            file: None,
            position,
            nested: Vec::new(),
        });
    }

    /// Reads a `Value` or `DefaultValue` that stands directly in a known attribute.
    #[inline]
    pub fn read_value(&mut self, reader: &mut Reader, element: Element) -> XmlResult<()> {
        if let Some(attribute) = self.open.last_mut()
            && attribute.depth + 1 == reader.depth()
            && let Some(text) = reader.read_uri()?
        {
            if element == Element::Value {
                attribute.value = Some(text);
            } else {
                attribute.default = Some(text);
            }
        }
        Ok(())
    }

    /// Handles an end tag, and records the reference of a `refURI`. Returns the known attribute that
    /// ends here, unless that belongs to an `AssociatedExternalValue`.
    #[inline]
    pub fn end(&mut self, depth: usize, document: &mut Document) -> Option<Box<KnownAttribute>> {
        let mut attribute = self.open.pop_if(|attribute| attribute.depth > depth)?;
        if attribute.meaning == Meaning::RefUri {
            if let Some(value) = &attribute.value {
                attribute.file = document.add_reference(ReferenceKind::RefUri, value);
            } else if let Some(default) = &attribute.default {
                document.add_reference(ReferenceKind::DefaultRefUri, default);
            }
        }
        if let Some(parent) = self.open.last_mut()
            && parent.meaning == Meaning::AssociatedValue
            && parent.depth == depth
        {
            // Only the first attribute of each meaning counts.
            if parent.nested.iter().all(|nested| nested.meaning != attribute.meaning) {
                parent.nested.push(attribute);
            }
            return None;
        }
        Some(Box::new(attribute))
    }
}
