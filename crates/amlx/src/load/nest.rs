//! Opening the containers within a container, within the limits of the outermost.

use super::{Loader, Reading, open_package};
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::{Input, Limit, ReadOptions, Result};

/// What a container and all those that have been opened within it come to together.
pub(crate) struct Nest {
    size: u64,
    parts: u64,
    references: u64,
    /// What the outermost takes on disk.
    stored: u64,
}

impl Nest {
    pub fn around(outermost: &Graph) -> Self {
        let contents = || outermost.live().map(|(_, node)| &node.content);
        Self {
            size: contents().map(|content| content.size()).sum(),
            parts: contents().count() as u64,
            references: references_in(outermost),
            stored: contents().map(|content| content.compressed_size()).sum(),
        }
    }

    /// Reads the part `id` of `outer` as a container.
    pub fn open(&mut self, outer: &Graph, id: PartId) -> Result<Graph> {
        let limits = outer.limits();
        let read = ReadOptions {
            limits: *limits,
            progress: outer.progress().clone(),
            ..ReadOptions::default()
        };
        let what = || format!("the container, together with {} in it,", outer[id].name.quoted());
        let input = Input::content("", outer[id].content.clone());
        let package = open_package(&input, &read)?;
        for item in package.parts().iter().chain(package.package_xml()) {
            self.size = self.size.saturating_add(item.content().size());
            self.parts += 1;
        }
        limits.enforce(Limit::TotalSize, self.size, what)?;
        limits.enforce(Limit::Parts, self.parts, what)?;
        limits.enforce_ratio(self.size, self.stored, "the container with those in it")?;

        let reading = Reading { depth: outer.depth(), compressor: None };
        let inner = Loader::from_opened(package, &input, &read, reading)?.into_graph();
        self.references += references_in(&inner);
        limits.enforce(Limit::References, self.references, what)?;
        Ok(inner)
    }
}

fn references_in(graph: &Graph) -> u64 {
    graph.live().filter_map(|(_, node)| Some(node.document()?.weight(&node.name))).sum()
}
