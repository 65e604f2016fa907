//! Reading the files that a search has found, in the folder where they lie.

use opc::folder::Listed;

use super::Loader;
use crate::graph::{Graph, Origin};
use crate::{PartName, Result};

impl Loader {
    /// The graph of the `found` files with all that they need from their `folder`. They are its first
    /// nodes, and each comes with the name that it is wanted under.
    pub fn load_found(
        &mut self,
        folder: &[Listed],
        found: &[(&Listed, &PartName)],
    ) -> Result<Graph> {
        let mut loader = Self::new(&self.options.without_maps(), self.reading.clone());
        loader.disk.keep_at_hand(folder);
        for (file, wanted) in found {
            let id = loader.take_file(file.name.clone(), file.content.clone())?;
            loader.graph[id].origin = Origin::Input;
            // Where `geo/a.dae` lies in `old/`, that folder was most likely its project.
            if let Some(root) = file.name.as_str().strip_suffix(wanted.as_str()) {
                loader.likely_roots.insert(format!("{root}/"));
            }
        }
        std::mem::swap(&mut loader.disk.exclude, &mut self.disk.exclude);
        let explored = loader.explore();
        std::mem::swap(&mut loader.disk.exclude, &mut self.disk.exclude);
        explored.map(|()| loader.graph)
    }
}
