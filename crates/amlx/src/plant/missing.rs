//! Finds the files that a part needs, directly or through other parts, and that cannot be used.

use crate::PartName;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;

/// A file that is missing, a mere placeholder, or damaged.
#[derive(Debug, Clone)]
pub(super) struct UnusableFile {
    pub name: PartName,
    pub is_damaged: bool,
}

/// For each part, one example of each kind of gap in what the part needs.
pub(super) struct IndirectGaps {
    /// A file that cannot be used. It may be the part itself.
    pub files: Vec<Option<UnusableFile>>,
    /// A place outside the container.
    pub outside: Vec<Option<String>>,
}

impl IndirectGaps {
    pub fn of(graph: &Graph) -> Self {
        let mut users: Vec<Vec<PartId>> = vec![Vec::new(); graph.nodes().len()];
        let mut gaps = Self { files: vec![None; users.len()], outside: vec![None; users.len()] };
        for (id, node) in graph.live() {
            gaps.files[id] = unusable_file(graph, id, node);
            gaps.outside[id] = node
                .outside_needs()
                .next()
                .or_else(|| graph.embedded().contents.get(&id)?.outside.first().cloned());
            for needed in node.needs() {
                users[needed].push(id);
            }
        }
        pass_to_users(&mut gaps.files, &users);
        pass_to_users(&mut gaps.outside, &users);
        gaps
    }
}

/// Returns the part itself if it cannot be used, or else a file that it names and that cannot be used.
fn unusable_file(graph: &Graph, id: PartId, node: &Node) -> Option<UnusableFile> {
    let embedded = graph.embedded().contents.get(&id);
    if node.counts_as_missing() || node.is_placeholder_attachment() {
        return Some(UnusableFile { name: node.name.clone(), is_damaged: false });
    }
    if node.is_damaged() || embedded.is_some_and(|embedded| embedded.is_damaged) {
        return Some(UnusableFile { name: node.name.clone(), is_damaged: true });
    }
    if let Some((buffer, _)) = graph.cut_short_for(node).next() {
        return Some(UnusableFile { name: graph[buffer].name.clone(), is_damaged: true });
    }
    let name = match embedded.and_then(|embedded| embedded.missing.first()) {
        Some(inner) => node.name_within(inner),
        None => node.needed_links().find_map(Link::expected)?.clone(),
    };
    Some(UnusableFile { name, is_damaged: false })
}

/// Copies the value of each part to all parts that need it, however indirectly, and that have no value yet.
fn pass_to_users<T: Clone>(values: &mut [Option<T>], users: &[Vec<PartId>]) {
    let mut pending: Vec<PartId> = (0..values.len()).filter(|&id| values[id].is_some()).collect();
    while let Some(id) = pending.pop() {
        for &user in &users[id] {
            if values[user].is_none() {
                values[user] = values[id].clone();
                pending.push(user);
            }
        }
    }
}
