//! The manifest of a descriptor (7.3.2 and Annex J).

use amlx_text::quoted;
use amlx_xml::{Event, Gap, Reader, XSI_NAMESPACE, XmlError, XmlResult};
use opc::Findings;

use super::package::target_of;
use super::rules;
use crate::graph::Graph;
use crate::model::uafx::{MANIFEST, MANIFEST_NAMESPACE, VERSION_FIELDS, is_identifier};
use crate::{Finding, Position, Result, Severity};

/// Every element in order, with its depth.
const ELEMENTS: [(usize, &str); 8] = [
    (1, "DescriptorInfo"),
    (2, "DescriptorIdentifier"),
    (2, "DescriptorVersion"),
    (3, VERSION_FIELDS[0]),
    (3, VERSION_FIELDS[1]),
    (3, VERSION_FIELDS[2]),
    (3, VERSION_FIELDS[3]),
    (2, "OpcUaFxVersion"),
];

pub(super) fn check(graph: &Graph, findings: &mut Findings) -> Result<()> {
    let related = graph.package().into_iter().flat_map(|package| package.relationships(None));
    let manifests: Vec<_> = related.filter(|one| one.relationship_type() == MANIFEST).collect();
    let mut report = |message: &str| findings.push(Finding::new(rules::UAFX_MANIFEST, message));
    match manifests[..] {
        [] => report("the package relates no manifest"),
        [only] if target_of(graph, only).is_none() => report("the manifest is not in the package"),
        [_] => {}
        _ => report("the package relates more than one manifest"),
    }
    // Bytes that cannot be had are told by another rule.
    let manifest = manifests.first().and_then(|one| target_of(graph, one)).map(|id| &graph[id]);
    let Some(node) = manifest.filter(|node| node.kind().is_some()) else { return Ok(()) };
    let mut source = node.content.reader()?;
    let mut reader = Reader::new(&mut source, node.name.as_str(), graph.limits().into())?;
    let mut faults = Vec::new();
    match read(&mut reader, &mut faults).map_err(|error| *error) {
        Ok(()) => {}
        Err(XmlError::Malformed { message, position }) => {
            faults.push((position, Severity::Error, message))
        }
        Err(XmlError::Fatal(error)) => return Err(error.into()),
    }
    for (position, severity, message) in faults {
        findings.push(
            Finding::new(rules::UAFX_MANIFEST, message)
                .with_severity(severity)
                .at(&node.name, position),
        );
    }
    Ok(())
}

/// Ends at the first element that is out of place.
fn read(reader: &mut Reader, faults: &mut Vec<(Position, Severity, String)>) -> XmlResult<()> {
    let (mut expected, mut last, mut is_in_value) = (ELEMENTS.iter(), Position::START, false);
    loop {
        let event = reader.advance()?;
        if reader.gap() == Gap::Text && !is_in_value {
            faults.push((
                last,
                Severity::Error,
                "the manifest has text between its elements".to_owned(),
            ));
        }
        is_in_value = event == Event::Start;
        match event {
            Event::Start => last = reader.position(),
            Event::End => continue,
            Event::Finished => break,
        }
        let Some(&(_, name)) =
            expected.next().filter(|&&wanted| wanted == (reader.depth(), reader.local_name()))
        else {
            faults.push((
                last,
                Severity::Error,
                format!("the manifest has no place for {} here", quoted(reader.local_name())),
            ));
            return Ok(());
        };
        match reader.namespace() {
            MANIFEST_NAMESPACE => {}
            "" => faults.push((
                last,
                Severity::Warning,
                format!("the manifest is not in the namespace `{MANIFEST_NAMESPACE}`"),
            )),
            other => faults.push((
                last,
                Severity::Error,
                format!("the manifest has the wrong namespace {}", quoted(other)),
            )),
        }
        if reader.attributes().any(|attribute| attribute.namespace() != XSI_NAMESPACE) {
            faults.push((last, Severity::Error, format!("`{name}` takes no attributes")));
        }
        let text = reader.read_text()?.map(|text| text.value).unwrap_or_default();
        if let Some(wanted) = wanted_instead(name, &text) {
            faults.push((
                last,
                Severity::Error,
                format!("`{name}` is {}, and not {wanted}", quoted(&text)),
            ));
        }
    }
    faults.extend(
        expected
            .next()
            .map(|(_, name)| (last, Severity::Error, format!("the manifest lacks `{name}`"))),
    );
    Ok(())
}

fn wanted_instead(element: &str, text: &str) -> Option<&'static str> {
    match element {
        "DescriptorInfo" | "DescriptorVersion" => (!text.is_empty()).then_some("elements alone"),
        "DescriptorIdentifier" => (!is_identifier(text)).then_some("an absolute URI"),
        "OpcUaFxVersion" => text.is_empty().then_some("a version"),
        _ => text.parse::<u16>().is_err().then_some("a number from 0 to 65535"),
    }
}
