//! Builds the boxes and arrows of the picture from parts and references.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amlx::{Part, PartName, Reference, Role, Status};

use super::fold;
use crate::text::{count, readable};

// The greatest number of boxes for each group.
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

    /// Returns the order of this kind's group, and how many boxes the group may take. Boxes are
    /// folded within their group only, so that a fault never hides among sound parts.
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

/// One box of the picture.
#[derive(Debug)]
pub(crate) struct Node {
    /// A path, or a folder with a slash at its end.
    pub label: String,
    pub kind: Kind,
    /// How many files the box stands for.
    pub files: usize,
}

impl Node {
    /// Returns the second line of the box, such as `collada` or `300 files, collada`.
    pub fn caption(&self) -> String {
        if self.files == 1 {
            return self.kind.name().to_owned();
        }
        match self.kind {
            Kind::Mixed => count(self.files, "file"),
            kind => format!("{}, {}", count(self.files, "file"), kind.name()),
        }
    }
}

/// How parts depend on each other. [`dot`](super::dot) and [`mermaid`](super::mermaid) render it.
#[derive(Debug, Default)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// How many references lead from one node to another.
    pub(crate) edges: BTreeMap<(usize, usize), u64>,
}

/// A file that is drawn: a part, a missing file or a place outside.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct File {
    kind: Kind,
    path: String,
}

impl File {
    fn part(name: &PartName, roles: &HashMap<&PartName, Role>) -> Self {
        let role = roles.get(name).copied().unwrap_or(Role::Other);
        Self { kind: Kind::Part(role), path: readable(name.item_name()).into_owned() }
    }

    /// Returns the file that a reference leads to.
    fn target(reference: &Reference, roles: &HashMap<&PartName, Role>) -> Self {
        if let Some(name) = reference.target().part() {
            return Self::part(name, roles);
        }
        let kind =
            if reference.status() == Status::Outside { Kind::Outside } else { Kind::Missing };
        let path = match reference.target().expected() {
            Some(name) => readable(name.item_name()).into_owned(),
            None => {
                reference.masked_value().split('#').next().unwrap_or_default().replace('\\', "/")
            }
        };
        Self { kind, path }
    }
}

impl Graph {
    /// Builds the graph of some references.
    ///
    /// If `has_all_parts` is set, parts that no reference touches are drawn too. If `folds` is set,
    /// the files of a folder share one box where there would be too many boxes.
    pub fn new<'a>(
        parts: &[Part],
        references: impl Iterator<Item = Reference<'a>>,
        has_all_parts: bool,
        folds: bool,
    ) -> Self {
        let roles: HashMap<_, _> = parts.iter().map(|part| (part.name(), part.role())).collect();
        let mut links: BTreeMap<(File, File), u64> = BTreeMap::new();
        for reference in references {
            if reference.kind().is_needed() || reference.status() == Status::Inside {
                let source = File::part(reference.source(), &roles);
                let target = File::target(&reference, &roles);
                *links.entry((source, target)).or_default() += 1;
            }
        }
        let mut files = BTreeSet::new();
        for (source, target) in links.keys() {
            files.insert(source.clone());
            files.insert(target.clone());
        }
        if has_all_parts {
            let drawn = parts.iter().filter(|part| part.role() != Role::Other);
            files.extend(drawn.map(|part| File::part(part.name(), &roles)));
        }

        let mut graph = Self::default();
        let node_of = graph.add_nodes(&files, folds);
        for ((source, target), references) in &links {
            let edge = (node_of[source], node_of[target]);
            if edge.0 != edge.1 {
                *graph.edges.entry(edge).or_default() += references;
            }
        }
        graph
    }

    /// Adds the boxes for some files, and returns the node of each file.
    fn add_nodes<'a>(
        &mut self,
        files: &'a BTreeSet<File>,
        folds: bool,
    ) -> HashMap<&'a File, usize> {
        let mut groups: BTreeMap<(u8, usize), Vec<&File>> = BTreeMap::new();
        for file in files {
            groups.entry(file.kind.group()).or_default().push(file);
        }
        let mut node_of = HashMap::new();
        for ((_, most), members) in groups {
            let paths: Vec<&str> = members.iter().map(|file| file.path.as_str()).collect();
            for (label, indices) in fold::fold(&paths, if folds { most } else { usize::MAX }) {
                let first = members[indices[0]].kind;
                let kind = if indices.iter().all(|&index| members[index].kind == first) {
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
