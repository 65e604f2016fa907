//! Comparing relationships and references, as sets. What merely follows a renamed part is no difference.

use std::collections::{BTreeMap, HashMap};

use super::{Difference, DifferenceKind, Subject};
use crate::PartName;
use crate::graph::Graph;
use crate::open::reference::references as all_references;
use crate::plan::{Intent, relate};

/// Source, type or status, and target; and whether a relationship's Target is external.
type Edges = BTreeMap<[String; 3], bool>;
type Renames = HashMap<PartName, PartName>;

pub(super) fn compare(old: &Graph, new: &Graph, renames: &Renames) -> Vec<Difference> {
    let none = Renames::new();
    let pairs = [
        (Subject::Relationship, relationships(old, renames), relationships(new, &none)),
        (Subject::Reference, references(old, renames), references(new, &none)),
    ];
    let mut differences = Vec::new();
    for (subject, before, after) in pairs {
        for edge in before.keys().filter(|&edge| !after.contains_key(edge)) {
            differences.push(Difference::of_edge(subject, DifferenceKind::Removed, edge.clone()));
        }
        for (edge, &is_external) in &after {
            match before.get(edge) {
                None => differences.push(Difference::of_edge(
                    subject,
                    DifferenceKind::Added,
                    edge.clone(),
                )),
                Some(&was_external) if was_external != is_external => {
                    differences.push(Difference::of_target_mode(edge.clone(), is_external));
                }
                Some(_) => {}
            }
        }
    }
    differences
}

/// The newest name, in the one escaping that packing gives it.
fn spelt(name: &PartName, renames: &Renames) -> String {
    let name = renames.get(name).unwrap_or(name);
    PartName::from_path(&name.to_path()).as_ref().unwrap_or(name).to_string()
}

fn relationships(graph: &Graph, renames: &Renames) -> Edges {
    let edge = |source: Option<&PartName>, one: &opc::Relationship| {
        let target =
            one.target_part().map_or_else(|| one.target().to_owned(), |name| spelt(name, renames));
        let source = source.map_or("/".to_owned(), |name| spelt(name, renames));
        ([source, one.relationship_type().to_owned(), target], one.is_external())
    };
    match graph.package().filter(|_| graph.has_package_xml()) {
        Some(package) => {
            package.all_relationships().map(|(source, one)| edge(source, one)).collect()
        }
        None => {
            let planned = relate::plan(graph, Intent::default(), &mut Vec::new());
            planned
                .iter()
                .flat_map(|all| {
                    all.list.iter().map(|one| edge(all.source.map(|id| &graph[id].name), one))
                })
                .collect()
        }
    }
}

fn references(graph: &Graph, renames: &Renames) -> Edges {
    let edge = |one: crate::Reference| {
        let target = one.target();
        let fragment = target.fragment().map(|fragment| format!("#{fragment}")).unwrap_or_default();
        let location = target
            .part()
            .or(target.expected())
            .map_or_else(|| one.value().to_owned(), |name| spelt(name, renames) + &fragment);
        ([spelt(one.source(), renames), one.status().name().to_owned(), location], false)
    };
    // A large document repeats a few values very often.
    let mut seen = foldhash::HashSet::default();
    let all = all_references(graph);
    all.filter(|one| seen.insert((one.source(), one.value(), one.target().part().cloned())))
        .map(edge)
        .collect()
}
