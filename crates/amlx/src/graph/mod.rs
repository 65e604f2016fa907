//! The reference graph: parts, and where each of their references leads.
//!
//! A container, an unpacked folder and loose files all become a [`Graph`], so that no two commands
//! can disagree about them. It is a value: nothing here reads a file or knows how one is found.

mod amendments;
pub(crate) mod classes;
mod declared;
mod embedded;
pub(crate) mod inheritance;
mod kind;
pub(crate) mod libraries;
mod node;
mod part_scan;
mod related;
mod roles;
mod surroundings;

use std::collections::HashSet;
use std::convert::Infallible;
use std::ops::{Index, IndexMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use amendments::{Amendments, RelationshipEdit, RelationshipKey, RelationshipTargets};
pub(crate) use declared::{declared_roles, has_package_xml};
pub(crate) use embedded::{Embedded, Shortfall, outside_location};
pub(crate) use kind::{PackageKind, known_format, service_parts};
pub(crate) use node::{EditState, Node, Origin};

use opc::{Content, Findings, Package};
pub(crate) use part_scan::{PartScan, ScanFindings};
pub(crate) use related::Related;
pub(crate) use surroundings::{Surroundings, Withheld};

use crate::naming::names::{Names, PartId};
use crate::naming::resolve::{Link, Match, Quirk, resolve};
use crate::scan::{Depth, Document, Symbol};

use crate::{Limits, PartName, Position};

/// The Target of an external relationship of an AutomationML type.
#[derive(Debug)]
pub(crate) struct ExternalTarget {
    /// The relationships part.
    pub part: PartName,
    pub position: Position,
    pub value: String,
    pub link: Link<PartId>,
}

/// An internal relationship whose Target the package lacks.
#[derive(Debug)]
struct Dangling {
    source: Option<PartName>,
    target: Option<PartName>,
}

#[derive(Debug)]
pub(crate) struct Graph {
    /// `None` for loose files. Its parts are the first nodes, in the same order.
    package: Option<Arc<Package>>,
    kind: PackageKind,
    /// Whether it stands for an archive, and that one's file name if it has any.
    archive: Option<PathBuf>,
    nodes: Vec<Node>,
    names: Names,
    external_targets: Vec<ExternalTarget>,
    /// As the package was read. A part that is removed later takes its relationships along.
    dangling: Vec<Dangling>,
    /// The names that those lead to.
    once_related: HashSet<PartName>,
    /// What finding, reading and scanning the parts has shown.
    findings: Findings,
    surroundings: Surroundings,
    depth: Depth,
    limits: Limits,
    is_rearranged: bool,
    embedded: Embedded,
    amendments: Amendments,
}

/// Looking at it.
impl Graph {
    pub fn package(&self) -> Option<&Package> {
        self.package.as_deref()
    }

    pub fn has_package_xml(&self) -> bool {
        self.package().is_some_and(has_package_xml)
    }

    /// Whether it is an OPC package of another format, such as a `.docx` file.
    pub fn is_foreign(&self) -> bool {
        self.kind == PackageKind::Foreign
    }

    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// The name of the archive's file, unless it is a stream.
    pub fn file_name(&self) -> Option<&Path> {
        self.archive.as_deref().filter(|name| !name.as_os_str().is_empty())
    }

    /// All parts by their ids, removed ones too.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn external_targets(&self) -> &[ExternalTarget] {
        &self.external_targets
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    pub fn surroundings(&self) -> &Surroundings {
        &self.surroundings
    }

    /// How much the scans have found out.
    pub fn depth(&self) -> Depth {
        self.depth
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn embedded(&self) -> &Embedded {
        &self.embedded
    }

    pub fn amendments(&self) -> &Amendments {
        &self.amendments
    }

    /// Whether a relationship named a missing part when the package was read.
    pub fn had_missing_targets(&self) -> bool {
        !self.once_related.is_empty()
    }

    /// Whether a value may no longer lead where its link does.
    pub fn is_rearranged(&self) -> bool {
        self.is_rearranged
    }

    /// Resolves a value against the parts there are.
    pub fn resolve_known(&self, from: &PartName, value: &str) -> Link<PartId> {
        resolve(from, value, |name, how| self.names.find(name, how))
    }

    /// Where a value of a document leads among the parts there are.
    pub fn resolve_value(
        &self,
        from: &PartName,
        document: &Document,
        symbol: Symbol,
    ) -> Link<PartId> {
        let Ok(link) =
            document.link_by(symbol, |uri| Ok::<_, Infallible>(self.resolve_known(from, uri)));
        link
    }

    /// The link for a value, given where a lenient reading has led it. If the file that it strictly names is
    /// known to have been left out or lost, a namesake does not stand in for that.
    pub fn unless_lost(&self, from: &PartName, uri: &str, link: Link<PartId>) -> Link<PartId> {
        if link.quirk().is_none_or(|quirk| quirk == Quirk::Redirected) {
            return link;
        }
        let strict = resolve(from, uri, |_, _| None);
        let is_lost = |name: &PartName| {
            self.names.find(name, Match::Folded).is_none()
                && self.names.get(name).is_none()
                && (self.surroundings.withheld.contains_key(name)
                    || self.once_related.contains(name))
        };
        if strict.expected().is_some_and(is_lost) { strict } else { link }
    }

    /// What internal relationships name in vain; `None` for a Target that is no name at all.
    pub fn dangling_targets(&self) -> impl Iterator<Item = Option<&PartName>> {
        let is_there = |name: &PartName| self.names.get(name).is_some();
        let still_dangling = self.dangling.iter().filter(move |Dangling { source, target }| {
            source.as_ref().is_none_or(is_there) && !target.as_ref().is_some_and(is_there)
        });
        still_dangling.map(|one| one.target.as_ref())
    }

    /// The parts that are shorter than a document says, each with the size that it should have.
    pub fn cut_short(&self) -> impl Iterator<Item = (PartId, u64)> {
        self.live().flat_map(|(_, node)| self.cut_short_for(node))
    }

    /// The same for one document.
    pub fn cut_short_for<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = (PartId, u64)> {
        let sizes = node.document().into_iter().flat_map(|document| &document.rare_details().sizes);
        let stated = sizes.filter_map(|&(value, size)| Some((node.target_of(value)?, size)));
        stated.filter(|&(id, size)| self.nodes[id].content.size() < size)
    }

    pub fn has_entry_point(&self) -> bool {
        self.live().any(|(_, node)| node.is_entry_point)
    }

    /// The parts that have not been removed.
    pub fn live(&self) -> impl Iterator<Item = (PartId, &Node)> + Clone {
        self.nodes.iter().enumerate().filter(|(_, node)| !node.is_removed())
    }

    /// For each part, whether a reference of any kind in another part leads to it.
    pub fn referred_to(&self) -> Vec<bool> {
        self.reached_from_others(Node::targets)
    }

    /// For each part, whether another part cannot do without it.
    pub fn needed_by_others(&self) -> Vec<bool> {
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
    pub fn content_labelled(&self, label: &str) -> Option<Content> {
        let node = PartName::new(label).ok().and_then(|name| self.names.get(&name));
        node.map(|id| self.nodes[id].content.clone())
            .or_else(|| self.package.as_ref()?.content_labelled(label))
    }
}

/// Building and changing it, for the loader and the editor.
impl Graph {
    pub fn new(depth: Depth, limits: Limits) -> Self {
        Self {
            package: None,
            kind: PackageKind::Plain,
            archive: None,
            nodes: Vec::new(),
            names: Names::default(),
            external_targets: Vec::new(),
            dangling: Vec::new(),
            once_related: HashSet::new(),
            findings: Findings::new(&limits),
            surroundings: Surroundings::default(),
            depth,
            limits,
            is_rearranged: false,
            embedded: Embedded::default(),
            amendments: Amendments::default(),
        }
    }

    pub fn set_package(&mut self, package: Arc<Package>) {
        self.nodes.reserve(package.parts().len());
        self.names.reserve(package.parts().len());
        let is_there = |name: &PartName| package.part(name).is_some() || name.is_package_xml();
        for (source, one) in package.all_relationships() {
            if !one.is_external() && !one.target_part().is_some_and(is_there) {
                self.dangling
                    .push(Dangling { source: source.cloned(), target: one.target_part().cloned() });
            }
        }
        self.once_related =
            self.dangling.iter().filter_map(|dangling| dangling.target.clone()).collect();
        self.package = Some(package);
    }

    /// `file_name` is empty for a stream.
    pub fn set_archive(&mut self, file_name: PathBuf) {
        self.archive = Some(file_name);
    }

    /// For a container that has lost all that tells it from a package of another format.
    pub fn deny_foreign(&mut self) {
        if self.is_foreign() {
            self.kind = PackageKind::Container;
        }
    }

    pub fn set_embedded(&mut self, embedded: Embedded) {
        self.embedded = embedded;
    }

    pub fn set_rearranged(&mut self) {
        self.is_rearranged = true;
    }

    pub fn push(&mut self, node: Node) -> PartId {
        let id = self.nodes.len();
        self.names.insert(&node.name, id);
        self.nodes.push(node);
        id
    }

    pub fn remove(&mut self, id: PartId) {
        self.names.remove(&self.nodes[id].name, id);
        self.nodes[id].state = EditState::Removed;
    }

    /// Renames parts all at once, so that one may take a name that another gives up.
    pub fn rename(&mut self, renames: &[(PartId, PartName)]) {
        for (id, _) in renames {
            self.names.remove(&self.nodes[*id].name, *id);
        }
        for (id, name) in renames {
            let node = &mut self.nodes[*id];
            let former = std::mem::replace(&mut node.name, name.clone());
            node.former_name.get_or_insert(former);
            self.names.insert(name, *id);
        }
        self.is_rearranged |= !renames.is_empty();
    }

    pub fn links_mut(&mut self) -> impl Iterator<Item = &mut Link<PartId>> {
        self.nodes.iter_mut().flat_map(|node| &mut node.links)
    }

    pub fn external_targets_mut(&mut self) -> &mut Vec<ExternalTarget> {
        &mut self.external_targets
    }

    /// Makes an internal relationship of each external one whose Target leads to a part.
    pub fn redirect_external_targets(&mut self) {
        for external in &mut self.external_targets {
            if let Link::Inside { quirk, .. } = &mut external.link {
                *quirk = Some(Quirk::Redirected);
            }
        }
    }

    pub fn amendments_mut(&mut self) -> &mut Amendments {
        &mut self.amendments
    }

    pub fn findings_mut(&mut self) -> &mut Findings {
        &mut self.findings
    }

    pub fn surroundings_mut(&mut self) -> &mut Surroundings {
        &mut self.surroundings
    }

    /// Frees a large graph on another thread, since that takes a tenth of the time of building it.
    /// Not on Windows, which cannot replace a file that is still open.
    pub fn discard(self) {
        const MANY: usize = 1000;
        if self.nodes.len() > MANY && rayon::current_num_threads() > 1 && !cfg!(windows) {
            rayon::spawn(move || drop(self));
        }
    }

    pub fn into_nodes(self) -> Vec<Node> {
        self.nodes
    }
}

impl Index<PartId> for Graph {
    type Output = Node;

    fn index(&self, id: PartId) -> &Node {
        &self.nodes[id]
    }
}

impl IndexMut<PartId> for Graph {
    fn index_mut(&mut self, id: PartId) -> &mut Node {
        &mut self.nodes[id]
    }
}
