//! Opening embedded containers. They count against the limits of the outermost container.

use super::{Loader, Reading, open_package};
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::source::Progress;
use crate::{Input, Limit, ReadOptions, Result};

/// Opens embedded containers, and keeps the totals of the outermost container and all that were opened in it.
pub(crate) struct EmbeddedOpener {
    size: u64,
    parts: u64,
    references: u64,
    /// The bytes that the outermost container takes on disk.
    stored_size: u64,
    progress: Progress,
}

impl EmbeddedOpener {
    /// Starts with the totals of the outermost container.
    pub fn around(outermost: &Graph, progress: &Progress) -> Self {
        let contents = || outermost.live().map(|(_, node)| &node.content);
        Self {
            size: contents().map(|content| content.size()).sum(),
            parts: contents().count() as u64,
            references: count_references(outermost),
            stored_size: contents().map(|content| content.compressed_size()).sum(),
            progress: progress.clone(),
        }
    }

    /// Reads the part `id` of `outer` as a container.
    pub fn open(&mut self, outer: &Graph, id: PartId) -> Result<Graph> {
        let limits = outer.limits();
        let options = ReadOptions {
            limits: *limits,
            progress: self.progress.clone(),
            ..ReadOptions::default()
        };
        let subject = || format!("the container, together with {} in it,", outer[id].name.quoted());
        let input = Input::content("", outer[id].content.clone());
        let package = open_package(&input, &options)?;
        for part in package.parts().iter().chain(package.package_xml()) {
            self.size = self.size.saturating_add(part.content().size());
            self.parts += 1;
        }
        limits.enforce(Limit::TotalSize, self.size, subject)?;
        limits.enforce(Limit::Parts, self.parts, subject)?;
        limits.enforce_ratio(
            self.size,
            self.stored_size,
            "the container with its embedded containers",
        )?;

        let reading = Reading { depth: outer.depth(), compressor: None };
        let inner = Loader::from_opened(package, &input, &options, reading)?.into_graph();
        self.references += count_references(&inner);
        limits.enforce(Limit::References, self.references, subject)?;
        Ok(inner)
    }
}

fn count_references(graph: &Graph) -> u64 {
    graph.live().filter_map(|(_, node)| Some(node.document()?.weight(&node.name))).sum()
}
