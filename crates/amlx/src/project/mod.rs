//! The reference graph: parts, and where each of their references leads.
//!
//! A container, an unpacked folder and loose files all become a [`Project`], so that no two commands
//! can disagree about them.

mod disk;
mod explore;
mod inputs;
mod load;
mod maps;
mod node;
mod rearrange;
mod roles;
mod suggest;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use opc::internal::Findings;
use opc::{Content, Package};

pub(crate) use load::{Loose, Reading, wrapping_folder};
pub(crate) use node::Node;

use crate::declared::has_package_xml;
use crate::names::{Names, PartId};
use crate::pattern::names_meant;
use crate::resolve::Link;
use crate::scan::Depth;
use crate::{
    Part, PartName, Position, ReadOptions, Reference, ReferenceKind, Result, Rule, Target, Verdict,
    rules,
};
use disk::Disk;

/// The faults that leave bytes lost, or leave it unclear which bytes a name stands for.
pub(crate) const UNREADABLE: [Rule; 3] =
    [opc::rules::CORRUPT_ITEM, opc::rules::DUPLICATE_ITEM, opc::rules::UNSUPPORTED_ITEM];

/// The Target of an external relationship of an AutomationML type.
#[derive(Debug)]
pub(crate) struct ExternalTarget {
    /// The relationships part.
    pub part: PartName,
    pub position: Position,
    pub value: String,
    pub link: Link<PartId>,
}

/// A container, a folder or a loose document, with every part scanned and every reference resolved.
///
/// ```
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/faulty-cell");
/// let project = amlx::Project::open(path, &Default::default())?;
/// let missing = project.references().filter(|one| one.status() == amlx::Status::Missing);
/// assert!(missing.count() > 0);
/// assert_eq!(project.verdict(), amlx::Verdict::Incomplete);
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug)]
pub struct Project {
    pub(crate) path: PathBuf,
    /// `None` for loose files. Its parts are the first nodes, in the same order.
    pub(crate) package: Option<Arc<Package>>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) names: Names,
    pub(crate) external_targets: Vec<ExternalTarget>,
    /// What reading and scanning found.
    pub(crate) findings: Findings,
    pub(crate) options: ReadOptions,
    /// Whether a value may no longer lead where its link does.
    pub(crate) is_rearranged: bool,
    disk: Disk,
    unscanned: Vec<PartId>,
    /// What has counted against the limits so far.
    total_size: u64,
    references: AtomicU64,
}

impl Project {
    /// Reads a container, a folder, or a document with all that it needs.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::load(path.as_ref(), options, Reading { depth: Depth::Everything, compressor: None })
    }

    /// The parts, with roles that go by their content.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.live().map(|(_, node)| node.describe(self.package.is_some()))
    }

    /// Every reference, part by part and in the order of the text.
    pub fn references(&self) -> impl Iterator<Item = Reference<'_>> {
        let reference = |source, position, kind, value, link| Reference {
            source,
            position,
            kind,
            value,
            target: Target::new(value, link, |id: PartId| self.nodes[id].name.clone()),
        };
        let in_documents = self.live().flat_map(move |(_, node)| {
            node.mentions().map(move |(one, value, link)| {
                reference(&node.name, one.position, one.kind, value, link)
            })
        });
        let external = self.external_targets.iter();
        in_documents.chain(external.map(move |one| {
            reference(&one.part, one.position, ReferenceKind::Relationship, &one.value, &one.link)
        }))
    }

    /// The name that a person means by `text`: that of a part, or of one that is referred to in vain.
    pub fn find(&self, text: &str) -> Option<&PartName> {
        self.names.find_typed(text).map(|id| &self.nodes[id].name).or_else(|| {
            let meant: Vec<PartName> = names_meant(text).collect();
            self.live()
                .flat_map(|(_, node)| &node.links)
                .filter_map(Link::expected)
                .find(|name| meant.contains(name))
        })
    }

    /// Whether every part could be read to its end, so that all references are known.
    pub fn is_fully_scanned(&self) -> bool {
        !self.is_unreadable() && !self.findings.has(rules::MALFORMED_DOCUMENT)
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        if !self.is_fully_scanned() || !self.has_entry_point() {
            return Verdict::Damaged;
        }
        self.verdict_of_references()
    }

    /// The verdict, had nothing been damaged.
    pub(crate) fn verdict_of_references(&self) -> Verdict {
        let in_documents = self.live().flat_map(|(_, node)| node.needed_links());
        let by_links =
            in_documents.chain(self.external_targets.iter().map(|one| &one.link)).map(|link| {
                match link {
                    Link::Missing { .. } => Verdict::Incomplete,
                    Link::Outside(_) => Verdict::EnvironmentDependent,
                    Link::Inside { .. } | Link::NotAFile => Verdict::SelfContained,
                }
            });
        let dangling = self.dangling_targets().next().map(|_| Verdict::Incomplete);
        by_links.chain(dangling).min().unwrap_or(Verdict::SelfContained)
    }

    /// What internal relationships name in vain; `None` for a Target that is no name at all.
    pub(crate) fn dangling_targets(&self) -> impl Iterator<Item = Option<&PartName>> {
        let parts = self.package.iter().flat_map(|package| package.relationships_parts());
        let parts = parts.filter(|part| {
            part.source.as_ref().is_none_or(|source| self.names.get(source).is_some())
        });
        let internal = parts.flat_map(|part| &part.relationships).filter(|one| !one.is_external());
        // A part that has been removed takes its relationships along.
        let was_there =
            |name| self.package.as_ref().is_some_and(|package| package.part(name).is_some());
        let is_there =
            move |name| self.names.get(name).is_some() || was_there(name) || name.is_package_xml();
        internal.map(|one| one.target_part()).filter(move |target| !target.is_some_and(is_there))
    }

    pub(crate) fn is_unreadable(&self) -> bool {
        let mut all =
            self.package.iter().map(|package| package.tolerated()).chain([&self.findings]);
        all.any(|findings| UNREADABLE.iter().any(|&rule| findings.has(rule)))
    }

    pub(crate) fn has_entry_point(&self) -> bool {
        self.live().any(|(_, node)| node.is_entry_point)
    }

    /// Whether it is an OPC package of some other kind, such as a `.docx` file.
    pub(crate) fn is_foreign(&self) -> bool {
        self.has_package_xml()
            && self.live().all(|(_, node)| node.declared.role().is_none() && !node.role.is_caex())
    }

    pub(crate) fn has_package_xml(&self) -> bool {
        self.package.as_deref().is_some_and(has_package_xml)
    }

    pub(crate) fn is_archive(&self) -> bool {
        self.package.as_deref().is_some_and(Package::is_archive)
    }

    /// The parts that have not been removed.
    pub(crate) fn live(&self) -> impl Iterator<Item = (PartId, &Node)> + Clone {
        self.nodes.iter().enumerate().filter(|(_, node)| !node.is_removed)
    }

    /// For each part, whether a reference of any kind in another part leads to it.
    pub(crate) fn referred_to(&self) -> Vec<bool> {
        self.reached_from_others(Node::targets)
    }

    /// For each part, whether another part cannot do without it.
    pub(crate) fn needed_by_others(&self) -> Vec<bool> {
        self.reached_from_others(Node::needs)
    }

    fn reached_from_others<'a, Targets: Iterator<Item = PartId>>(
        &'a self,
        targets: impl Fn(&'a Node) -> Targets,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.nodes.len()];
        for (id, node) in self.live() {
            targets(node)
                .filter(|&target| target != id)
                .for_each(|target| is_reached[target] = true);
        }
        is_reached
    }

    /// The content of what a finding calls `label`.
    pub(crate) fn content_labelled(&self, label: &str) -> Option<Content> {
        let node = PartName::new(label).ok().and_then(|name| self.names.get(&name));
        node.map(|id| self.nodes[id].content.clone())
            .or_else(|| self.package.as_ref()?.content_labelled(label))
    }

    /// The folder that a map gives for a value.
    pub(crate) fn mapped_folder(&self, value: &str) -> Option<&Path> {
        maps::apply(&self.disk.maps, value).map(|(map, _)| map.folder.as_path())
    }

    /// The folder that stands for the package root, unless it is an archive.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.disk.base()
    }
}
