//! The rules about files whose content does not match their name, and about files that probably do
//! not belong in a hand-off.

use amlx_fs::is_junk;
use amlx_text::{Operation, Setting, advice, quoted};
use opc::toolkit::Findings;

use crate::graph::{Graph, Node};
use crate::scan::{Kind, Placeholder, is_backup};
use crate::{Finding, Role, Severity, rules};

/// Reports placeholders, misnamed and cut-off files, and stray files.
pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let is_needed = graph.needed_by_others();
    let is_referred_to = graph.referred_to();
    for (id, node) in graph.live() {
        if let Some(finding) = content_fault(node, is_needed[id]) {
            findings.push(finding.in_part(&node.name));
        } else if !is_referred_to[id]
            && let Some(finding) = stray_file(graph, node)
        {
            findings.push(finding.in_part(&node.name));
        }
    }
    for (id, size) in graph.cut_short() {
        let node = &graph[id];
        let message = format!(
            "{} is cut off: it has only {} of the {size} bytes that its glTF file states",
            quoted(&node.name.to_path()),
            node.content.size()
        );
        findings.push(
            Finding::new(rules::PLACEHOLDER_FILE, message)
                .with_severity(Severity::Error)
                .in_part(&node.name),
        );
    }
}

/// Reports each part that holds a private key. This rule applies to packages of any format.
pub(super) fn check_keys(graph: &Graph, findings: &mut Findings) {
    for (_, node) in graph.live().filter(|(_, node)| node.kind() == Some(Kind::PrivateKey)) {
        let message = format!("{} holds a private key", quoted(&node.name.to_path()));
        findings.push(Finding::new(rules::PRIVATE_KEY, message).in_part(&node.name));
    }
}

/// Returns the finding if a file does not hold what its name says.
fn content_fault(node: &Node, is_needed: bool) -> Option<Finding> {
    let statement = || format!("{} is {}", quoted(&node.name.to_path()), node.describe_content());
    if node.is_misnamed() {
        let finding = Finding::new(
            rules::MALFORMED_DOCUMENT,
            format!("{}, but is named as a CAEX document", statement()),
        );
        let help = match node.placeholder() {
            Some(placeholder) => placeholder.help(),
            None => "Export it again, or give it a name that fits its content.",
        };
        return Some(finding.with_help(help));
    }
    if is_needed && node.is_broken_gltf() {
        let message = format!("the glTF file {} is cut off", quoted(&node.name.to_path()));
        return Some(
            Finding::new(rules::MALFORMED_DOCUMENT, message).with_help("Export or copy it again."),
        );
    }
    let placeholder = node.placeholder()?;
    if !is_needed && placeholder != Placeholder::LfsPointer {
        return None;
    }
    let severity =
        if is_needed && node.counts_as_missing() { Severity::Error } else { Severity::Warning };
    Some(
        Finding::new(rules::PLACEHOLDER_FILE, statement())
            .with_severity(severity)
            .with_help(placeholder.help()),
    )
}

/// Returns the finding if a file that nothing refers to is a junk file, a backup or a container.
fn stray_file(graph: &Graph, node: &Node) -> Option<Finding> {
    let finding = |description: &str| {
        Finding::new(
            rules::STRAY_FILE,
            format!("{} is {description}", quoted(&node.name.to_path())),
        )
    };
    let is_container =
        node.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("amlx"));
    // Another standard may relate an embedded container under a type of its own.
    let has_other_use = node.declared.is_embedded_descriptor
        || (node.declared.is_related && node.declared.role().is_none());
    if is_junk(node.name.item_name()) {
        Some(
            finding("a junk file from a file manager or an office program").fixable(!node.is_new()),
        )
    } else if is_backup(&node.name) && node.role != Role::Root {
        Some(finding("a backup that nothing refers to"))
    } else if is_container && !has_other_use {
        let help = if graph.is_archive() {
            advice!["Leave it out, unless the receiver should get it."]
        } else {
            advice![
                "It is packed like any other file, and does not affect the verdict. Use ",
                Operation::Check.with(Setting::Recursive),
                " to check each container in a folder separately."
            ]
        };
        Some(finding("a container that nothing refers to").with_help(help))
    } else {
        None
    }
}
