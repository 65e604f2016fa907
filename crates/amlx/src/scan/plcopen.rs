//! Scans PLCopen XML for its version, its schema locations, and the names that a fragment can point
//! to.

use amlx_text::quoted;
use amlx_xml::{Event, Reader, XmlResult};

use super::namespaces::{IEC_61131_10, PLCOPEN_NAMESPACES};
use super::{Depth, Document, Reporter, Strings};
use crate::{Finding, rules};

/// Scans a PLCopen XML file. The reader must stand at the root's start tag.
pub(super) fn scan(
    reader: &mut Reader,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    document.version = check_version(reader, reporter).map(Into::into);
    let keeps_fragments = reporter.depth == Depth::Everything;
    let mut names = ElementNames::default();
    let mut event = Event::Start;
    while reader.depth() > 0 {
        if event == Event::Start {
            for attribute in reader.attributes() {
                match attribute.name() {
                    "globalId" if keeps_fragments => document.add_fragment(&attribute.value()),
                    "name" if keeps_fragments => names.add(&attribute.value(), reader.local_name()),
                    _ => document.add_schema_references(attribute),
                }
            }
        }
        event = reader.advance()?;
    }
    // A fragment can use a name if only one element has it. It can also do so if only one POU
    // (program organisation unit) has it, since the instances of a POU share its name.
    for (name, count) in names.strings.iter().zip(names.counts) {
        if count.elements == 1 || count.pous == 1 {
            document.fragments.intern(name);
        }
    }
    Ok(())
}

/// Returns the version that the root's namespace shows, and reports any version that AutomationML
/// does not use.
fn check_version(reader: &Reader, reporter: &mut Reporter) -> Option<&'static str> {
    let namespace = reader.namespace();
    match namespace.strip_prefix(PLCOPEN_NAMESPACES) {
        Some("_0200") => return Some("2.0"),
        Some("_0201") => return Some("2.0.1"),
        _ => {}
    }
    if namespace.ends_with(IEC_61131_10) {
        let message = "this is IEC 61131-10 XML, not PLCopen XML 2.0 or 2.0.1";
        reporter.report_always(reader.position(), Finding::new(rules::PLCOPEN_VERSION, message));
        return Some("IEC 61131-10");
    }
    let message =
        format!("the namespace {} is not that of PLCopen XML 2.0 or 2.0.1", quoted(namespace));
    reporter.report(rules::PLCOPEN_VERSION, reader.position(), message);
    None
}

/// The values of all `name` attributes, and for each symbol how often it occurs.
#[derive(Default)]
struct ElementNames {
    strings: Strings,
    counts: Vec<NameCount>,
}

/// How many elements have one name, and how many of them are POUs.
#[derive(Clone, Default)]
struct NameCount {
    elements: u8,
    pous: u8,
}

impl ElementNames {
    fn add(&mut self, name: &str, element: &str) {
        let index = self.strings.intern(name) as usize;
        self.counts.resize(self.strings.len(), NameCount::default());
        let is_pou = matches!(element, "pou" | "Program" | "FunctionBlock" | "Function");
        let count = &mut self.counts[index];
        count.elements = count.elements.saturating_add(1);
        count.pous = count.pous.saturating_add(is_pou.into());
    }
}
