//! The rules about interfaces that refer to files (IEC 62714-1, 5.6).

use std::collections::HashMap;

use amlx_text::quoted;
use opc::Findings;

use super::class_paths::ClassPaths;
use crate::graph::classes::segments;
use crate::graph::libraries::is_base_class;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, split_fragment, unquoted};
use crate::scan::caex::{ClassId, Interface};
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

impl Ancestor {
    fn named(name: &str) -> Option<Self> {
        match name {
            "COLLADAInterface" => Some(Self::Collada),
            "PLCopenXMLInterface" => Some(Self::Plcopen),
            "ExternalDataReference" => Some(Self::DataReference),
            "ExternalDataConnector" => Some(Self::Connector),
            _ => None,
        }
    }

    /// What a path that cannot be resolved still tells by its names.
    fn on_path(path: &str) -> Self {
        let names = segments(path.rsplit('@').next().unwrap_or(path));
        let unrelated = is_base_class(&names).then_some(Self::Unrelated);
        names.into_iter().rev().find_map(Self::named).or(unrelated).unwrap_or(Self::Unknown)
    }
}

#[derive(Debug, Clone, Copy)]
struct Lineage {
    ancestor: Ancestor,
    has_mime_type: bool,
}

struct Lineages<'a> {
    graph: &'a Graph,
    paths: &'a ClassPaths,
    known: HashMap<(PartId, ClassId), Lineage>,
}

impl Lineages<'_> {
    /// Follows base classes without recursion, since a chain may be as long as a file allows.
    fn of(&mut self, part: PartId, class_use: u32) -> Lineage {
        let bare = |ancestor| Lineage { ancestor, has_mime_type: false };
        let mut chain = Vec::new();
        let mut next = self.named_by(part, class_use);
        let mut lineage = loop {
            let (part, id) = match next {
                Ok(class) => class,
                Err(ancestor) => break bare(ancestor),
            };
            if let Some(&known) = self.known.get(&(part, id)) {
                break known;
            }
            let Some(classes) = self.graph[part].caex().map(|caex| &caex.classes) else {
                break bare(Ancestor::Unknown);
            };
            let class = classes.get(id);
            self.known.insert((part, id), bare(Ancestor::Unknown));
            chain.push(((part, id), class.has_mime_type));
            next = match (Ancestor::named(classes.name(id)), class.base, class.parent) {
                (Some(ancestor), ..) => Err(ancestor),
                (None, Some(base), _) => self.named_by(part, base),
                // Nesting is not inheritance, but many libraries rely on it.
                (None, None, Some(parent)) => Ok((part, parent)),
                (None, None, None) => Err(Ancestor::Unrelated),
            };
        };
        for (class, has_mime_type) in chain.into_iter().rev() {
            lineage.has_mime_type |= has_mime_type;
            self.known.insert(class, lineage);
        }
        lineage
    }

    fn named_by(&self, part: PartId, class_use: u32) -> Result<(PartId, ClassId), Ancestor> {
        let classes = &self.graph[part].caex().ok_or(Ancestor::Unknown)?.classes;
        let class = self.paths.get(&part).and_then(|resolved| resolved[class_use as usize]);
        class.ok_or_else(|| Ancestor::on_path(classes.path(&classes.uses[class_use as usize])))
    }
}

pub(super) fn check(graph: &Graph, paths: &ClassPaths, findings: &mut Findings) {
    let mut lineages = Lineages { graph, paths, known: HashMap::new() };
    for (id, node) in graph.live().filter(|(id, _)| paths.contains_key(id)) {
        let Some(caex) = node.caex() else { continue };
        let mut by_use = vec![None; caex.classes.uses.len()];
        for interface in &caex.interfaces.all {
            let lineage = interface
                .class_use
                .map(|index| *by_use[index as usize].get_or_insert_with(|| lineages.of(id, index)));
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
    let path = |value| {
        node.document.as_ref().map(|document| split_fragment(unquoted(document.value(value))).0)
    };
    let (first, second) = (&node.links[one as usize], &node.links[other as usize]);
    let same_missing = matches!(first, Link::Missing { .. }) && first == second;
    path(one) == path(other)
        || same_missing
        || first.file().is_some_and(|file| second.file() == Some(file))
}
