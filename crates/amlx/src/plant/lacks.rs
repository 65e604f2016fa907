//! What a file that is inside cannot have, however indirectly it needs that.

use crate::PartName;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;

/// A file that is missing, a mere placeholder, or damaged.
#[derive(Debug, Clone)]
pub(super) struct Lack {
    pub name: PartName,
    pub is_damaged: bool,
}

/// For each part, one example of each.
pub(super) struct Lacks {
    pub files: Vec<Option<Lack>>,
    pub outside: Vec<Option<String>>,
}

impl Lacks {
    pub fn of(graph: &Graph) -> Self {
        let mut users: Vec<Vec<PartId>> = vec![Vec::new(); graph.nodes().len()];
        let mut lacks = Self { files: vec![None; users.len()], outside: vec![None; users.len()] };
        for (id, node) in graph.live() {
            lacks.files[id] = own_lack(graph, id, node);
            lacks.outside[id] = node
                .outside_needs()
                .next()
                .or_else(|| graph.embedded().contents.get(&id)?.outside.first().cloned());
            for needed in node.needs() {
                users[needed].push(id);
            }
        }
        pass_to_users(&mut lacks.files, &users);
        pass_to_users(&mut lacks.outside, &users);
        lacks
    }
}

fn own_lack(graph: &Graph, id: PartId, node: &Node) -> Option<Lack> {
    let within = graph.embedded().contents.get(&id);
    if node.is_void() || node.is_stand_in() {
        return Some(Lack { name: node.name.clone(), is_damaged: false });
    }
    if node.is_damaged() || within.is_some_and(|within| within.is_damaged) {
        return Some(Lack { name: node.name.clone(), is_damaged: true });
    }
    if let Some((buffer, _)) = graph.cut_short_for(node).next() {
        return Some(Lack { name: graph[buffer].name.clone(), is_damaged: true });
    }
    let name = match within.and_then(|within| within.missing.first()) {
        Some(inner) => node.name_within(inner),
        None => node.needed_links().find_map(Link::expected)?.clone(),
    };
    Some(Lack { name, is_damaged: false })
}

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
