//! The graph that relationships make between parts, as opposed to the one that references make.

use super::Graph;
use crate::Role;
use crate::naming::names::PartId;

/// For each part, the parts that it relates.
pub(crate) struct Related(Vec<Vec<PartId>>);

impl Related {
    pub fn new(graph: &Graph, edges: impl IntoIterator<Item = (PartId, PartId)>) -> Self {
        let mut targets = vec![Vec::new(); graph.nodes().len()];
        for (source, target) in edges {
            targets[source].push(target);
        }
        Self(targets)
    }

    /// For each part, whether relationships lead to it from a root.
    pub fn reached_from_roots(&self, graph: &Graph) -> Vec<bool> {
        let mut is_reached = vec![false; self.0.len()];
        let mut pending: Vec<PartId> =
            graph.live().filter(|(_, node)| node.role == Role::Root).map(|(id, _)| id).collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                pending.extend(&self.0[id]);
            }
        }
        is_reached
    }

    /// A part that relationships lead from back to itself, if there is one.
    pub fn part_on_cycle(&self) -> Option<PartId> {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let mut states = vec![State::New; self.0.len()];
        for start in 0..self.0.len() {
            // Each open part, and how many of its targets have been tried.
            let mut path = vec![(start, 0)];
            while let Some((id, tried)) = path.pop().filter(|&(id, _)| states[id] != State::Done) {
                let Some(&next) = self.0[id].get(tried) else {
                    states[id] = State::Done;
                    continue;
                };
                states[id] = State::Open;
                path.push((id, tried + 1));
                match states[next] {
                    State::Open => return Some(next),
                    State::New => path.push((next, 0)),
                    State::Done => {}
                }
            }
        }
        None
    }
}
