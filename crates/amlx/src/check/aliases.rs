//! The rule about aliases that a class path uses but the document does not declare.
//!
//! Such an alias stands for a file that amlx has not looked for, so that file may be missing.

use std::collections::HashMap;

use amlx_text::{Advice, fold, quoted};
use amlx_xml::{Event, Reader, XmlResult};
use opc::Content;
use opc::toolkit::Findings;

use crate::graph::Graph;
use crate::graph::classes::{Scope, segments};
use crate::graph::libraries::is_standard_library;
use crate::{Finding, PartName, Severity, rules};

/// The most documents outside the graph that one check reads to find out which libraries they hold.
const MOST_DOCUMENTS: usize = 100;

/// Reports each undeclared alias. If `must_be_inside` is set, the alias of a library that tools
/// do not know is an error.
pub(super) fn check(graph: &Graph, must_be_inside: bool, findings: &mut Findings) {
    // Finding the holders reads files, so it waits until there is an undeclared alias.
    let mut holders = None;
    let mut alias_findings = Vec::new();
    for (id, node) in graph.live().filter(|(_, node)| node.whole_document().is_some()) {
        let Some(scope) = Scope::of(graph, id) else { continue };
        for (class_use, alias, path) in scope.undeclared_aliases() {
            let library = segments(path).first().copied().unwrap_or_default();
            let holders = holders.get_or_insert_with(|| holders_of_libraries(graph));
            let candidates = holders.get(library).map(Vec::as_slice).unwrap_or_default();
            let is_known = is_standard_library(library);
            let severity =
                if must_be_inside && !is_known { Severity::Error } else { Severity::Warning };
            let state = if scope.is_only_version_link(alias) {
                "is declared only by a version link, and the file of that link is not packed"
            } else {
                "is not declared"
            };
            let message = format!("the alias {} {state}", quoted(alias));
            let finding = Finding::new(rules::UNRESOLVED_CLASS, message)
                .with_help(help_for(&node.name, alias, library, candidates))
                .with_severity(severity)
                .at_each(&node.name, class_use.places.iter().copied(), graph.limits())
                .times(class_use.count);
            alias_findings.push(finding);
        }
    }
    // Findings with the same message are merged into the first one. Errors must come first, so
    // that no error is merged into a warning.
    alias_findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
    findings.extend(alias_findings);
}

/// Says how `document` can declare `alias`. `candidates` are the documents that hold the
/// library, and a document that is named after the alias is preferred.
fn help_for(document: &PartName, alias: &str, library: &str, candidates: &[&PartName]) -> Advice {
    let file_name = fold(&format!("{alias}.aml"));
    let named_after_alias = candidates.iter().find(|name| fold(name.file_name()) == file_name);
    if let Some(&holder) = named_after_alias.or(candidates.first())
        && holder != document
    {
        let help = format!(
            "{} has the library {}. Declare the alias with an `ExternalReference` to it.",
            quoted(&document.reference_to(holder)),
            quoted(library)
        );
        return help.into();
    }
    "Declare it with an `ExternalReference`.".into()
}

/// Returns for each library name the documents that hold such a library, whether they are packed or
/// not.
fn holders_of_libraries(graph: &Graph) -> HashMap<String, Vec<&PartName>> {
    let mut holders: HashMap<String, Vec<&PartName>> = HashMap::new();
    for (_, node) in graph.live() {
        let Some(caex) = node.caex() else { continue };
        for library in caex.classes.library_names() {
            holders.entry(library.to_owned()).or_default().push(&node.name);
        }
    }
    for (name, content) in graph.surroundings().other_documents.iter().take(MOST_DOCUMENTS) {
        // A file that cannot be read gives no hint, and is not an error here.
        for library in libraries_in(content, graph).unwrap_or_default() {
            holders.entry(library).or_default().push(name);
        }
    }
    holders
}

/// Reads the names of the libraries in a document that was not scanned.
fn libraries_in(content: &Content, graph: &Graph) -> XmlResult<Vec<String>> {
    let mut source = content.reader()?;
    let mut reader = Reader::new(&mut source, "", graph.limits().into())?;
    let mut libraries = Vec::new();
    reader.advance()?;
    while reader.advance()? == Event::Start {
        if reader.local_name().ends_with("Lib")
            && let Some(name) = reader.attribute("Name")
        {
            libraries.push(name.value().into_owned());
        }
        reader.skip_element()?;
    }
    Ok(libraries)
}
