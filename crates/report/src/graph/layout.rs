//! Putting nodes in columns by their distance from a root, so that no arrow to the right crosses a box.

use amlx::Role;

use super::model::{Graph, Kind};

/// The nodes of each column, from top to bottom. Each comes in the order of what refers to it.
pub fn columns(graph: &Graph) -> Vec<Vec<usize>> {
    let all = || 0..graph.nodes.len();
    let is_target = |node: usize| graph.edges.keys().any(|&(_, target)| target == node);
    let mut is_placed = vec![false; graph.nodes.len()];
    let mut columns: Vec<Vec<usize>> = Vec::new();
    // Roots go first; then what nothing refers to; then one node of each ring that is left.
    let roots = all().filter(|&node| graph.nodes[node].kind == Kind::Part(Role::Root)).collect();
    let later = all().filter(|&node| !is_target(node)).chain(all()).map(|node| vec![node]);
    for mut wave in std::iter::once(roots).chain(later) {
        for column in 0.. {
            wave.retain(|&node| !std::mem::replace(&mut is_placed[node], true));
            if wave.is_empty() {
                break;
            }
            columns.resize_with(columns.len().max(column + 1), Vec::new);
            columns[column].extend(&wave);
            wave = wave
                .iter()
                .flat_map(|&source| {
                    graph.edges.range((source, 0)..(source + 1, 0)).map(|(&(_, target), _)| target)
                })
                .collect();
        }
    }
    columns
}
