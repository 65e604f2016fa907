//! Scanning PLCopen XML.

use opc::internal::quoted;
use opc::xml::{Event, Reader, XmlResult};

use super::identify::PLCOPEN_NAMESPACES;
use super::{Depth, Document, Reporter, Strings};
use crate::rules;

pub(super) fn scan(
    reader: &mut Reader,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    document.version = match reader.namespace().strip_prefix(PLCOPEN_NAMESPACES) {
        Some("_0200") => Some("2.0".into()),
        Some("_0201") => Some("2.0.1".into()),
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
    let (mut names, mut is_unique) = (Strings::default(), Vec::new());
    let mut event = Event::Start;
    while reader.depth() > 0 {
        for attribute in reader.attributes().take_while(|_| event == Event::Start) {
            match attribute.name() {
                "globalId" if keeps_fragments => _ = document.fragments.intern(&attribute.value()),
                "name" if keeps_fragments => {
                    match is_unique.get_mut(names.intern(&attribute.value()) as usize) {
                        Some(seen_before) => *seen_before = false,
                        None => is_unique.push(true),
                    }
                }
                _ => document.mention_schemas(attribute),
            }
        }
        event = reader.advance()?;
    }
    for (name, _) in names.iter().zip(is_unique).filter(|&(_, is_unique)| is_unique) {
        document.fragments.intern(name);
    }
    Ok(())
}
