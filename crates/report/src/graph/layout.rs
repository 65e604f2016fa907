//! Puts nodes in columns by their distance from a root, so that no arrow to the right crosses a
//! box.

use amlx::Role;

use super::model::{Graph, Kind};

/// Returns the nodes of each column, from top to bottom. Nodes are in the order of the nodes that
/// refer to them.
pub fn columns(graph: &Graph) -> Vec<Vec<usize>> {
    let nodes = 0..graph.nodes.len();
    let mut layout = Layout { graph, columns: Vec::new(), is_placed: vec![false; nodes.len()] };
    let roots = nodes.clone().filter(|&node| graph.nodes[node].kind == Kind::Part(Role::Root));
    layout.place_from(roots.collect());
    for node in nodes.clone() {
        let is_target = graph.edges.keys().any(|&(_, target)| target == node);
        if !is_target {
            layout.place_from(vec![node]);
        }
    }
    // Any node that is still left belongs to a cycle, or is reached from one.
    for node in nodes {
        layout.place_from(vec![node]);
    }
    layout.columns
}

struct Layout<'a> {
    graph: &'a Graph,
    columns: Vec<Vec<usize>>,
    is_placed: Vec<bool>,
}

impl Layout<'_> {
    /// Puts `nodes` in the first column, the nodes that they refer to in the second, and so on. A node
    /// that has a place already keeps it.
    fn place_from(&mut self, mut nodes: Vec<usize>) {
        let mut column = 0;
        while !nodes.is_empty() {
            let mut targets = Vec::new();
            for node in nodes {
                if self.is_placed[node] {
                    continue;
                }
                self.is_placed[node] = true;
                if column == self.columns.len() {
                    self.columns.push(Vec::new());
                }
                self.columns[column].push(node);
                let edges = self.graph.edges.range((node, 0)..(node + 1, 0));
                targets.extend(edges.map(|(&(_, target), _)| target));
            }
            nodes = targets;
            column += 1;
        }
    }
}
