//! The rules about the container as a whole and about each part in it (IEC 62714-1, 8.9).

use opc::internal::{Findings, RELATIONSHIPS_TYPE, Standing, quoted};

use crate::file_name::{unix_fault, windows_fault};
use crate::project::Node;
use crate::scan::Kind;
use crate::{Finding, Project, Severity, rules};

pub(super) fn check_entry_point(project: &Project, findings: &mut Findings) {
    // What is lost may well have been the entry point.
    if project.has_entry_point() || project.is_unreadable() {
        return;
    }
    let finding = match project.clear_root() {
        Some(id) => Finding::new(rules::NO_ENTRY_POINT, "the package relates no CAEX document")
            .with_help(format!(
                "Relate {} from the package as `RootDocument`.",
                quoted(project.nodes[id].name.as_str())
            ))
            .fixable(true),
        None if project.live().any(|(_, node)| node.role.is_caex()) => Finding::new(
            rules::NO_ENTRY_POINT,
            "the package relates no CAEX document, and none is clearly its root",
        ),
        None => Finding::new(rules::NO_ENTRY_POINT, "there is no CAEX document").with_help(
            match project.is_foreign() {
                true => {
                    "This is another kind of OPC package; `amlx check --opc` checks it as that."
                }
                false => "A container needs a document whose root element is `CAEXFile`.",
            },
        ),
    };
    findings.push(finding);
}

pub(super) fn check(project: &Project, findings: &mut Findings) {
    let extension = project.path.extension().unwrap_or_default();
    if project.is_archive() && !extension.eq_ignore_ascii_case("amlx") && !project.is_foreign() {
        let severity =
            if extension.eq_ignore_ascii_case("mtp") { Severity::Note } else { Severity::Warning };
        findings.push(
            Finding::new(rules::CONTAINER_EXTENSION, "the file's name does not end in `.amlx`")
                .with_severity(severity),
        );
    }
    for (_, node) in project.live() {
        let path = node.name.to_path();
        if let Some(fault) = windows_fault(&path).or(unix_fault(&path)) {
            let message = format!("{} cannot be unpacked everywhere: {fault}", quoted(&path));
            findings.push(Finding::new(rules::UNPORTABLE_NAME, message).in_part(&node.name));
        }
        findings.extend(content_type_fault(node));
    }
    for part in project
        .package
        .iter()
        .flat_map(|package| package.parts().iter().chain(package.package_xml()))
    {
        if part.content().is_interleaved() && part.standing() != Standing::Shadowed {
            let message = format!(
                "{} is stored in pieces, which Aml.Engine cannot read",
                quoted(part.label())
            );
            findings.push(
                Finding::new(rules::ENGINE_PIECES, message).in_part(part.label()).fixable(true),
            );
        }
    }
}

fn content_type_fault(node: &Node) -> Option<Finding> {
    let (kind, media_type): (Kind, _) = (node.kind?, node.content_type.as_ref()?);
    let is_misnamed = !kind.role().accepts(media_type) && !media_type.is(RELATIONSHIPS_TYPE);
    is_misnamed.then(|| {
        let message = format!(
            "{} is {}, but has the content type {}",
            quoted(node.name.as_str()),
            kind.describe(),
            quoted(media_type.as_str())
        );
        let finding =
            Finding::new(rules::CONTENT_TYPE_MISMATCH, message).in_part(&node.name).fixable(true);
        finding.with_help(format!("Give it the content type `{}`.", node.fitting_type()))
    })
}
