//! Applies markup compatibility (ISO/IEC 29500-3) to a relationships part. Only the namespace of
//! relationships counts as understood.

use std::collections::HashSet;

use amlx_text::quoted;
use amlx_xml::{Attribute, Reader};

use crate::identifiers::{COMPATIBILITY_NAMESPACE, RELATIONSHIPS_NAMESPACE};
use crate::package_xml::PackageXml;

/// What the reader does with an element.
#[derive(PartialEq, Eq)]
pub(super) enum Treatment {
    /// The element is read.
    Keep,
    /// The element's children take its place.
    Unwrap,
    /// The element is skipped with all its content.
    Drop,
}

/// The compatibility declarations that have been read so far. Here a declaration holds to the end
/// of the part, not only to the end of its element, which is more tolerant than the standard.
#[derive(Default)]
pub(super) struct Compatibility {
    /// The namespaces whose markup may be ignored.
    ignorable: HashSet<String>,
    /// The namespace and the name of each ignored element whose children are still read.
    processed: HashSet<(String, String)>,
    /// The depth of each open `AlternateContent`, and whether one of its branches has been chosen.
    alternatives: Vec<(usize, bool)>,
}

impl Compatibility {
    /// Reads the declarations on the element that has just started, and decides what to do with it.
    pub fn treat(&mut self, xml: &mut PackageXml, reader: &Reader) -> Treatment {
        for attribute in reader.attributes() {
            if attribute.namespace() == COMPATIBILITY_NAMESPACE {
                self.declare(xml, reader, attribute);
            }
        }
        self.alternatives.retain(|&(depth, _)| depth < reader.depth());
        let namespace = reader.namespace();
        if namespace == COMPATIBILITY_NAMESPACE {
            return self.choose(reader);
        }
        if namespace == RELATIONSHIPS_NAMESPACE || !self.ignorable.contains(namespace) {
            return Treatment::Keep;
        }
        let is_processed = [reader.local_name(), "*"]
            .iter()
            .any(|&name| self.processed.contains(&(namespace.to_owned(), name.to_owned())));
        if is_processed { Treatment::Unwrap } else { Treatment::Drop }
    }

    /// Whether an attribute is left out of the schema check.
    pub fn ignores(&self, attribute: Attribute) -> bool {
        attribute.namespace() == COMPATIBILITY_NAMESPACE
            || self.ignorable.contains(attribute.namespace())
    }

    /// Notes what a compatibility attribute declares, and reports what cannot be understood.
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

    /// Decides on `AlternateContent` and its branches. The first branch that is understood is read.
    fn choose(&mut self, reader: &Reader) -> Treatment {
        let understood = |prefix| reader.namespace_of(prefix) == Some(RELATIONSHIPS_NAMESPACE);
        let required = reader.attribute("Requires").map(Attribute::value).unwrap_or_default();
        match reader.local_name() {
            "AlternateContent" => {
                self.alternatives.push((reader.depth(), false));
                Treatment::Unwrap
            }
            "Choice" | "Fallback" => {
                let Some((_, has_branch)) = self.alternatives.last_mut() else {
                    return Treatment::Keep;
                };
                if *has_branch || !required.split_ascii_whitespace().all(understood) {
                    return Treatment::Drop;
                }
                *has_branch = true;
                Treatment::Unwrap
            }
            _ => Treatment::Keep,
        }
    }
}
