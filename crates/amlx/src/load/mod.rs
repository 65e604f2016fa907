//! Building a [`Graph`]: finding the parts, scanning them, and following their references.
//!
//! The [`Loader`] takes the first parts from an archive or from loose files. Then it takes turns: the
//! [`Scanner`] scans a wave of new parts, and the [`Follower`] resolves their references. The files
//! that those references find are the next wave.

mod archive;
mod disk;
mod embedded;
mod folder_contents;
mod follow;
mod inputs;
mod left_out;
mod loose;
mod maps;
mod nearby;
mod own_root;
mod waves;
mod written;

use std::sync::Arc;

pub(crate) use archive::{decode_names, open_package, unwrapped, wrapping_folder};
use disk::Disk;
pub(crate) use embedded::EmbeddedOpener;
pub use folder_contents::FolderContents;
#[allow(deprecated)]
pub use folder_contents::Survey;
use follow::Follower;
use left_out::LeftOut;
pub(crate) use loose::FilePatterns;
use opc::Package;
use opc::folder::Listed;
use opc::toolkit::Compressor;
pub(crate) use waves::links_kept;
use waves::{Scanner, UriTypesByPart};
pub(crate) use written::Rewritten;

use crate::graph::{ExternalTarget, Graph, Node, Origin, declared_roles};
use crate::naming::names::{PartId, at_root};
use crate::naming::resolve::{Link, Outside};
use crate::scan::Depth;
use crate::{Error, Input, Notice, PartName, ReadOptions, Result, Role};

/// What to do with each part while it is read.
#[derive(Clone)]
pub(crate) struct Reading {
    pub depth: Depth,
    /// Compresses exactly the bytes that are scanned. So a file that changes during the run cannot
    /// give a container that contradicts itself.
    pub compressor: Option<Arc<Compressor>>,
}

impl Reading {
    pub const REFERENCES: Self = Self { depth: Depth::References, compressor: None };
    pub const EVERYTHING: Self = Self { depth: Depth::Everything, compressor: None };
}

/// A graph together with the means to add parts to it.
pub(crate) struct Loader {
    graph: Graph,
    options: ReadOptions,
    scanner: Scanner,
    disk: Disk,
    left_out: LeftOut,
    /// The notices about references that could have been read in another way.
    other_readings: Vec<Notice>,
}

impl Loader {
    fn new(options: &ReadOptions, reading: Reading) -> Self {
        Self {
            graph: Graph::new(reading.depth, options.limits),
            options: options.clone(),
            scanner: Scanner::new(reading),
            disk: Disk::default(),
            left_out: LeftOut::default(),
            other_readings: Vec::new(),
        }
    }

    /// Reads a container as it is, a folder, or a document with all that it needs.
    pub fn open(input: &Input, options: &ReadOptions, reading: Reading) -> Result<Self> {
        if !input.is_folder() && options.require_no_output(&input.file()?).is_err() {
            return Err(Error::Usage(format!(
                "{} is both the input and the output",
                input.name().display()
            )));
        }
        if !input.is_archive()? {
            let inputs = std::slice::from_ref(input);
            return Self::from_loose(inputs, FilePatterns::default(), options, reading);
        }
        let without_maps = options.without_maps();
        let mut loader = Self::from_archive(input, &without_maps, &without_maps, reading)?;
        // The maps are not applied, but they are reported as unused.
        loader.options.maps.clone_from(&options.maps);
        Ok(loader)
    }

    /// Reads the parts of a package that is open already.
    pub fn from_package(
        package: Arc<Package>,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let mut loader = Self::new(options, reading);
        loader.graph.surroundings_mut().is_from_archive = package.is_archive();
        loader.take_package(package)?;
        loader.finish_loading()
    }

    /// Takes a graph whose parts are scanned and linked already.
    pub fn from_graph(graph: Graph, options: &ReadOptions) -> Self {
        let reading = Reading { depth: graph.depth(), compressor: None };
        Self { graph, ..Self::new(&options.without_maps(), reading) }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// Ends the search for files. Notes in the graph what was seen nearby, and frees the listings of folders.
    pub fn close(&mut self) {
        let mut disk = std::mem::take(&mut self.disk);
        if !disk.is_empty() {
            nearby::note_possible_references(&mut self.graph, &mut disk);
            nearby::note_other_documents(&mut self.graph, &disk);
        }
        let mut links = self.graph.nodes().iter().flat_map(|node| &node.links);
        if links.any(|link| link.expected().is_some()) {
            self.graph.surroundings_mut().files.extend(disk.files_seen());
        }
    }

    pub fn into_graph(mut self) -> Graph {
        self.close();
        self.graph
    }

    /// Returns notices about the maps and patterns that matched nothing, and about the references that may mean another file.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for (index, (prefix, _)) in self.options.maps.iter().enumerate() {
            if !self.disk.maps.is_used(index) {
                notices.push(Notice::unused_map(prefix));
            }
        }
        notices.extend(self.disk.exclude.unused().map(Notice::unused_exclude));
        notices.extend(self.other_readings.iter().cloned());
        notices
    }

    /// Returns notices about the ignored files, and about the package XML of other packages.
    pub fn left_out(&self) -> Vec<Notice> {
        self.left_out.notices(&self.graph, &self.disk.exclude)
    }

    /// Adds a part that has yet to be scanned.
    pub fn insert(&mut self, node: Node) -> Result<PartId> {
        self.scanner.insert(&mut self.graph, node)
    }

    /// Scans the parts that have not been scanned, and all files that their references lead to.
    pub fn explore(&mut self) -> Result<()> {
        let mut uri_types = UriTypesByPart::new();
        loop {
            let wave =
                self.scanner.scan_next_wave(&mut self.graph, &self.options, &mut uri_types)?;
            if wave.is_empty() {
                return Ok(());
            }
            self.link_all(wave)?;
        }
    }

    /// Resolves those values of the given parts that do not lead to a part yet.
    pub fn link_all(&mut self, ids: Vec<PartId>) -> Result<()> {
        self.follower().link_all(ids)
    }

    /// As [`link_all`](Self::link_all), for every part.
    pub fn relink(&mut self) -> Result<()> {
        self.link_all((0..self.graph.nodes().len()).collect())
    }

    /// Builds the graph of the files that a search has `found`, with all that they need from their `folder`.
    ///
    /// Each found file comes with the name that is wanted for it. These files are the first nodes.
    pub fn load_found(
        &mut self,
        folder: &[Listed],
        found: &[(&Listed, &PartName)],
    ) -> Result<Graph> {
        let mut loader = Self::new(&self.options.without_maps(), self.scanner.reading().clone());
        loader.disk.add_listed_files(folder);
        for (file, wanted) in found {
            loader.take_input(file.name.clone(), file.content.clone())?;
            // If `geo/a.dae` is in `old/`, that folder was most likely its project.
            if let Some(root) = file.name.as_str().strip_suffix(wanted.as_str()) {
                loader.disk.likely_roots.insert(format!("{root}/"));
            }
        }
        // The patterns are only lent, since they remember whether they have matched.
        loader.disk.exclude = std::mem::take(&mut self.disk.exclude);
        let explored = loader.explore();
        nearby::note_possible_references(&mut loader.graph, &mut loader.disk);
        self.disk.exclude = loader.disk.exclude;
        explored?;
        Ok(loader.graph)
    }

    fn follower(&mut self) -> Follower<'_> {
        Follower {
            graph: &mut self.graph,
            disk: &mut self.disk,
            scanner: &mut self.scanner,
            options: &self.options,
            other_readings: &mut self.other_readings,
        }
    }

    /// Goes from the first parts to the whole graph.
    fn finish_loading(mut self) -> Result<Self> {
        let names = self.graph.nodes().iter().map(|node| &node.name);
        self.disk.mount_maps(&self.options.maps, names)?;
        self.follower().map_external_targets()?;
        self.explore()?;
        self.graph.assign_roles();
        Ok(self)
    }

    /// Adds a file that the user has named.
    fn take_input(&mut self, name: PartName, content: opc::Content) -> Result<()> {
        let id = self.scanner.take_file(&mut self.graph, name, content)?;
        self.graph[id].origin = Origin::Input;
        Ok(())
    }

    /// Adds the parts of a package, and its external relationships of AutomationML types.
    fn take_package(&mut self, package: Arc<Package>) -> Result<()> {
        package.enforce_limits()?;
        self.graph.set_package(package.clone());
        let declared = declared_roles(&package);
        for part in package.parts() {
            self.insert(Node {
                content_type: part.content_type().cloned(),
                declared: declared.get(part.name()).copied().unwrap_or_default(),
                origin: Origin::Package,
                ..Node::new(part.name().clone(), part.content().clone())
            })?;
        }
        for (source, relationship) in package.all_relationships() {
            if relationship.is_external()
                && Role::from_relationship_type(relationship.relationship_type()).is_some()
                && let Some(position) = relationship.position()
            {
                let target = ExternalTarget {
                    part: PartName::relationships_of(source),
                    position,
                    value: relationship.target().to_owned(),
                    link: external_link(&self.graph, source, relationship.target()),
                };
                self.graph.external_targets_mut().push(target);
            }
        }
        Ok(())
    }
}

/// Resolves an external Target. Even a relative one starts from the folder of the container, and not
/// within the container. A Target that is exactly the name of a part is most likely external by mistake.
fn external_link(graph: &Graph, source: Option<&PartName>, target: &str) -> Link<PartId> {
    let from = source.cloned().unwrap_or_else(at_root);
    match graph.resolve_known(&from, target) {
        link @ (Link::Inside { quirk: None, .. } | Link::Outside(Outside::Url)) => link,
        _ => Link::Outside(Outside::Machine),
    }
}
