//! Building a [`Graph`]: finding the parts, scanning them, and following what they refer to.

mod archive;
mod disk;
mod explore;
mod folder_contents;
mod follow;
mod found;
mod inputs;
mod loose;
mod maps;
mod nearby;
mod nest;
mod own_root;
mod written;

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub(crate) use archive::{decode_names, open_package, unwrapped, wrapping_folder};
use disk::Disk;
pub use folder_contents::FolderContents;
#[allow(deprecated)]
pub use folder_contents::Survey;
pub(crate) use loose::FilePatterns;
pub(crate) use nest::Nest;
use opc::{Compressor, Package};
pub(crate) use written::Rewritten;

use crate::graph::{ExternalTarget, Graph, Node, Origin, declared_roles};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside, resolve};
use crate::scan::Depth;
use crate::{Error, Input, Limit, Notice, PartName, ReadOptions, Result, Role};

/// What to do with each part as it is read.
#[derive(Clone)]
pub(crate) struct Reading {
    pub depth: Depth,
    /// Compresses the very bytes that are scanned, so that a file that changes meanwhile cannot give
    /// a container that contradicts itself.
    pub compressor: Option<Arc<Compressor>>,
}

impl Reading {
    pub const REFERENCES: Self = Self { depth: Depth::References, compressor: None };
    pub const EVERYTHING: Self = Self { depth: Depth::Everything, compressor: None };
}

/// A graph together with the means to let it grow.
pub(crate) struct Loader {
    graph: Graph,
    options: ReadOptions,
    reading: Reading,
    disk: Disk,
    unscanned: Vec<PartId>,
    /// The hidden files and the litter that lie among the loose files.
    clutter: Vec<String>,
    /// The folders that may have been the roots of the documents in them, as in `/a/`.
    likely_roots: HashSet<String>,
    /// The containers that lie unpacked among the loose files, by their folders.
    inner_packages: Vec<String>,
    /// About the references that could have been read in another way.
    other_readings: Vec<Notice>,
    /// What has counted against the limits so far.
    total_size: u64,
    references: AtomicU64,
}

impl Loader {
    fn new(options: &ReadOptions, reading: Reading) -> Self {
        Self {
            graph: Graph::new(reading.depth, options.limits),
            options: options.clone(),
            reading,
            disk: Disk::default(),
            unscanned: Vec::new(),
            clutter: Vec::new(),
            likely_roots: HashSet::new(),
            inner_packages: Vec::new(),
            other_readings: Vec::new(),
            total_size: 0,
            references: 0.into(),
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
            return Self::from_loose(
                std::slice::from_ref(input),
                FilePatterns::default(),
                options,
                reading,
            );
        }
        let mut loader = Self::from_archive(input, &options.without_maps(), reading)?;
        loader.options.maps.clone_from(&options.maps);
        Ok(loader)
    }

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

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// For the editor.
    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// Forgets the folders that were listed, once nothing more is to be found in them.
    pub fn close(&mut self) {
        if !self.disk.is_empty() {
            self.note_possible_references();
            self.note_other_documents();
        }
        let disk = std::mem::take(&mut self.disk);
        let mut links = self.graph.nodes().iter().flat_map(|node| &node.links);
        if links.any(|link| link.expected().is_some()) {
            self.graph.surroundings_mut().files.extend(disk.files_seen());
        }
    }

    pub fn into_graph(mut self) -> Graph {
        self.close();
        self.graph
    }

    /// The maps and the patterns that nothing has matched, and the references that may mean another file.
    pub fn notices(&self) -> Vec<Notice> {
        let maps = self.options.maps.iter().enumerate();
        let idle_maps = maps.filter(|&(index, _)| !self.disk.maps.is_used(index));
        let mut notices: Vec<Notice> =
            idle_maps.map(|(_, (prefix, _))| Notice::idle_map(prefix)).collect();
        notices.extend(self.disk.exclude.idle().map(Notice::idle_exclude));
        notices.extend(self.other_readings.iter().cloned());
        notices
    }

    /// Adds a part that has yet to be scanned.
    pub fn insert(&mut self, node: Node) -> Result<PartId> {
        let count = self.graph.nodes().len() as u64 + 1;
        self.options.limits.enforce(Limit::Parts, count, || "the project".to_owned())?;
        let id = self.graph.push(node);
        self.unscanned.push(id);
        Ok(id)
    }

    fn finish_loading(mut self) -> Result<Self> {
        let names = self.graph.nodes().iter().map(|node| &node.name);
        self.disk.mount_maps(&self.options.maps, names)?;
        for index in 0..self.graph.external_targets().len() {
            let target = &self.graph.external_targets()[index];
            let (part, value) = (target.part.clone(), target.value.clone());
            if let Some(link) = self.follow_map(&part, &value)? {
                self.graph.external_targets_mut()[index].link = link;
            }
        }
        self.explore()?;
        self.graph.assign_roles();
        Ok(self)
    }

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
        for (source, one) in package.all_relationships() {
            if one.is_external()
                && Role::from_relationship_type(one.relationship_type()).is_some()
                && let Some(position) = one.position()
            {
                let link = self.external_link(source, one.target());
                let (part, value) = (PartName::relationships_of(source), one.target().to_owned());
                self.graph.external_targets_mut().push(ExternalTarget {
                    part,
                    position,
                    value,
                    link,
                });
            }
        }
        Ok(())
    }

    /// Even a relative Target starts from where the container lies, not from within it. One that
    /// spells the name of a part has most likely got its mode by mistake.
    fn external_link(&self, source: Option<&PartName>, target: &str) -> Link<PartId> {
        let from = source.cloned().unwrap_or_else(crate::naming::names::at_root);
        match resolve(&from, target, |name, how| self.graph.names().find(name, how)) {
            link @ (Link::Inside { quirk: None, .. } | Link::Outside(Outside::Url)) => link,
            _ => Link::Outside(Outside::Machine),
        }
    }
}
