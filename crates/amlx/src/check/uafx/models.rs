//! Checks the information models of a descriptor: their libraries and their references (7.4, 7.5,
//! 7.7 and A.11.4).

use std::collections::HashSet;

use amlx_text::quoted;
use opc::Relationship;
use opc::toolkit::Findings;

use super::rules;
use crate::graph::classes::segments;
use crate::graph::libraries::is_base_library;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::plant::{Element, ElementKind, Keep, PlantElement, PlantModel};
use crate::scan::caex::{ClassKind, Include};
use crate::{Finding, Result, Role, Rule, Severity};

/// The name of an FX library starts with one of these, depending on the kind of its classes.
const PREFIXES: [&str; 4] = ["ATL_", "ICL_", "RCL_", "SUC_"];
/// The name of the only FX library that does not stand for an OPC UA namespace.
const META_MODEL: &str = "OpcAmlMetaModel";

/// Checks every CAEX document. `embedded` holds the names of the libraries in embedded descriptors.
/// Returns these names together with the names of this descriptor's libraries.
pub(super) fn check(
    graph: &Graph,
    embedded: HashSet<String>,
    findings: &mut Findings,
) -> Result<HashSet<String>> {
    let plant = &PlantModel::read(graph, Keep::Everything)?;
    let embeds_fx = embedded.iter().any(|name| model_uri(name).is_some());
    let mut libraries = embedded;
    let mut with_fx_library = HashSet::new();
    for document in plant.documents() {
        for element in document.model.elements() {
            if !matches!(element.kind(), ElementKind::Library(_)) {
                continue;
            }
            libraries.insert(element.name().to_owned());
            if model_uri(element.name()).is_some() {
                with_fx_library.insert(document.part);
            }
        }
    }
    let mut checker = ModelChecker { plant, findings, libraries, aliases: HashSet::new() };
    for document in plant.documents().into_iter().filter(|document| document.model.is_complete) {
        for object in document.objects() {
            checker.check(object);
        }
        if document.node.role == Role::Root
            && !embeds_fx
            && !may_reach(graph, document.part, &with_fx_library)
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

/// Returns whether `root` is one of the documents `wanted`, or includes one directly or
/// indirectly. A document outside the descriptor may be a wanted one, so that counts too.
fn may_reach(graph: &Graph, root: PartId, wanted: &HashSet<PartId>) -> bool {
    let mut seen = HashSet::from([root]);
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        if wanted.contains(&id) || includes_external_document(graph, &graph[id]) {
            return true;
        }
        for included in graph[id].includes() {
            if seen.insert(included) {
                pending.push(included);
            }
        }
    }
    false
}

/// Returns whether a document includes something outside, and also has an external relationship.
fn includes_external_document(graph: &Graph, node: &Node) -> bool {
    let Some(package) = graph.package() else { return false };
    let Some(caex) = node.caex() else { return false };
    let is_outside = |include: &Include| {
        include.path.is_some_and(|path| matches!(node.links[path as usize], Link::Outside(_)))
    };
    caex.header.includes.iter().any(is_outside)
        && package.relationships(Some(&node.name)).iter().any(Relationship::is_external)
}

/// Returns the text after the prefix in the name of an FX library, or `None` for any other library.
fn model_uri(library: &str) -> Option<&str> {
    let uri = PREFIXES.iter().find_map(|prefix| library.strip_prefix(prefix))?;
    if uri.contains(':') || uri == META_MODEL { Some(uri) } else { None }
}

/// Returns whether every FX tool has this library. We assume that for the base libraries of
/// AutomationML, the meta model, and the libraries of UA, DI and FX.
fn is_standard(library: &str) -> bool {
    let below_ua =
        model_uri(library).and_then(|uri| uri.strip_prefix("http://opcfoundation.org/UA/"));
    is_base_library(library)
        || model_uri(library) == Some(META_MODEL)
        || below_ua.is_some_and(|rest| matches!(rest, "" | "DI/") || rest.starts_with("FX/"))
}

/// Applies the rules of the profile to the elements of the CAEX documents.
struct ModelChecker<'a, 'f> {
    plant: &'a PlantModel<'a>,
    findings: &'f mut Findings,
    /// The names of the libraries in this descriptor and in its embedded descriptors.
    libraries: HashSet<String>,
    /// The aliases that were seen so far, each with its document.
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

    /// Checks that an FX library has exactly one namespace, and is named after it.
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
            [only] => format!("must be named {}", quoted(&format!("{prefix}{only}"))),
            _ => "has more than one namespace".to_owned(),
        };
        self.report(
            rules::UAFX_LIBRARY,
            Severity::Error,
            library,
            format!("the library {} {fault}", quoted(name)),
        );
    }

    /// Checks that the library of an unresolved class path is a standard one, or is in the
    /// descriptor.
    fn check_class(&mut self, object: PlantElement<'a>) {
        let Some(path) = object.element.class_path() else { return };
        if !path.contains('/')
            || self.plant.base_of(object).is_some()
            || object.document.model.by_leading_id(path).is_some()
        {
            return;
        }
        let without_alias = match path.split_once('@') {
            Some((alias, rest)) if !alias.contains('/') => rest,
            _ => path,
        };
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
        let path = include.element.field("Path").unwrap_or_default();
        let alias = include.element.field("Alias").unwrap_or_default();
        if path.is_empty() || path.contains(['\\', '"', '<', '>', '^', '`', '{', '|', '}']) {
            self.report(
                rules::UAFX_REFERENCE,
                Severity::Error,
                include,
                format!("the Path {} is not a URI", quoted(path)),
            );
        } else if path.contains(' ') {
            self.report(
                rules::UAFX_REFERENCE,
                Severity::Warning,
                include,
                format!("the Path {} has a space that is not written as `%20`", quoted(path)),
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
            "is an AML document, so it needs an `ExternalReference`"
        } else if self.plant.lineage(interface).includes("ExternalDataReference") == Some(false) {
            "is referred to by an interface whose class is not `ExternalDataReference`"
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

/// Returns the OPC UA namespaces that a library states in its `OpcUaLibInfo` elements.
fn namespaces_of(library: Element<'_>) -> Vec<&str> {
    let mut namespaces = Vec::new();
    for detail in library.walk(|element| element.kind() == ElementKind::Other) {
        if detail.tag_name() != "OpcUaLibInfo" {
            continue;
        }
        for (key, value) in detail.fields() {
            if key == "OpcUaNamespaceUri" {
                namespaces.push(value);
            }
        }
    }
    namespaces
}
