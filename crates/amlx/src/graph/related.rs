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

    /// Says for each part whether relationships lead to it from a root.
    pub fn reached_from_roots(&self, graph: &Graph) -> Vec<bool> {
        let mut is_reached = vec![false; self.0.len()];
        let mut pending: Vec<PartId> =
            graph.live().filter(|(_, node)| node.role == Role::Root).map(|(id, _)| id).collect();
        while let Some(id) = pending.pop() {
            if !is_reached[id] {
                is_reached[id] = true;
                pending.extend(&self.0[id]);
            }
        }
        is_reached
    }

    /// Returns a part that lies on a cycle of relationships, if there is one.
    pub fn part_on_cycle(&self) -> Option<PartId> {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            Unvisited,
            OnPath,
            Done,
        }
        let mut states = vec![State::Unvisited; self.0.len()];
        for start in 0..self.0.len() {
            // Each part on the path of the search, and how many of its targets have been tried.
            let mut path = vec![(start, 0)];
            while let Some((id, tried)) = path.pop() {
                if states[id] == State::Done {
                    break;
                }
                let Some(&next) = self.0[id].get(tried) else {
                    states[id] = State::Done;
                    continue;
                };
                states[id] = State::OnPath;
                path.push((id, tried + 1));
                match states[next] {
                    State::OnPath => return Some(next),
                    State::Unvisited => path.push((next, 0)),
                    State::Done => {}
                }
            }
        }
        None
    }
}
