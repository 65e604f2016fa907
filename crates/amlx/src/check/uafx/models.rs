//! The information models of a descriptor: their libraries and their references (7.4, 7.5, 7.7 and A.11.4).

use std::collections::HashSet;

use amlx_text::quoted;
use opc::Findings;

use super::rules;
use crate::graph::Graph;
use crate::graph::classes::segments;
use crate::graph::libraries::is_base_library;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::plant::{Element, ElementKind, Keep, Plant, PlantElement};
use crate::scan::caex::{ClassKind, Include};
use crate::{Finding, Result, Role, Rule, Severity};

const PREFIXES: [&str; 4] = ["ATL_", "ICL_", "RCL_", "SUC_"];
/// The one FX library that stands for no OPC UA namespace.
const META_MODEL: &str = "OpcAmlMetaModel";

/// Gives the names of all libraries that the descriptor holds.
pub(super) fn check(
    graph: &Graph,
    embedded: HashSet<String>,
    findings: &mut Findings,
) -> Result<HashSet<String>> {
    let plant = &Plant::read(graph, Keep::Everything)?;
    let embeds_fx = embedded.iter().any(|name| model_uri(name).is_some());
    let (mut libraries, mut with_fx) = (embedded, HashSet::new());
    for document in plant.documents() {
        for library in document
            .model
            .elements()
            .filter(|element| matches!(element.kind(), ElementKind::Library(_)))
        {
            libraries.insert(library.name().to_owned());
            with_fx.extend(model_uri(library.name()).map(|_| document.part));
        }
    }
    let mut checker = ModelChecker { plant, findings, libraries, aliases: HashSet::new() };
    for document in plant.documents().into_iter().filter(|document| document.model.is_complete) {
        document.objects().for_each(|object| checker.check(object));
        if document.node.role == Role::Root
            && !embeds_fx
            && !may_reach(graph, document.part, &with_fx)
        {
            let message = format!(
                "{} neither holds nor refers to an FX library",
                document.node.name.quoted()
            );
            checker
                .findings
                .push(Finding::new(rules::UAFX_MODEL, message).in_part(&document.node.name));
        }
    }
    Ok(checker.libraries)
}

/// Whether a root includes one of `wanted`, or relates something outside, which may be one.
fn may_reach(graph: &Graph, root: PartId, wanted: &HashSet<PartId>) -> bool {
    let (mut seen, mut pending) = (HashSet::from([root]), vec![root]);
    while let Some(id) = pending.pop() {
        let related =
            graph.package().map_or(&[][..], |package| package.relationships(Some(&graph[id].name)));
        let is_outside = |include: &Include| {
            include
                .path
                .is_some_and(|path| matches!(graph[id].links[path as usize], Link::Outside(_)))
        };
        let includes_outside =
            graph[id].caex().is_some_and(|caex| caex.header.includes.iter().any(is_outside));
        if wanted.contains(&id) || (includes_outside && related.iter().any(|one| one.is_external()))
        {
            return true;
        }
        pending.extend(graph[id].includes().filter(|&next| seen.insert(next)));
    }
    false
}

/// What follows the prefix in the name of an FX library.
fn model_uri(library: &str) -> Option<&str> {
    PREFIXES
        .iter()
        .find_map(|prefix| library.strip_prefix(prefix))
        .filter(|rest| rest.contains(':') || *rest == META_MODEL)
}

/// Those that every FX tool has, which we take to be AutomationML's, the meta model, and those of UA, DI and FX.
fn is_standard(library: &str) -> bool {
    let below_ua =
        model_uri(library).and_then(|uri| uri.strip_prefix("http://opcfoundation.org/UA/"));
    is_base_library(library)
        || model_uri(library) == Some(META_MODEL)
        || below_ua.is_some_and(|rest| matches!(rest, "" | "DI/") || rest.starts_with("FX/"))
}

struct ModelChecker<'a, 'f> {
    plant: &'a Plant<'a>,
    findings: &'f mut Findings,
    libraries: HashSet<String>,
    aliases: HashSet<(PartId, &'a str)>,
}

impl<'a> ModelChecker<'a, '_> {
    fn check(&mut self, object: PlantElement<'a>) {
        match object.element.kind() {
            ElementKind::Library(kind) => self.check_library(object, kind),
            ElementKind::Other if object.element.tag_name() == "ExternalReference" => {
                self.check_include(object)
            }
            ElementKind::Interface => self.check_file_interface(object),
            _ => {}
        }
        self.check_class(object);
    }

    fn report(&mut self, rule: Rule, severity: Severity, at: PlantElement, message: String) {
        let finding = Finding::new(rule, message).with_severity(severity);
        self.findings.push(finding.at(&at.document.node.name, at.element.position()));
    }

    fn check_library(&mut self, library: PlantElement<'a>, kind: ClassKind) {
        let name = library.element.name();
        let prefix = match kind {
            ClassKind::AttributeType => "ATL_",
            ClassKind::Interface => "ICL_",
            ClassKind::Role => "RCL_",
            ClassKind::SystemUnit => "SUC_",
        };
        let fault = match namespaces_of(library.element)[..] {
            [] if model_uri(name).is_none_or(|uri| uri == META_MODEL) => return,
            [] => "has no `OpcUaLibInfo` with its namespace".to_owned(),
            [only] if name.strip_prefix(prefix) == Some(only) => return,
            [only] => format!("has to be named {}", quoted(&format!("{prefix}{only}"))),
            _ => "has more than one namespace".to_owned(),
        };
        self.report(
            rules::UAFX_LIBRARY,
            Severity::Error,
            library,
            format!("the library {} {fault}", quoted(name)),
        );
    }

    fn check_class(&mut self, object: PlantElement<'a>) {
        let Some(path) = object.element.class_path().filter(|path| path.contains('/')) else {
            return;
        };
        if self.plant.base_of(object).is_some()
            || object.document.model.by_leading_id(path).is_some()
        {
            return;
        }
        let without_alias = path
            .split_once('@')
            .filter(|(alias, _)| !alias.contains('/'))
            .map_or(path, |(_, rest)| rest);
        let Some(&library) = segments(without_alias).first() else { return };
        if !is_standard(library) && !self.libraries.contains(library) {
            self.report(
                rules::UAFX_LIBRARY,
                Severity::Error,
                object,
                format!("the library {} is used, but not included", quoted(library)),
            );
        }
    }

    fn check_include(&mut self, include: PlantElement<'a>) {
        let [path, alias] =
            ["Path", "Alias"].map(|key| include.element.field(key).unwrap_or_default());
        if path.is_empty() || path.contains(['\\', '"', '<', '>', '^', '`', '{', '|', '}']) {
            self.report(
                rules::UAFX_REFERENCE,
                Severity::Error,
                include,
                format!("the Path {} is no URI", quoted(path)),
            );
        } else if path.contains(' ') {
            self.report(
                rules::UAFX_REFERENCE,
                Severity::Warning,
                include,
                format!("the Path {} has a space that is not `%20`", quoted(path)),
            );
        }
        if alias.is_empty() || !self.aliases.insert((include.document.part, alias)) {
            self.report(
                rules::UAFX_REFERENCE,
                Severity::Error,
                include,
                format!("the Alias {} is empty or used twice", quoted(alias)),
            );
        }
    }

    fn check_file_interface(&mut self, interface: PlantElement<'a>) {
        let Some(need) = interface.needs().next() else { return };
        let fault = if need.link.file().is_some_and(|file| self.plant.graph[file].role.is_caex()) {
            "is AML, which takes an `ExternalReference`"
        } else if self.plant.lineage(interface).includes("ExternalDataReference") == Some(false) {
            "is referred to by an interface that is no `ExternalDataReference`"
        } else {
            return;
        };
        self.report(
            rules::UAFX_REFERENCE,
            Severity::Warning,
            interface,
            format!("{} {fault}", quoted(need.value)),
        );
    }
}

fn namespaces_of(library: Element<'_>) -> Vec<&str> {
    let details = library
        .walk(|element| element.kind() == ElementKind::Other)
        .filter(|element| element.tag_name() == "OpcUaLibInfo");
    details
        .flat_map(Element::fields)
        .filter(|&(key, _)| key == "OpcUaNamespaceUri")
        .map(|(_, uri)| uri)
        .collect()
}
