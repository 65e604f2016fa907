//! The nodes of all files as one graph, in which `instance_node` is an edge like that to a child.
//!
//! An edge that closes a circle is cut. Each node knows how many nodes it stands for, so a scene that
//! multiplies without end is refused before anything is built.

use amlx::Position;
use amlx_text::quoted;
use foldhash::HashSet;

use super::{FileId, Files, Reason};
use crate::Cause;
use crate::collada::{Item, Url};

/// A file, and the index of a node in it.
pub(crate) type NodeKey = (FileId, usize);

/// An `instance_node` that cannot be followed.
pub(crate) struct BrokenEdge {
    pub position: Position,
    pub reason: Reason,
}

#[derive(Default)]
pub(crate) struct Edges {
    /// The nodes within a node, and then those that it instances, each with the place of its reference.
    pub below: Vec<(NodeKey, Option<Position>)>,
    pub broken: Vec<BrokenEdge>,
    /// The number of nodes and geometry instances that are visited to draw the node.
    pub size: u64,
}

pub(crate) struct NodeGraph(Vec<Vec<Edges>>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotYet,
    Open,
    Done,
}

impl NodeGraph {
    pub fn of(files: &Files) -> Self {
        let edges_in = |file: FileId| {
            (0..files.document(file).nodes.len())
                .map(|node| edges_of(files, (file, node)))
                .collect()
        };
        let mut graph = Self((0..files.all.len()).map(edges_in).collect());
        let mut visits: Vec<Vec<Visit>> =
            graph.0.iter().map(|nodes| vec![Visit::NotYet; nodes.len()]).collect();
        for key in graph.keys().collect::<Vec<_>>() {
            if visits[key.0][key.1] == Visit::NotYet {
                graph.measure_from(key, &mut visits, files);
            }
        }
        graph
    }

    pub fn keys(&self) -> impl Iterator<Item = NodeKey> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(file, nodes)| (0..nodes.len()).map(move |node| (file, node)))
    }

    pub fn edges(&self, (file, node): NodeKey) -> &Edges {
        &self.0[file][node]
    }

    /// Visits all nodes below `start`, cuts the circles among them, and sums up their sizes.
    fn measure_from(&mut self, start: NodeKey, visits: &mut [Vec<Visit>], files: &Files) {
        // Each open node has the number of its edges that are done.
        let mut open = vec![(start, 0)];
        visits[start.0][start.1] = Visit::Open;
        while let Some(((file, node), done)) = open.pop() {
            let Some(&(next, position)) = self.0[file][node].below.get(done) else {
                let sizes =
                    self.0[file][node].below.iter().map(|&(below, _)| self.edges(below).size);
                self.0[file][node].size = sizes.fold(self.0[file][node].size, u64::saturating_add);
                visits[file][node] = Visit::Done;
                continue;
            };
            if visits[next.0][next.1] == Visit::Open {
                // A circle may close at a child. Its `instance_node` is then further up.
                let in_this_file = open.iter().rev().take_while(|(key, _)| key.0 == file);
                let mut places =
                    in_this_file.filter_map(|&(key, done)| self.edges(key).below[done - 1].1);
                let position = position.or_else(|| places.next()).unwrap_or(Position::START);
                let name = quoted(&files.document(next.0).nodes[next.1].name);
                let text = format!("the node {name} in {} instances itself", files.quoted(next.0));
                let edges = &mut self.0[file][node];
                edges.below.swap_remove(done);
                edges.broken.push(BrokenEdge { position, reason: Reason::new(Cause::Fault, text) });
                open.push(((file, node), done));
                continue;
            }
            open.push(((file, node), done + 1));
            if visits[next.0][next.1] == Visit::NotYet {
                visits[next.0][next.1] = Visit::Open;
                open.push((next, 0));
            }
        }
    }

    /// Returns a node and all nodes below it, each once.
    pub fn reached_from(&self, start: NodeKey) -> HashSet<NodeKey> {
        let mut reached = HashSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(key) = pending.pop() {
            let below = self.edges(key).below.iter().map(|&(below, _)| below);
            pending.extend(below.filter(|&below| reached.insert(below)));
        }
        reached
    }
}

fn edges_of(files: &Files, (file, index): NodeKey) -> Edges {
    let node = &files.document(file).nodes[index];
    let below = node.children.iter().map(|&child| ((file, child), None)).collect();
    let mut edges = Edges { below, broken: Vec::new(), size: 1 + node.geometries.len() as u64 };
    for url in &node.instanced_nodes {
        match files.node_at(file, url) {
            Ok(key) => edges.below.push((key, Some(url.position))),
            Err(reason) => edges.broken.push(BrokenEdge { position: url.position, reason }),
        }
    }
    edges
}

impl Files {
    /// Returns the node that a reference in a file names.
    fn node_at(&self, from: FileId, url: &Url) -> Result<NodeKey, Reason> {
        match self.follow(from, url)? {
            (file, Item::Node(node)) => Ok((file, *node)),
            _ => Err(self.wrong_kind(from, url, "a node")),
        }
    }

    /// Returns the file and the index of the geometry that a reference in a file names.
    pub fn geometry_at(&self, from: FileId, url: &Url) -> Result<(FileId, usize), Reason> {
        match self.follow(from, url)? {
            (file, Item::Geometry(geometry)) => Ok((file, *geometry)),
            _ => Err(self.wrong_kind(from, url, "a geometry")),
        }
    }

    pub fn wrong_kind(&self, from: FileId, url: &Url, expected: &str) -> Reason {
        Reason::new(
            Cause::Fault,
            format!("{} in {} is not {expected}", quoted(&url.text), self.quoted(from)),
        )
    }

    /// Returns the node that stands for a whole file.
    pub fn scene_of(&self, file: FileId) -> Result<NodeKey, Reason> {
        let document = self.document(file);
        match (&document.scene, document.first_visual_scene) {
            (Some(url), _) => self.node_at(file, url),
            (None, Some(node)) => Ok((file, node)),
            (None, None) => Err(Reason::new(
                Cause::Unsupported,
                format!("{} has no visual scene", self.quoted(file)),
            )),
        }
    }
}
