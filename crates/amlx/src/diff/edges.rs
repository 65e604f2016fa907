//! Compares the relationships and the references of two graphs as sets of edges.
//!
//! An edge that changes only because its source or its target was renamed is not a difference.

use std::collections::{BTreeMap, HashMap};

use super::{Difference, DifferenceKind, Subject};
use crate::PartName;
use crate::graph::Graph;
use crate::open::reference::references as all_references;
use crate::plan::{Intent, relate};

/// A relationship or a reference, reduced to what is compared.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub source: String,
    /// The type of a relationship, or the status of a reference.
    pub label: String,
    pub target: String,
}

/// The edges of one side. The value says whether the edge is a relationship with an external
/// Target.
type Edges = BTreeMap<Edge, bool>;

/// The new name of each renamed part, by its old name.
type Renames = HashMap<PartName, PartName>;

/// Returns the differences in the relationships, followed by the differences in the references.
pub(super) fn compare(old: &Graph, new: &Graph, renames: &Renames) -> Vec<Difference> {
    let no_renames = Renames::new();
    let mut differences = compare_edges(
        Subject::Relationship,
        &relationships(old, renames),
        &relationships(new, &no_renames),
    );
    differences.extend(compare_edges(
        Subject::Reference,
        &references(old, renames),
        &references(new, &no_renames),
    ));
    differences
}

fn compare_edges(subject: Subject, old: &Edges, new: &Edges) -> Vec<Difference> {
    let mut differences = Vec::new();
    for edge in old.keys() {
        if !new.contains_key(edge) {
            differences.push(Difference::of_edge(subject, DifferenceKind::Removed, edge.clone()));
        }
    }
    for (edge, &is_external) in new {
        let Some(&was_external) = old.get(edge) else {
            differences.push(Difference::of_edge(subject, DifferenceKind::Added, edge.clone()));
            continue;
        };
        if was_external != is_external {
            differences.push(Difference::of_target_mode(edge.clone(), is_external));
        }
    }
    differences
}

/// Returns the newest name of a part, escaped in the way that packing escapes it.
fn newest_name(name: &PartName, renames: &Renames) -> String {
    let name = renames.get(name).unwrap_or(name);
    PartName::from_path(&name.to_path()).as_ref().unwrap_or(name).to_string()
}

/// Returns the relationships of a package. For loose files, returns the relationships that
/// packing would write.
fn relationships(graph: &Graph, renames: &Renames) -> Edges {
    let edge = |source: Option<&PartName>, relationship: &opc::Relationship| {
        let source = match source {
            Some(name) => newest_name(name, renames),
            None => "/".to_owned(),
        };
        let target = match relationship.target_part() {
            Some(name) => newest_name(name, renames),
            None => relationship.target().to_owned(),
        };
        let label = relationship.relationship_type().to_owned();
        (Edge { source, label, target }, relationship.is_external())
    };
    if let Some(package) = graph.package()
        && graph.has_package_xml()
    {
        return package
            .all_relationships()
            .map(|(source, relationship)| edge(source, relationship))
            .collect();
    }
    let planned = relate::plan(graph, Intent::default(), &mut Vec::new());
    let mut edges = Vec::new();
    for of_source in planned.iter() {
        let source = of_source.source.map(|id| &graph[id].name);
        edges.extend(of_source.list.iter().map(|relationship| edge(source, relationship)));
    }
    Edges::from_iter(edges)
}

fn references(graph: &Graph, renames: &Renames) -> Edges {
    // A large document repeats a few values very often, so each value becomes an edge only once.
    let mut seen = foldhash::HashSet::default();
    all_references(graph)
        .filter(|reference| {
            seen.insert((reference.source(), reference.value(), reference.target().part().cloned()))
        })
        .map(|reference| (edge_of_reference(&reference, renames), false))
        .collect()
}

fn edge_of_reference(reference: &crate::Reference, renames: &Renames) -> Edge {
    let target = reference.target();
    let location = match (target.part().or(target.expected()), target.fragment()) {
        (Some(name), Some(fragment)) => format!("{}#{fragment}", newest_name(name, renames)),
        (Some(name), None) => newest_name(name, renames),
        (None, _) => reference.value().to_owned(),
    };
    Edge {
        source: newest_name(reference.source(), renames),
        label: reference.status().name().to_owned(),
        target: location,
    }
}
