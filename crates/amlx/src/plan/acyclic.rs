//! Leaving out relationships that would close a cycle, on which recursive readers never end.

use crate::Role;
use crate::graph::Graph;
use crate::naming::names::PartId;

type Edge = (PartId, PartId);

/// Those of `new` that can join `existing` without closing a cycle. Takes linear time.
pub(super) fn keep_acyclic(graph: &Graph, existing: Vec<Edge>, mut new: Vec<Edge>) -> Vec<Edge> {
    let descends = |order: &[usize], &(source, target): &Edge| order[source] > order[target];
    let mut order = finishing_order(graph, existing.iter().chain(&new));
    // The existing edges stay, so the order has to suit them first.
    if !existing.iter().all(|edge| descends(&order, edge)) {
        order = finishing_order(graph, existing.iter());
    }
    new.retain(|edge| !graph[edge.1].role.is_caex() || descends(&order, edge));
    new
}

/// When a depth-first search from the roots finishes each part. Only an edge that closes a cycle
/// leads to a part that finishes later.
fn finishing_order<'a>(graph: &Graph, edges: impl Iterator<Item = &'a Edge>) -> Vec<usize> {
    let by_rank = |&id: &PartId| (graph[id].role != Role::Root, graph[id].name.as_str());
    let mut targets = vec![Vec::new(); graph.nodes().len()];
    edges
        .filter(|&&(_, target)| graph[target].role.is_caex())
        .for_each(|&(source, target)| targets[source].push(target));
    targets.iter_mut().for_each(|targets| targets.sort_by_key(by_rank));
    let mut starts: Vec<PartId> = (0..targets.len())
        .filter(|&id| graph[id].role.is_caex() || !targets[id].is_empty())
        .collect();
    starts.sort_by_key(by_rank);

    let (mut order, mut is_seen, mut finished) =
        (vec![0; targets.len()], vec![false; targets.len()], 0);
    let mut stack = Vec::new();
    for start in starts {
        stack.extend((!std::mem::replace(&mut is_seen[start], true)).then_some(start));
        while let Some(&id) = stack.last() {
            match targets[id].pop() {
                Some(next) => {
                    stack.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next))
                }
                None => {
                    finished += 1;
                    order[id] = finished;
                    stack.pop();
                }
            }
        }
    }
    order
}
