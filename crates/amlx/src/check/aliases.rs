//! The rule about aliases that are not declared. Such an alias stands for a file that nothing has looked for.

use std::collections::HashMap;

use amlx_text::{Advice, fold, quoted};
use amlx_xml::{Event, Reader, XmlResult};
use opc::{Content, Findings};

use crate::graph::Graph;
use crate::graph::classes::{Scope, segments};
use crate::graph::libraries::{is_base_library, is_published_library};
use crate::{Finding, PartName, Severity, rules};

/// So many documents are read in one check to see which libraries they hold.
const MOST_DOCUMENTS: usize = 100;

/// If all has to be inside, a library that tools do not know is an error.
pub(super) fn check(graph: &Graph, must_be_inside: bool, findings: &mut Findings) {
    let mut holders = None;
    let mut all = Vec::new();
    for (id, node) in graph.live().filter(|(_, node)| node.whole_document().is_some()) {
        let Some(scope) = Scope::of(graph, id) else { continue };
        for (class_use, alias, path) in scope.undeclared_aliases() {
            let library = segments(path).first().copied().unwrap_or_default();
            let candidates =
                holders.get_or_insert_with(|| holders_of_libraries(graph)).get(library);
            let is_named_so =
                |name: &&&PartName| fold(name.file_name()) == fold(&format!("{alias}.aml"));
            let holder =
                candidates.and_then(|names| names.iter().find(is_named_so).or(names.first()));
            let help: Advice = match holder {
                Some(&name) if *name != node.name => format!(
                    "{} has the library {}. Declare the alias with an `ExternalReference` to it.",
                    quoted(&node.name.reference_to(name)),
                    quoted(library)
                )
                .into(),
                _ => "Declare it with an `ExternalReference`.".into(),
            };
            let is_known = is_base_library(library) || is_published_library(library);
            let severity =
                if must_be_inside && !is_known { Severity::Error } else { Severity::Warning };
            let state = if scope.is_only_version_link(alias) {
                "is declared only by a version link, whose file is not packed"
            } else {
                "is not declared"
            };
            let finding = Finding::new(
                rules::UNRESOLVED_CLASS,
                format!("the alias {} {state}", quoted(alias)),
            );
            let finding = finding.with_help(help).with_severity(severity);
            let finding =
                finding.at_each(&node.name, class_use.places.iter().copied(), graph.limits());
            all.push(finding.times(class_use.count));
        }
    }
    // Repeats fold into the first of their message, which must not be a warning where there is an error.
    all.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
    findings.extend(all);
}

/// For each name of a library, the documents that hold one, packed or not.
fn holders_of_libraries(graph: &Graph) -> HashMap<String, Vec<&PartName>> {
    let mut holders: HashMap<String, Vec<&PartName>> = HashMap::new();
    for (_, node) in graph.live() {
        for library in node.caex().into_iter().flat_map(|caex| caex.classes.library_names()) {
            holders.entry(library.to_owned()).or_default().push(&node.name);
        }
    }
    for (name, content) in graph.surroundings().other_documents.iter().take(MOST_DOCUMENTS) {
        // A file that cannot be read merely gives no hint.
        for library in libraries_in(content, graph).unwrap_or_default() {
            holders.entry(library).or_default().push(name);
        }
    }
    holders
}

fn libraries_in(content: &Content, graph: &Graph) -> XmlResult<Vec<String>> {
    let mut source = content.reader()?;
    let mut reader = Reader::new(&mut source, "", graph.limits().into())?;
    let mut libraries = Vec::new();
    reader.advance()?;
    while reader.advance()? == Event::Start {
        if reader.local_name().ends_with("Lib") {
            libraries.extend(reader.attribute("Name").map(|name| name.value().into_owned()));
        }
        reader.skip_element()?;
    }
    Ok(libraries)
}
