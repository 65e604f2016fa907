//! Scanning PLCopen XML.

use amlx_text::quoted;
use amlx_xml::{Event, Reader, XmlResult};

use super::namespaces::{IEC_61131_10, PLCOPEN_NAMESPACES};
use super::{Depth, Document, Reporter, Strings};
use crate::{Finding, rules};

pub(super) fn scan(
    reader: &mut Reader,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    document.version = match reader.namespace().strip_prefix(PLCOPEN_NAMESPACES) {
        Some("_0200") => Some("2.0".into()),
        Some("_0201") => Some("2.0.1".into()),
        _ if reader.namespace().ends_with(IEC_61131_10) => {
            let finding = Finding::new(
                rules::PLCOPEN_VERSION,
                "this is IEC 61131-10 XML, not PLCopen XML 2.0 or 2.0.1",
            );
            reporter.report_always(reader.position(), finding);
            Some("IEC 61131-10".into())
        }
        _ => {
            let message = format!(
                "the namespace {} is not that of PLCopen XML 2.0 or 2.0.1",
                quoted(reader.namespace())
            );
            reporter.report(rules::PLCOPEN_VERSION, reader.position(), message);
            None
        }
    };
    let keeps_fragments = reporter.depth == Depth::Everything;
    let mut names = Names::default();
    let mut event = Event::Start;
    while reader.depth() > 0 {
        for attribute in reader.attributes().take_while(|_| event == Event::Start) {
            match attribute.name() {
                "globalId" if keeps_fragments => document.add_fragment(&attribute.value()),
                "name" if keeps_fragments => names.add(&attribute.value(), reader.local_name()),
                _ => document.mention_schemas(attribute),
            }
        }
        event = reader.advance()?;
    }
    // A name stands for its only bearer, or else for the only POU among them: its instances share it.
    for (name, bearers) in names.strings.iter().zip(names.bearers) {
        if bearers.all == 1 || bearers.pous == 1 {
            document.fragments.intern(name);
        }
    }
    Ok(())
}

#[derive(Default)]
struct Names {
    strings: Strings,
    bearers: Vec<Bearers>,
}

/// How many elements have one name.
#[derive(Clone, Default)]
struct Bearers {
    all: u8,
    pous: u8,
}

impl Names {
    fn add(&mut self, name: &str, element: &str) {
        let index = self.strings.intern(name) as usize;
        self.bearers.resize(self.strings.len(), Bearers::default());
        let is_pou = matches!(element, "pou" | "Program" | "FunctionBlock" | "Function");
        let bearers = &mut self.bearers[index];
        bearers.all = bearers.all.saturating_add(1);
        bearers.pous = bearers.pous.saturating_add(is_pou.into());
    }
}
