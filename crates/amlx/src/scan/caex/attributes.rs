//! The `Attribute` elements that the standard gives a meaning, `refURI` above all.

use amlx_xml::{Reader, Text, XmlResult};

use super::element::{Element, Tag};
use crate::scan::{Document, Symbol};
use crate::{Position, ReferenceKind};

/// Where name and type disagree, the one listed first counts.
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

const MEANINGS: [(&str, Meaning); 5] = [
    ("refURI", Meaning::RefUri),
    ("MIMEType", Meaning::MimeType),
    ("DocLang", Meaning::DocLang),
    ("Direction", Meaning::Direction),
    ("AssociatedExternalValue", Meaning::AssociatedValue),
];

#[derive(Debug)]
pub(super) struct Known {
    pub meaning: Meaning,
    pub depth: usize,
    pub value: Option<Text>,
    pub default: Option<Text>,
    /// The file that the `Value` of a `refURI` names.
    pub file: Option<Symbol>,
    /// For an `AssociatedExternalValue`: where it starts, and the known attributes within it.
    pub position: Option<Position>,
    pub nested: Vec<Known>,
    /// The name of a `refURI` that is one by its type alone.
    pub typed_name: Option<Box<str>>,
}

#[derive(Default)]
pub(super) struct Attributes {
    open: Vec<Known>,
    /// For each depth, the class path of the open element. It is kept only if there are `uri_types`.
    class_paths: Vec<String>,
}

/// How the `uri_types` of a scan name an attribute that has its type from the class of its owner.
pub(crate) fn inherited_uri_key(class_path: &str, attribute: &str) -> Box<str> {
    // No XML text can hold a zero.
    format!("{class_path}\0{attribute}").into()
}

impl Attributes {
    /// Whether the element is an attribute to which the class of its parent gives the type `refURI`.
    fn inherits_uri_type(&mut self, depth: usize, tag: &Tag, uri_types: &[Box<str>]) -> bool {
        self.class_paths.resize(depth, String::new());
        let is_inherited = match (self.class_paths.last(), tag.name) {
            (Some(class_path), Some(name)) if tag.class_path.is_none() => {
                uri_types.binary_search(&inherited_uri_key(class_path, &name.value())).is_ok()
            }
            _ => false,
        };
        let own_path = tag.class_path.map(|path| path.value().trim().to_owned());
        self.class_paths.push(own_path.unwrap_or_default());
        is_inherited
    }

    #[inline]
    pub fn start(&mut self, reader: &Reader, tag: &Tag, uri_types: &[Box<str>]) {
        let is_inherited =
            !uri_types.is_empty() && self.inherits_uri_type(reader.depth(), tag, uri_types);
        if tag.element != Element::Attribute {
            return;
        }
        let named =
            |name: &str| MEANINGS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let by_name = tag.name.and_then(|name| named(&name.value()));
        if by_name.is_none() && tag.class_path.is_none() && !tag.holds_uri && !is_inherited {
            return;
        }
        let by_type = || {
            if is_inherited {
                return named("refURI");
            }
            let path = tag.class_path?.value();
            let is_derived = uri_types.binary_search_by(|known| (**known).cmp(path.trim())).is_ok();
            named(if is_derived {
                "refURI"
            } else {
                path.rsplit_once('/')?.1.trim_matches(['[', ']'])
            })
        };
        let found = [by_name, by_type()].into_iter().flatten().map(|&(_, meaning)| meaning).min();
        if let Some(meaning) = found.or(tag.holds_uri.then_some(Meaning::OtherUri)) {
            let position = (meaning == Meaning::AssociatedValue).then(|| reader.position());
            let is_uri_by_type = meaning == Meaning::RefUri && by_name.is_none() && !is_inherited;
            let typed_name = match tag.name {
                Some(name) if is_uri_by_type => Some(name.value().into()),
                _ => None,
            };
            self.open.push(Known {
                typed_name,
                meaning,
                depth: reader.depth(),
                value: None,
                default: None,
                file: None,
                position,
                nested: Vec::new(),
            });
        }
    }

    #[inline]
    pub fn read_value(&mut self, reader: &mut Reader, element: Element) -> XmlResult<()> {
        if let Some(known) = self.open.last_mut().filter(|known| known.depth + 1 == reader.depth())
        {
            let slot =
                if element == Element::Value { &mut known.value } else { &mut known.default };
            *slot = reader.read_uri()?.or(slot.take());
        }
        Ok(())
    }

    /// Gives the attribute that ends here, unless it belongs to an `AssociatedExternalValue`.
    #[inline]
    pub fn end(&mut self, depth: usize, document: &mut Document) -> Option<Box<Known>> {
        let mut known = self.open.pop_if(|known| known.depth > depth)?;
        match (known.meaning, &known.value, &known.default) {
            (Meaning::RefUri, Some(value), _) => {
                known.file = document.add_reference(ReferenceKind::RefUri, value)
            }
            (Meaning::RefUri, None, Some(default)) => {
                _ = document.add_reference(ReferenceKind::DefaultRefUri, default)
            }
            _ => {}
        }
        match self
            .open
            .last_mut()
            .filter(|outer| outer.meaning == Meaning::AssociatedValue && outer.depth == depth)
        {
            Some(outer) if outer.nested.iter().all(|nested| nested.meaning != known.meaning) => {
                outer.nested.push(known)
            }
            Some(_) => {}
            None => return Some(Box::new(known)),
        }
        None
    }
}
