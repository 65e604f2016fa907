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
}

#[derive(Default)]
pub(super) struct Attributes {
    open: Vec<Known>,
}

impl Attributes {
    #[inline]
    pub fn start(&mut self, reader: &Reader, tag: &Tag, uri_types: &[Box<str>]) {
        if tag.element != Element::Attribute {
            return;
        }
        let named =
            |name: &str| MEANINGS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let by_name = tag.name.and_then(|name| named(&name.value()));
        if by_name.is_none() && tag.class_path.is_none() && !tag.holds_uri {
            return;
        }
        let by_type = || {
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
            self.open.push(Known {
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
                known.file = document.mention(ReferenceKind::RefUri, value)
            }
            (Meaning::RefUri, None, Some(default)) => {
                _ = document.mention(ReferenceKind::DefaultRefUri, default)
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
