//! Checks the manifest of a descriptor (7.3.2 and Annex J).

use amlx_text::quoted;
use amlx_xml::{Event, Gap, Reader, XSI_NAMESPACE, XmlError, XmlResult};
use opc::toolkit::Findings;

use super::package::target_of;
use super::rules;
use crate::graph::{Graph, Node};
use crate::model::uafx::{MANIFEST, MANIFEST_NAMESPACE, VERSION_FIELDS, is_identifier};
use crate::{Finding, Position, Result, Severity};

/// The depth and the name of every element of a manifest, in document order.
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

/// The faults that were found within the text of a manifest.
#[derive(Default)]
struct Faults(Vec<(Position, Severity, String)>);

impl Faults {
    fn error(&mut self, position: Position, message: impl Into<String>) {
        self.0.push((position, Severity::Error, message.into()));
    }

    fn warning(&mut self, position: Position, message: impl Into<String>) {
        self.0.push((position, Severity::Warning, message.into()));
    }
}

/// Reports a package that does not relate exactly one manifest. Returns the first manifest, if
/// that part exists.
fn find_manifest<'a>(graph: &'a Graph, findings: &mut Findings) -> Option<&'a Node> {
    let relationships = match graph.package() {
        Some(package) => package.relationships(None),
        None => &[],
    };
    let manifests: Vec<_> = relationships
        .iter()
        .filter(|relationship| relationship.relationship_type() == MANIFEST)
        .collect();
    let mut report = |message: &str| findings.push(Finding::new(rules::UAFX_MANIFEST, message));
    match manifests[..] {
        [] => report("the package relates no manifest"),
        [only] if target_of(graph, only).is_none() => report("the manifest is not in the package"),
        [_] => {}
        _ => report("the package relates more than one manifest"),
    }
    Some(&graph[target_of(graph, manifests.first()?)?])
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) -> Result<()> {
    let Some(node) = find_manifest(graph, findings) else { return Ok(()) };
    // Another rule reports a part whose bytes cannot be read.
    if node.kind().is_none() {
        return Ok(());
    }
    let mut source = node.content.reader()?;
    let mut reader = Reader::new(&mut source, node.name.as_str(), graph.limits().into())?;
    let mut faults = Faults::default();
    match check_elements(&mut reader, &mut faults).map_err(|error| *error) {
        Ok(()) => {}
        Err(XmlError::Malformed { message, position }) => faults.error(position, message),
        Err(XmlError::Fatal(error)) => return Err(error.into()),
    }
    for (position, severity, message) in faults.0 {
        findings.push(
            Finding::new(rules::UAFX_MANIFEST, message)
                .with_severity(severity)
                .at(&node.name, position),
        );
    }
    Ok(())
}

/// Compares the manifest with [`ELEMENTS`], and stops at the first element that is out of place.
fn check_elements(reader: &mut Reader, faults: &mut Faults) -> XmlResult<()> {
    let mut expected = ELEMENTS.iter();
    // This is the position of the latest start tag.
    let mut position = Position::START;
    let mut is_in_value = false;
    loop {
        let event = reader.advance()?;
        if reader.gap() == Gap::Text && !is_in_value {
            faults.error(position, "the manifest has text between its elements");
        }
        is_in_value = event == Event::Start;
        match event {
            Event::Start => position = reader.position(),
            Event::End => continue,
            Event::Finished => break,
        }
        match expected.next() {
            Some(&(depth, name)) if depth == reader.depth() && name == reader.local_name() => {
                check_element(reader, name, faults)?
            }
            _ => {
                let name = quoted(reader.local_name());
                faults.error(
                    position,
                    format!("{name} is not allowed at this place in the manifest"),
                );
                return Ok(());
            }
        }
    }
    if let Some((_, name)) = expected.next() {
        faults.error(position, format!("`{name}` is missing from the manifest"));
    }
    Ok(())
}

/// Checks the namespace, the attributes and the text of the current element.
fn check_element(reader: &mut Reader, name: &str, faults: &mut Faults) -> XmlResult<()> {
    let position = reader.position();
    match reader.namespace() {
        MANIFEST_NAMESPACE => {}
        "" => faults.warning(
            position,
            format!("the manifest is not in the namespace `{MANIFEST_NAMESPACE}`"),
        ),
        other => faults
            .error(position, format!("the manifest has the wrong namespace {}", quoted(other))),
    }
    if reader.attributes().any(|attribute| attribute.namespace() != XSI_NAMESPACE) {
        faults.error(position, format!("`{name}` must not have attributes"));
    }
    let text = reader.read_text()?.map(|text| text.value).unwrap_or_default();
    if let Some(wanted) = wanted_instead(name, &text) {
        faults.error(position, format!("`{name}` is {}, but must hold {wanted}", quoted(&text)));
    }
    Ok(())
}

/// If `text` is not valid in this element, describes what the element must hold instead.
fn wanted_instead(element: &str, text: &str) -> Option<&'static str> {
    let (is_valid, wanted) = match element {
        "DescriptorInfo" | "DescriptorVersion" => (text.is_empty(), "only elements"),
        "DescriptorIdentifier" => (is_identifier(text), "an absolute URI"),
        "OpcUaFxVersion" => (!text.is_empty(), "a version"),
        _ => (text.parse::<u16>().is_ok(), "a number from 0 to 65535"),
    };
    if is_valid { None } else { Some(wanted) }
}
