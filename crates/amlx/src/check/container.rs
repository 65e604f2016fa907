//! The rules about the container as a whole and about each part in it (IEC 62714-1, 8.9).

use amlx_text::{Operation, Setting, advice, quoted};
use opc::identifiers::RELATIONSHIPS_TYPE;
use opc::toolkit::{Findings, NameStatus};

use crate::graph::{Graph, Node, known_format};
use crate::naming::file_name::{unix_fault, windows_fault};

use crate::{Finding, rules};

/// Reports a container without a root or a library, and says what it holds instead.
pub(super) fn check_entry_point(graph: &Graph, findings: &mut Findings) {
    // A part that cannot be read may have been the entry point, and has a finding already.
    if graph.has_entry_point()
        || super::is_unreadable(graph)
        || (!graph.is_foreign() && graph.live().any(|(_, node)| node.is_misnamed()))
    {
        return;
    }
    findings.push(no_entry_point(graph));
}

fn no_entry_point(graph: &Graph) -> Finding {
    if let Some(root) = graph.only_possible_root() {
        let help =
            format!("Relate {} from the package as `RootDocument`.", graph[root].name.quoted());
        return Finding::new(rules::NO_ENTRY_POINT, "the package relates no CAEX document")
            .with_help(help)
            .fixable(true);
    }
    if graph.is_foreign() {
        let format =
            graph.package().and_then(known_format).unwrap_or("an OPC package of another format");
        let message = format!("this is {format}, not an AutomationML container");
        return Finding::new(rules::NO_ENTRY_POINT, message).with_help(advice![
            "This is another kind of OPC package. Use ",
            Operation::Check.with(Setting::OpcOnly),
            " to check it by the rules of OPC alone."
        ]);
    }
    if graph.live().any(|(_, node)| node.role.is_caex()) {
        let message =
            "the package relates no CAEX document, and it is not clear which document is the root";
        return Finding::new(rules::NO_ENTRY_POINT, message);
    }
    without_caex(graph)
}

/// Returns the finding for an input that holds no CAEX document at all.
fn without_caex(graph: &Graph) -> Finding {
    if let Some((_, inner)) = graph.live().find(|(_, node)| node.is_container()) {
        let message = format!(
            "there is no CAEX document, but the archive holds the container {}",
            quoted(&inner.name.to_path())
        );
        return Finding::new(rules::NO_ENTRY_POINT, message).with_help(advice![
            "Extract that container with ",
            Operation::Unpack,
            " or any ZIP tool, and use it instead."
        ]);
    }
    let Some(input) = &graph.surroundings().lone_input else {
        return Finding::new(rules::NO_ENTRY_POINT, "there is no CAEX document")
            .with_help("A container needs a document whose root element is `CAEXFile`.");
    };
    let content =
        graph.names().get(input).map_or("no CAEX document", |id| graph[id].describe_content());
    let message =
        format!("{} is {content}, so it cannot be an entry point", quoted(&input.to_path()));
    Finding::new(rules::NO_ENTRY_POINT, message).with_help(
        "Name the CAEX document that refers to this file. The file is then checked and packed with that document.",
    )
}

/// Checks the file name of the container, and the name, content type and storage of each part.
pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    if let Some(name) = graph.file_name()
        && let extension = name.extension().unwrap_or_default()
        && !["amlx", "mtp"].iter().any(|allowed| extension.eq_ignore_ascii_case(allowed))
    {
        findings.push(Finding::new(
            rules::CONTAINER_EXTENSION,
            "the file's name does not end in `.amlx`",
        ));
    }
    for (_, node) in graph.live() {
        let path = node.name.to_path();
        if let Some(fault) = windows_fault(&path).or(unix_fault(&path)) {
            let message = format!("{} cannot be unpacked on every system: {fault}", quoted(&path));
            findings.push(Finding::new(rules::UNPORTABLE_NAME, message).in_part(&node.name));
        }
        if let Some(finding) = content_type_fault(node) {
            findings.push(finding);
        }
    }
    let Some(package) = graph.package() else { return };
    for part in package.parts().iter().chain(package.package_xml()) {
        if part.content().is_interleaved() && part.name_status() != NameStatus::Shadowed {
            let message = format!(
                "{} is stored in pieces, which Aml.Engine cannot read",
                part.name().quoted()
            );
            findings.push(
                Finding::new(rules::ENGINE_PIECES, message).in_part(part.label()).fixable(true),
            );
        }
    }
}

fn content_type_fault(node: &Node) -> Option<Finding> {
    let kind = node.intended_kind()?;
    let media_type = node.content_type.as_ref()?;
    if kind.role().accepts(media_type) || media_type.is(RELATIONSHIPS_TYPE) {
        return None;
    }
    let message = format!(
        "{} is {}, but has the content type {}",
        node.name.quoted(),
        kind.describe(),
        quoted(media_type.as_str())
    );
    let finding =
        Finding::new(rules::CONTENT_TYPE_MISMATCH, message).in_part(&node.name).fixable(true);
    Some(finding.with_help(format!("Give it the content type `{}`.", node.fitting_type())))
}
