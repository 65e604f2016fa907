//! The rules about interfaces that refer to files (IEC 62714-1, 5.6).

use amlx_text::quoted;
use opc::Findings;

use crate::graph::inheritance::{Base, Inheritance};
use crate::graph::{Graph, Node};
use crate::naming::resolve::{Link, split_fragment, unquoted};
use crate::scan::caex::Interface;
use crate::scan::{Kind, Symbol};
use crate::{Finding, rules};

/// The nearest class of the standard that an interface class derives from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ancestor {
    Collada,
    Plcopen,
    DataReference,
    Connector,
    /// None that connects to a file.
    Unrelated,
    /// The line of inheritance breaks off or runs in a circle.
    Unknown,
}

/// No real line of inheritance is nearly as long.
const MOST_BASES: usize = 1000;

/// What the class of an interface gives it.
#[derive(Debug, Clone, Copy)]
struct Lineage {
    ancestor: Ancestor,
    has_mime_type: bool,
}

impl Lineage {
    fn of<'a>(class: Base<'a>, inheritance: &Inheritance<'a>) -> Self {
        let standard_classes = [
            ("COLLADAInterface", Ancestor::Collada),
            ("PLCopenXMLInterface", Ancestor::Plcopen),
            ("ExternalDataReference", Ancestor::DataReference),
            ("ExternalDataConnector", Ancestor::Connector),
        ];
        let mut ancestor = Ancestor::Unrelated;
        for (name, standard) in standard_classes.into_iter().rev() {
            match inheritance.derives_from(class, name) {
                Some(true) => ancestor = standard,
                None if ancestor == Ancestor::Unrelated => ancestor = Ancestor::Unknown,
                _ => {}
            }
        }
        let has_mime_type = inheritance.line_from(class).take(MOST_BASES).any(|(document, id)| {
            inheritance.classes_in(document).is_some_and(|classes| classes.get(id).has_mime_type)
        });
        Self { ancestor, has_mime_type }
    }
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let inheritance = Inheritance::new(graph);
    for (id, node) in graph.live().filter(|(_, node)| node.whole_document().is_some()) {
        let Some(caex) = node.caex() else { continue };
        let mut by_use = vec![None; caex.classes.uses.len()];
        for interface in &caex.interfaces.all {
            let lineage = interface.class_use.map(|index| {
                let class = || inheritance.named_by(id, &caex.classes.uses[index as usize]);
                *by_use[index as usize].get_or_insert_with(|| Lineage::of(class(), &inheritance))
            });
            let class = interface
                .class_use
                .map(|index| caex.classes.path(&caex.classes.uses[index as usize]));
            findings.extend(
                fault(graph, node, interface, lineage.zip(class))
                    .map(|finding| finding.at(&node.name, interface.position)),
            );
        }
        for association in caex
            .interfaces
            .associations
            .iter()
            .filter(|one| !same_file(node, one.file, one.interface_file))
        {
            let message = "an associated value points into another document than its interface";
            findings.push(
                Finding::new(rules::ASSOCIATED_VALUE, message).at(&node.name, association.position),
            );
        }
    }
}

fn fault(
    graph: &Graph,
    node: &Node,
    interface: &Interface,
    class: Option<(Lineage, &str)>,
) -> Option<Finding> {
    if node.links[interface.file as usize] == Link::NotAFile {
        return None;
    }
    let Some((lineage, path)) = class else {
        return Some(Finding::new(
            rules::REF_URI_INTERFACE,
            "an interface with a refURI has no class",
        ));
    };
    let (wanted, format) = match lineage.ancestor {
        Ancestor::Collada => (Kind::Collada, "COLLADA"),
        Ancestor::Plcopen => (Kind::Plcopen, "PLCopen XML"),
        Ancestor::DataReference if !interface.has_mime_type && !lineage.has_mime_type => {
            return Some(Finding::new(
                rules::MIME_TYPE,
                "an `ExternalDataReference` interface gives no MIMEType for its file",
            ));
        }
        Ancestor::Unrelated => {
            let message = format!(
                "an interface has a refURI, but its class {} does not derive from `ExternalDataConnector`",
                quoted(path)
            );
            return Some(Finding::new(rules::REF_URI_INTERFACE, message));
        }
        Ancestor::DataReference | Ancestor::Connector | Ancestor::Unknown => return None,
    };
    let target = &graph[node.target_of(interface.file)?];
    (target.kind.filter(|kind| !matches!(kind, Kind::Placeholder(_)))?.role() != wanted.role())
        .then(|| {
            let message = format!(
                "the interface asks for {format}, but {} is {}",
                quoted(&target.name.to_path()),
                target.describe_content()
            );
            Finding::new(rules::WRONG_TARGET, message)
        })
}

fn same_file(node: &Node, one: Symbol, other: Symbol) -> bool {
    let path =
        |value| node.document().map(|document| split_fragment(unquoted(document.value(value))).0);
    let (first, second) = (&node.links[one as usize], &node.links[other as usize]);
    let same_missing = matches!(first, Link::Missing { .. }) && first == second;
    path(one) == path(other)
        || same_missing
        || first.file().is_some_and(|file| second.file() == Some(file))
}
