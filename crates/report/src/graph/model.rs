//! The boxes and arrows of the picture.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amlx::{Part, Reference, Role, Status};

use super::fold;
use crate::text::{count, readable};

/// How many boxes each group may take.
const DOCUMENTS: usize = 12;
const FILES: usize = 18;
const MISSING: usize = 8;
const OUTSIDE: usize = 6;

/// What a box stands for, which decides its look.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Missing,
    Outside,
    Part(Role),
    /// Parts of several roles.
    Mixed,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Outside => "outside",
            Self::Part(role) => role.name(),
            Self::Mixed => "mixed",
        }
    }

    /// Boxes are folded within their group only, so that a fault never hides among sound parts.
    fn group(self) -> (u8, usize) {
        match self {
            Self::Part(Role::Root) => (0, DOCUMENTS / 2),
            Self::Part(Role::Library) => (1, DOCUMENTS),
            Self::Missing => (2, MISSING),
            Self::Outside => (3, OUTSIDE),
            Self::Part(_) | Self::Mixed => (4, FILES),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    /// A path, or a folder with a slash at its end.
    pub label: String,
    pub kind: Kind,
    pub files: usize,
}

impl Node {
    /// `collada`, or `300 files, collada`.
    pub fn caption(&self) -> String {
        match self.kind {
            _ if self.files == 1 => self.kind.name().to_owned(),
            Kind::Mixed => count(self.files, "file"),
            kind => format!("{}, {}", count(self.files, "file"), kind.name()),
        }
    }
}

/// How parts depend on each other.
#[derive(Debug, Default)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// How many references lead from one node to another.
    pub(crate) edges: BTreeMap<(usize, usize), u64>,
}

type Item = (Kind, String);

impl Graph {
    /// With `has_all_parts`, parts that no reference touches are drawn too.
    pub fn new<'a>(
        parts: &[Part],
        references: impl Iterator<Item = Reference<'a>>,
        has_all_parts: bool,
        folds: bool,
    ) -> Self {
        let roles: HashMap<_, _> = parts.iter().map(|part| (part.name(), part.role())).collect();
        let path = |name: &amlx::PartName| readable(name.item_name()).into_owned();
        let part = |name: &amlx::PartName| {
            (Kind::Part(roles.get(name).copied().unwrap_or(Role::Other)), path(name))
        };
        let mut links: BTreeMap<(Item, Item), u64> = BTreeMap::new();
        for one in references.filter(|one| one.kind().is_needed() || one.status() == Status::Inside)
        {
            let location =
                || one.masked_value().split('#').next().unwrap_or_default().replace('\\', "/");
            let target = match (one.target().part(), one.status()) {
                (Some(name), _) => part(name),
                (None, Status::Outside) => (Kind::Outside, location()),
                (None, _) => (Kind::Missing, one.target().expected().map_or_else(location, path)),
            };
            *links.entry((part(one.source()), target)).or_default() += 1;
        }
        let unlinked = parts
            .iter()
            .filter(|one| has_all_parts && one.role() != Role::Other)
            .map(|one| part(one.name()));
        let items: BTreeSet<Item> = links
            .keys()
            .flat_map(|(source, target)| [source.clone(), target.clone()])
            .chain(unlinked)
            .collect();

        let mut graph = Self::default();
        let node_of = graph.add_nodes(&items, folds);
        for ((source, target), references) in &links {
            let edge = (node_of[source], node_of[target]);
            if edge.0 != edge.1 {
                *graph.edges.entry(edge).or_default() += references;
            }
        }
        graph
    }

    fn add_nodes<'a>(
        &mut self,
        items: &'a BTreeSet<Item>,
        folds: bool,
    ) -> HashMap<&'a Item, usize> {
        let mut groups: BTreeMap<(u8, usize), Vec<&Item>> = BTreeMap::new();
        items.iter().for_each(|item| groups.entry(item.0.group()).or_default().push(item));
        let mut node_of = HashMap::new();
        for ((_, most), members) in groups {
            let paths: Vec<&str> = members.iter().map(|(_, path)| path.as_str()).collect();
            for (label, indices) in fold::fold(&paths, if folds { most } else { usize::MAX }) {
                let first = members[indices[0]].0;
                let kind = if indices.iter().all(|&index| members[index].0 == first) {
                    first
                } else {
                    Kind::Mixed
                };
                node_of.extend(indices.iter().map(|&index| (members[index], self.nodes.len())));
                self.nodes.push(Node { label: label.to_owned(), kind, files: indices.len() });
            }
        }
        node_of
    }
}
