//! Markup compatibility (ISO/IEC 29500-3), with only the relationships namespace understood.

use std::collections::HashSet;

use amlx_text::quoted;
use amlx_xml::{Attribute, Reader};

use crate::identifiers::{COMPATIBILITY_NAMESPACE, RELATIONSHIPS_NAMESPACE};
use crate::package_xml::PackageXml;

/// What becomes of an element.
#[derive(PartialEq, Eq)]
pub(super) enum Treatment {
    Keep,
    /// Its children take its place.
    Unwrap,
    Drop,
}

/// Declarations hold to the end of the part, not of their element, which errs towards tolerance.
#[derive(Default)]
pub(super) struct Compatibility {
    ignorable: HashSet<String>,
    processed: HashSet<(String, String)>,
    /// The depth of each open `AlternateContent`, and whether it has had its branch.
    alternatives: Vec<(usize, bool)>,
}

impl Compatibility {
    /// Judges the element that has just started.
    pub fn treat(&mut self, xml: &mut PackageXml, reader: &Reader) -> Treatment {
        for attribute in
            reader.attributes().filter(|attribute| attribute.namespace() == COMPATIBILITY_NAMESPACE)
        {
            self.declare(xml, reader, attribute);
        }
        self.alternatives.retain(|&(depth, _)| depth < reader.depth());
        let (namespace, name) = (reader.namespace(), reader.local_name());
        if namespace == COMPATIBILITY_NAMESPACE {
            return self.choose(reader);
        }
        if namespace == RELATIONSHIPS_NAMESPACE || !self.ignorable.contains(namespace) {
            return Treatment::Keep;
        }
        let processed = [name, "*"]
            .iter()
            .any(|&name| self.processed.contains(&(namespace.to_owned(), name.to_owned())));
        if processed { Treatment::Unwrap } else { Treatment::Drop }
    }

    pub fn ignores(&self, attribute: Attribute) -> bool {
        attribute.namespace() == COMPATIBILITY_NAMESPACE
            || self.ignorable.contains(attribute.namespace())
    }

    fn declare(&mut self, xml: &mut PackageXml, reader: &Reader, attribute: Attribute) {
        for word in attribute.value().split_ascii_whitespace() {
            let (prefix, name) = word.split_once(':').unwrap_or((word, ""));
            match (attribute.local_name(), reader.namespace_of(prefix)) {
                ("Ignorable", Some(namespace)) => _ = self.ignorable.insert(namespace.to_owned()),
                ("ProcessContent", Some(namespace)) => {
                    _ = self.processed.insert((namespace.to_owned(), name.to_owned()))
                }
                ("MustUnderstand", Some(RELATIONSHIPS_NAMESPACE))
                | ("PreserveElements" | "PreserveAttributes", Some(_)) => {}
                _ => {
                    let message = format!(
                        "{} names the prefix {}, which no reader understands",
                        quoted(attribute.name()),
                        quoted(prefix)
                    );
                    xml.report_schema(reader.position(), message);
                }
            }
        }
    }

    fn choose(&mut self, reader: &Reader) -> Treatment {
        let understood = |prefix| reader.namespace_of(prefix) == Some(RELATIONSHIPS_NAMESPACE);
        let required = reader.attribute("Requires").map(Attribute::value).unwrap_or_default();
        match (reader.local_name(), self.alternatives.last_mut()) {
            ("AlternateContent", _) => self.alternatives.push((reader.depth(), false)),
            ("Choice" | "Fallback", Some((_, chosen @ false)))
                if required.split_ascii_whitespace().all(understood) =>
            {
                *chosen = true
            }
            ("Choice" | "Fallback", Some(_)) => return Treatment::Drop,
            _ => return Treatment::Keep,
        }
        Treatment::Unwrap
    }
}
