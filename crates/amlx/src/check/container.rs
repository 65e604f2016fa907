//! The rules about the container as a whole and about each part in it (IEC 62714-1, 8.9).

use amlx_text::{Operation, Setting, advice, quoted};
use opc::identifiers::RELATIONSHIPS_TYPE;
use opc::{Findings, Standing};

use crate::graph::{Graph, Node, known_format};
use crate::naming::file_name::{unix_fault, windows_fault};
use crate::scan::Kind;
use crate::{Finding, rules};

pub(super) fn check_entry_point(graph: &Graph, findings: &mut Findings) {
    // What is lost may well have been the entry point.
    if graph.has_entry_point()
        || super::is_unreadable(graph)
        || (!graph.is_foreign() && graph.live().any(|(_, node)| node.is_misnamed()))
    {
        return;
    }
    let finding = match graph.clear_root() {
        Some(id) => Finding::new(rules::NO_ENTRY_POINT, "the package relates no CAEX document")
            .with_help(format!(
                "Relate {} from the package as `RootDocument`.",
                graph[id].name.quoted()
            ))
            .fixable(true),
        None if graph.is_foreign() => {
            let format = graph
                .package()
                .and_then(known_format)
                .unwrap_or("an OPC package of another format");
            let message = format!("this is {format}, not an AutomationML container");
            Finding::new(rules::NO_ENTRY_POINT, message).with_help(advice![
                "This is another kind of OPC package; ",
                Operation::Check.with(Setting::OpcOnly),
                " checks it as that."
            ])
        }
        None if graph.live().any(|(_, node)| node.role.is_caex()) => Finding::new(
            rules::NO_ENTRY_POINT,
            "the package relates no CAEX document, and none is clearly its root",
        ),
        None => without_caex(graph),
    };
    findings.push(finding);
}

fn without_caex(graph: &Graph) -> Finding {
    if let Some((_, inner)) = graph.live().find(|(_, node)| node.is_container()) {
        let message = format!(
            "there is no CAEX document, but the container {} lies inside",
            quoted(&inner.name.to_path())
        );
        return Finding::new(rules::NO_ENTRY_POINT, message).with_help(advice![
            "Get it out with ",
            Operation::Unpack,
            " or any ZIP tool, and use that file."
        ]);
    }
    let Some(input) = &graph.surroundings().lone_input else {
        return Finding::new(rules::NO_ENTRY_POINT, "there is no CAEX document")
            .with_help("A container needs a document whose root element is `CAEXFile`.");
    };
    let content =
        graph.names().get(input).map_or("no CAEX document", |id| graph[id].describe_content());
    let message = format!("{} is {content}, which is no entry point", quoted(&input.to_path()));
    Finding::new(rules::NO_ENTRY_POINT, message).with_help(
        "Name the CAEX document that refers to it; this file is then checked and packed along.",
    )
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    if let Some(name) = graph.file_name()
        && let extension = name.extension().unwrap_or_default()
        && !["amlx", "mtp"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    {
        findings.push(Finding::new(
            rules::CONTAINER_EXTENSION,
            "the file's name does not end in `.amlx`",
        ));
    }
    for (_, node) in graph.live() {
        let path = node.name.to_path();
        if let Some(fault) = windows_fault(&path).or(unix_fault(&path)) {
            let message = format!("{} cannot be unpacked everywhere: {fault}", quoted(&path));
            findings.push(Finding::new(rules::UNPORTABLE_NAME, message).in_part(&node.name));
        }
        findings.extend(content_type_fault(node));
    }
    for part in graph
        .package()
        .into_iter()
        .flat_map(|package| package.parts().iter().chain(package.package_xml()))
    {
        if part.content().is_interleaved() && part.standing() != Standing::Shadowed {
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
    let (kind, media_type): (Kind, _) = (node.intended_kind()?, node.content_type.as_ref()?);
    let is_misnamed = !kind.role().accepts(media_type) && !media_type.is(RELATIONSHIPS_TYPE);
    is_misnamed.then(|| {
        let message = format!(
            "{} is {}, but has the content type {}",
            node.name.quoted(),
            kind.describe(),
            quoted(media_type.as_str())
        );
        let finding =
            Finding::new(rules::CONTENT_TYPE_MISMATCH, message).in_part(&node.name).fixable(true);
        finding.with_help(format!("Give it the content type `{}`.", node.fitting_type()))
    })
}
