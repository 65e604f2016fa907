//! Comparing relationships and references, as sets. What merely follows a renamed part is no difference.

use std::collections::{BTreeSet, HashMap};

use super::{Difference, DifferenceKind, Subject};
use crate::plan::{Intent, relate};
use crate::{PartName, Project};

/// Source, type or status, and target.
type Edges = BTreeSet<[String; 3]>;
type Renames = HashMap<PartName, PartName>;

pub(super) fn compare(old: &Project, new: &Project, renames: &Renames) -> Vec<Difference> {
    let none = Renames::new();
    let pairs = [
        (Subject::Relationship, relationships(old, renames), relationships(new, &none)),
        (Subject::Reference, references(old, renames), references(new, &none)),
    ];
    let mut differences = Vec::new();
    for (subject, before, after) in pairs {
        for (kind, here, there) in
            [(DifferenceKind::Removed, &before, &after), (DifferenceKind::Added, &after, &before)]
        {
            differences.extend(
                here.difference(there).map(|edge| Difference::of_edge(subject, kind, edge.clone())),
            );
        }
    }
    differences
}

/// The newest name, in the one escaping that packing gives it.
fn spelt(name: &PartName, renames: &Renames) -> String {
    let name = renames.get(name).unwrap_or(name);
    PartName::from_path(&name.to_path()).as_ref().unwrap_or(name).to_string()
}

fn relationships(project: &Project, renames: &Renames) -> Edges {
    let edge = |source: Option<&PartName>, one: &opc::Relationship| {
        let target =
            one.target_part().map_or_else(|| one.target().to_owned(), |name| spelt(name, renames));
        [
            source.map_or("/".to_owned(), |name| spelt(name, renames)),
            one.relationship_type().to_owned(),
            target,
        ]
    };
    match project.package.as_ref().filter(|_| project.has_package_xml()) {
        Some(package) => {
            package.all_relationships().map(|(source, one)| edge(source, one)).collect()
        }
        None => {
            let planned = relate::plan(project, Intent::default(), &mut Vec::new());
            planned
                .iter()
                .flat_map(|all| {
                    all.list
                        .iter()
                        .map(|one| edge(all.source.map(|id| &project.nodes[id].name), one))
                })
                .collect()
        }
    }
}

fn references(project: &Project, renames: &Renames) -> Edges {
    let edge = |one: crate::Reference| {
        let target = one.target();
        let fragment = target.fragment().map(|fragment| format!("#{fragment}")).unwrap_or_default();
        let location = target
            .part()
            .or(target.expected())
            .map_or_else(|| one.value().to_owned(), |name| spelt(name, renames) + &fragment);
        [spelt(one.source(), renames), one.status().name().to_owned(), location]
    };
    project.references().map(edge).collect()
}
