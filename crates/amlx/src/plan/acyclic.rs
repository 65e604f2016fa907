//! Leaving out relationships that would close a cycle. A recursive reader would never finish on a cycle.

use crate::Role;
use crate::graph::Graph;
use crate::naming::names::PartId;

/// A relationship, as its source and its target.
type Edge = (PartId, PartId);

/// Returns the edges of `new` that can join `existing` without closing a cycle. Takes linear time.
pub(super) fn keep_acyclic(graph: &Graph, existing: Vec<Edge>, mut new: Vec<Edge>) -> Vec<Edge> {
    let descends = |order: &[usize], &(source, target): &Edge| order[source] > order[target];
    let mut order = finishing_order(graph, existing.iter().chain(&new));
    // The existing edges stay, so the order has to suit them first.
    if !existing.iter().all(|edge| descends(&order, edge)) {
        order = finishing_order(graph, existing.iter());
    }
    new.retain(|&(source, target)| {
        !graph[target].role.is_caex() || descends(&order, &(source, target))
    });
    new
}

/// Numbers the parts in the order in which a depth-first search from the roots finishes them. Only an
/// edge that closes a cycle leads to a part with a higher number.
fn finishing_order<'a>(graph: &Graph, edges: impl Iterator<Item = &'a Edge>) -> Vec<usize> {
    let part_count = graph.nodes().len();
    let by_rank = |&id: &PartId| (graph[id].role != Role::Root, graph[id].name.as_str());
    let mut targets = vec![Vec::new(); part_count];
    for &(source, target) in edges {
        if graph[target].role.is_caex() {
            targets[source].push(target);
        }
    }
    for of_source in &mut targets {
        of_source.sort_by_key(by_rank);
    }
    let mut starts: Vec<PartId> =
        (0..part_count).filter(|&id| graph[id].role.is_caex() || !targets[id].is_empty()).collect();
    starts.sort_by_key(by_rank);

    let mut order = vec![0; part_count];
    let mut is_seen = vec![false; part_count];
    let mut finished = 0;
    let mut stack = Vec::new();
    for start in starts {
        if is_seen[start] {
            continue;
        }
        is_seen[start] = true;
        stack.push(start);
        while let Some(&id) = stack.last() {
            let Some(next) = targets[id].pop() else {
                finished += 1;
                order[id] = finished;
                stack.pop();
                continue;
            };
            if !is_seen[next] {
                is_seen[next] = true;
                stack.push(next);
            }
        }
    }
    order
}
