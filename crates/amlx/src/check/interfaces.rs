//! The rules about interfaces that refer to files (IEC 62714-1, 5.6).

use amlx_text::quoted;
use opc::toolkit::Findings;

use crate::graph::inheritance::{Base, Inheritance};
use crate::graph::{Graph, Node};
use crate::naming::resolve::{Link, split_fragment, unquoted};
use crate::scan::caex::Interface;
use crate::scan::{Kind, Symbol};
use crate::{Finding, rules};

/// The nearest standard class that an interface class derives from. [`Inheritance`] follows the
/// base classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum StandardBase {
    Collada,
    Plcopen,
    DataReference,
    Connector,
    /// The class derives from no standard class that connects to a file.
    Unrelated,
    /// A base class is not available, or the base classes form a cycle.
    Unknown,
}

/// The most base classes that are searched for a `MIMEType`. No real class has nearly as many, and
/// the bound ends the search in a cycle.
const MOST_BASES: usize = 1000;

/// What the rules need to know about the class of an interface.
#[derive(Debug, Clone, Copy)]
struct InterfaceClass {
    standard_base: StandardBase,
    /// Whether the class or one of its base classes gives a `MIMEType`.
    has_mime_type: bool,
}

impl InterfaceClass {
    fn of<'a>(class: Base<'a>, inheritance: &Inheritance<'a>) -> Self {
        let has_mime_type = inheritance.line_from(class).take(MOST_BASES).any(|(document, id)| {
            inheritance.classes_in(document).is_some_and(|classes| classes.get(id).has_mime_type)
        });
        Self { standard_base: StandardBase::of(class, inheritance), has_mime_type }
    }
}

impl StandardBase {
    fn of<'a>(class: Base<'a>, inheritance: &Inheritance<'a>) -> Self {
        // The other three classes derive from `ExternalDataConnector`, so that class comes last.
        let standard_classes = [
            ("COLLADAInterface", Self::Collada),
            ("PLCopenXMLInterface", Self::Plcopen),
            ("ExternalDataReference", Self::DataReference),
            ("ExternalDataConnector", Self::Connector),
        ];
        let mut without_match = Self::Unrelated;
        for (name, standard_base) in standard_classes {
            match inheritance.derives_from(class, name) {
                Some(true) => return standard_base,
                Some(false) => {}
                None => without_match = Self::Unknown,
            }
        }
        without_match
    }
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let inheritance = Inheritance::new(graph);
    for (id, node) in graph.live().filter(|(_, node)| node.whole_document().is_some()) {
        let Some(caex) = node.caex() else { continue };
        // Many interfaces share one class path, so each path is looked up only once.
        let mut classes_by_use = vec![None; caex.classes.uses.len()];
        for interface in &caex.interfaces.all {
            let class = interface.class_use.map(|index| {
                let class_use = &caex.classes.uses[index as usize];
                let look_up =
                    || InterfaceClass::of(inheritance.named_by(id, class_use), &inheritance);
                let class = *classes_by_use[index as usize].get_or_insert_with(look_up);
                (class, caex.classes.path(class_use))
            });
            if let Some(finding) = interface_fault(graph, node, interface, class) {
                findings.push(finding.at(&node.name, interface.position));
            }
        }
        for association in &caex.interfaces.associations {
            if !same_file(node, association.file, association.interface_file) {
                let message =
                    "an associated value refers to a different document than its interface does";
                let finding = Finding::new(rules::ASSOCIATED_VALUE, message);
                findings.push(finding.at(&node.name, association.position));
            }
        }
    }
}

/// Returns the finding if the class of an interface does not fit the file that the interface refers
/// to. `class` comes with the path that names it.
fn interface_fault(
    graph: &Graph,
    node: &Node,
    interface: &Interface,
    class: Option<(InterfaceClass, &str)>,
) -> Option<Finding> {
    if node.links[interface.file as usize] == Link::NotAFile {
        return None;
    }
    let Some((class, path)) = class else {
        return Some(Finding::new(
            rules::REF_URI_INTERFACE,
            "an interface with a refURI has no class",
        ));
    };
    let (wanted, format) = match class.standard_base {
        StandardBase::Collada => (Kind::Collada, "COLLADA"),
        StandardBase::Plcopen => (Kind::Plcopen, "PLCopen XML"),
        StandardBase::DataReference if !interface.has_mime_type && !class.has_mime_type => {
            return Some(Finding::new(
                rules::MIME_TYPE,
                "an `ExternalDataReference` interface gives no MIMEType for its file",
            ));
        }
        StandardBase::Unrelated => {
            let message = format!(
                "an interface has a refURI, but its class {} does not derive from `ExternalDataConnector`",
                quoted(path)
            );
            return Some(Finding::new(rules::REF_URI_INTERFACE, message));
        }
        StandardBase::DataReference | StandardBase::Connector | StandardBase::Unknown => {
            return None;
        }
    };
    let target = &graph[node.target_of(interface.file)?];
    let kind = target.kind()?;
    if matches!(kind, Kind::Placeholder(_)) || kind.role() == wanted.role() {
        return None;
    }
    let message = format!(
        "the interface must refer to {format}, but {} is {}",
        quoted(&target.name.to_path()),
        target.describe_content()
    );
    Some(Finding::new(rules::WRONG_TARGET, message))
}

/// Returns whether two reference values of a document name the same file, whatever their
/// fragments are.
fn same_file(node: &Node, first: Symbol, second: Symbol) -> bool {
    let path_of = |value| {
        let (path, _fragment) = split_fragment(unquoted(node.document()?.value(value)));
        Some(path)
    };
    if path_of(first) == path_of(second) {
        return true;
    }
    let first_link = &node.links[first as usize];
    let second_link = &node.links[second as usize];
    if matches!(first_link, Link::Missing { .. }) {
        return first_link == second_link;
    }
    first_link.file().is_some() && first_link.file() == second_link.file()
}
