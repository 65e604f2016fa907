//! The reference graph: parts, and where each of their references leads.
//!
//! A container, an unpacked folder and loose files all become a [`Graph`], so that no two commands
//! can disagree about them. A graph is a value: nothing here reads a file or knows how one is found.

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

pub(crate) use amendments::{
    Amendments, GivenRelationship, RelationshipEdit, RelationshipKey, RelationshipTargets,
};
pub(crate) use declared::{declared_roles, has_package_xml};
pub(crate) use embedded::{Embedded, EmbeddedNeeds, outside_location};
pub(crate) use kind::{PackageKind, known_format, service_parts};
pub(crate) use node::{EditState, Node, Origin};

use opc::toolkit::Findings;
use opc::{Content, Package};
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
    /// The relationships part that holds the relationship.
    pub part: PartName,
    pub position: Position,
    pub value: String,
    pub link: Link<PartId>,
}

/// An internal relationship whose Target is missing from the package.
#[derive(Debug)]
struct Dangling {
    source: Option<PartName>,
    target: Option<PartName>,
}

/// The parts of a container or a project, and the links between them.
#[derive(Debug)]
pub(crate) struct Graph {
    /// `None` for loose files. The parts of the package are the first nodes, in the same order.
    package: Option<Arc<Package>>,
    kind: PackageKind,
    /// The file name of the archive that the graph stands for. It is empty for a stream, and `None` for a folder.
    archive: Option<PathBuf>,
    nodes: Vec<Node>,
    names: Names,
    external_targets: Vec<ExternalTarget>,
    /// The dangling relationships of the package as it was read. A part that is removed later adds
    /// none, since the relationships to that part go with it.
    dangling: Vec<Dangling>,
    /// The names of the missing parts that the dangling relationships lead to.
    missing_targets: HashSet<PartName>,
    /// The findings from listing, reading and scanning the parts.
    findings: Findings,
    surroundings: Surroundings,
    depth: Depth,
    limits: Limits,
    /// Whether the text of a reference may no longer lead where its link does.
    is_rearranged: bool,
    embedded: Embedded,
    amendments: Amendments,
}

/// The methods that read the graph.
impl Graph {
    pub fn package(&self) -> Option<&Package> {
        self.package.as_deref()
    }

    pub fn has_package_xml(&self) -> bool {
        self.package().is_some_and(has_package_xml)
    }

    /// Whether this is an OPC package of another format, such as a `.docx` file.
    pub fn is_foreign(&self) -> bool {
        self.kind == PackageKind::Foreign
    }

    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Returns the name of the archive's file. A stream has none.
    pub fn file_name(&self) -> Option<&Path> {
        self.archive.as_deref().filter(|name| !name.as_os_str().is_empty())
    }

    /// Returns all parts by their ids, including the removed parts.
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

    /// Returns how much the scans have looked for.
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
        !self.missing_targets.is_empty()
    }

    /// Whether the text of a reference may no longer lead where its link does.
    pub fn is_rearranged(&self) -> bool {
        self.is_rearranged
    }

    /// Resolves a value among the parts of the graph. No file is looked for.
    pub fn resolve_known(&self, from: &PartName, value: &str) -> Link<PartId> {
        resolve(from, value, |name, how| self.names.find(name, how))
    }

    /// As [`resolve_known`](Self::resolve_known), for a value in a document.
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

    /// Returns `link`, unless a lenient reading has led it to another part in place of a lost file.
    ///
    /// A file is lost if the value names it exactly, and it is known to be left out or deleted. The
    /// result is then the link to that missing file.
    pub fn unless_lost(&self, from: &PartName, uri: &str, link: Link<PartId>) -> Link<PartId> {
        if link.quirk().is_none_or(|quirk| quirk == Quirk::Redirected) {
            return link;
        }
        let strict = resolve(from, uri, |_, _| None);
        let is_lost = |name: &PartName| {
            self.names.find(name, Match::Folded).is_none()
                && self.names.get(name).is_none()
                && (self.surroundings.withheld.contains_key(name)
                    || self.missing_targets.contains(name))
        };
        if strict.expected().is_some_and(is_lost) { strict } else { link }
    }

    /// Returns the missing parts that internal relationships name. `None` stands for a Target that is no part name.
    pub fn dangling_targets(&self) -> impl Iterator<Item = Option<&PartName>> {
        let is_there = |name: &PartName| self.names.get(name).is_some();
        let still_dangling = self.dangling.iter().filter(move |Dangling { source, target }| {
            source.as_ref().is_none_or(is_there) && !target.as_ref().is_some_and(is_there)
        });
        still_dangling.map(|dangling| dangling.target.as_ref())
    }

    /// Returns the parts that are shorter than a document says, each with the size that it should have.
    pub fn cut_short(&self) -> impl Iterator<Item = (PartId, u64)> {
        self.live().flat_map(|(_, node)| self.cut_short_for(node))
    }

    /// As [`cut_short`](Self::cut_short), for the sizes that one document states.
    pub fn cut_short_for<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = (PartId, u64)> {
        let sizes = node.document().map_or(&[][..], |document| &document.rare_details().sizes);
        let stated = sizes.iter().filter_map(|&(value, size)| Some((node.target_of(value)?, size)));
        stated.filter(|&(id, size)| self.nodes[id].content.size() < size)
    }

    pub fn has_entry_point(&self) -> bool {
        self.live().any(|(_, node)| node.is_entry_point)
    }

    /// Returns the parts that have not been removed.
    pub fn live(&self) -> impl Iterator<Item = (PartId, &Node)> + Clone {
        self.nodes.iter().enumerate().filter(|(_, node)| !node.is_removed())
    }

    /// Says for each part whether a reference of any kind in another part leads to it.
    pub fn referred_to(&self) -> Vec<bool> {
        self.reached_from_others(Node::targets)
    }

    /// Says for each part whether another part cannot do without it.
    pub fn needed_by_others(&self) -> Vec<bool> {
        self.reached_from_others(Node::needs)
    }

    fn reached_from_others<'a, Targets: Iterator<Item = PartId>>(
        &'a self,
        targets: impl Fn(&'a Node) -> Targets,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.nodes.len()];
        for (id, node) in self.live() {
            for target in targets(node) {
                if target != id {
                    is_reached[target] = true;
                }
            }
        }
        is_reached
    }

    /// Returns the content of the part or the package XML that a finding calls `label`.
    pub fn content_labelled(&self, label: &str) -> Option<Content> {
        if let Ok(name) = PartName::new(label)
            && let Some(id) = self.names.get(&name)
        {
            return Some(self.nodes[id].content.clone());
        }
        self.package()?.content_labelled(label)
    }
}

/// The methods with which the loader and the editor build and change the graph.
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
            missing_targets: HashSet::new(),
            findings: Findings::new(&limits),
            surroundings: Surroundings::default(),
            depth,
            limits,
            is_rearranged: false,
            embedded: Embedded::default(),
            amendments: Amendments::default(),
        }
    }

    /// Sets the package that the first nodes come from, and notes its dangling relationships.
    pub fn set_package(&mut self, package: Arc<Package>) {
        self.nodes.reserve(package.parts().len());
        self.names.reserve(package.parts().len());
        let is_there = |name: &PartName| package.part(name).is_some() || name.is_package_xml();
        for (source, relationship) in package.all_relationships() {
            let target = relationship.target_part();
            if !relationship.is_external() && !target.is_some_and(is_there) {
                self.dangling.push(Dangling { source: source.cloned(), target: target.cloned() });
            }
        }
        self.missing_targets =
            self.dangling.iter().filter_map(|dangling| dangling.target.clone()).collect();
        self.package = Some(package);
    }

    /// Drops the package, so that its file is closed as soon as no part needs it.
    pub fn forget_package(&mut self) {
        self.package = None;
    }

    /// Notes that the graph stands for an archive. `file_name` is empty for a stream.
    pub fn set_archive(&mut self, file_name: PathBuf) {
        self.archive = Some(file_name);
    }

    /// Makes the graph count as a container, although an edit has removed all that shows it to be one.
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

    /// Frees a large graph on another thread, since freeing takes a tenth of the time of building.
    /// On Windows the graph is freed at once, since a file that is still open cannot be replaced there.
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
