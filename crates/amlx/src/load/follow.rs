//! Resolving the references of documents, and adding the files that they find to the graph.

use foldhash::HashMap;
use opc::Content;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::disk::{Disk, Lookup};
use super::maps::{RootedReference, is_web_address, seen_from_base};
use super::waves::Scanner;
use crate::graph::{Graph, Withheld};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, is_rooted, resolve, split_fragment, unquoted};
use crate::scan::{Document, RawReference, Symbol};
use crate::{Notice, PartName, ReadOptions, ReferenceKind, Result};

/// A parallel task resolves at least this many values, so that it is worth starting.
const VALUES_PER_TASK: usize = 256;

/// Follows references to parts and to files on disk. Each file that it finds joins the next wave of the scanner.
pub(super) struct Follower<'a> {
    pub graph: &'a mut Graph,
    pub disk: &'a mut Disk,
    pub scanner: &'a mut Scanner,
    pub options: &'a ReadOptions,
    /// The notices about references that could have been read in another way.
    pub other_readings: &'a mut Vec<Notice>,
}

/// A cache of the links of values in one folder. Thousands of meshes may share a few textures.
#[derive(Default)]
struct LinkCache {
    folder: String,
    links: HashMap<String, Link<PartId>>,
}

impl LinkCache {
    const CAPACITY: usize = 256;

    /// Returns the cached link of a value, or else calls `follow`.
    fn link(
        &mut self,
        from: &PartName,
        value: &str,
        follow: impl FnOnce() -> Result<Link<PartId>>,
    ) -> Result<Link<PartId>> {
        if self.folder != from.folder() {
            *self = Self { folder: from.folder().to_owned(), links: Default::default() };
        }
        if let Some(link) = self.links.get(value) {
            return Ok(link.clone());
        }
        let link = follow()?;
        if self.links.len() < Self::CAPACITY {
            self.links.insert(value.to_owned(), link.clone());
        }
        Ok(link)
    }
}

impl Follower<'_> {
    /// Resolves those values of the given parts that do not lead to a part yet.
    pub fn link_all(&mut self, ids: Vec<PartId>) -> Result<()> {
        if self.disk.is_empty() {
            let links: Vec<_> =
                ids.par_iter().map(|&id| links_among_parts(self.graph, id)).collect();
            for (id, links) in ids.into_iter().zip(links) {
                self.graph[id].links = links;
            }
            return Ok(());
        }
        let mut cache = LinkCache::default();
        for id in ids {
            self.link_part(id, &mut cache)?;
        }
        Ok(())
    }

    /// Applies the maps to the Targets of external relationships.
    pub fn map_external_targets(&mut self) -> Result<()> {
        for index in 0..self.graph.external_targets().len() {
            let target = &self.graph.external_targets()[index];
            let part = target.part.clone();
            let value = target.value.clone();
            if let Some(link) = self.follow_map(&part, &value)? {
                self.graph.external_targets_mut()[index].link = link;
            }
        }
        Ok(())
    }

    fn link_part(&mut self, id: PartId, cache: &mut LinkCache) -> Result<()> {
        // The document leaves its node for a while, since following a reference may add nodes.
        let Some(document) = self.graph[id].scan.document.take() else { return Ok(()) };
        let from = self.graph[id].name.clone();
        let mut links = std::mem::take(&mut self.graph[id].links);
        links.reserve_exact(document.value_count().saturating_sub(links.len()));
        links.resize(document.value_count(), Link::NotAFile);
        let mut is_done: SmallVec<[bool; 16]> =
            links.iter().map(|link| link.file().is_some()).collect();

        // A version link brings in no file. It comes last, since another reference may need the same value.
        let is_version_link =
            |reference: &&RawReference| reference.kind == ReferenceKind::VersionLink;
        let others = document.references.iter().filter(|reference| !is_version_link(reference));
        let version_links = document.references.iter().filter(is_version_link);
        for reference in others.chain(version_links) {
            let index = reference.value as usize;
            if !is_done[index] {
                is_done[index] = true;
                links[index] = self.link_reference(&from, &document, reference, cache)?;
            }
        }
        let node = &mut self.graph[id];
        node.scan.document = Some(document);
        node.links = links;
        Ok(())
    }

    fn link_reference(
        &mut self,
        from: &PartName,
        document: &Document,
        reference: &RawReference,
        cache: &mut LinkCache,
    ) -> Result<Link<PartId>> {
        let link = if reference.kind == ReferenceKind::VersionLink {
            self.graph.resolve_value(from, document, reference.value)
        } else {
            document
                .link_by(reference.value, |uri| cache.link(from, uri, || self.follow(from, uri)))?
        };
        if link.quirk().is_none() {
            return Ok(link);
        }
        Ok(self.graph.unless_lost(from, &document.uri(reference.value), link))
    }

    /// Resolves a value, and adds the file that it names.
    fn follow(&mut self, from: &PartName, value: &str) -> Result<Link<PartId>> {
        let beyond_mount = self.disk.maps.leave_mount(from, value);
        if let Some(link) = self.follow_to(beyond_mount, from, Quirk::Redirected)? {
            return Ok(link);
        }
        if is_rooted(value)
            && let Some(link) = self.follow_from_own_root(from, value)?
        {
            return Ok(link);
        }
        let link = self.resolve_on_disk(from, value, "/")?;
        if let Some(target) = link.file() {
            if is_rooted(value) {
                self.note_other_root(from, value, target)?;
            }
            // A mount exists only in the container. A path that crosses its border by the text alone meets
            // a file that was not at that place where the document comes from.
            let name = &self.graph[target].name;
            if self.disk.maps.mount_of(from) != self.disk.maps.mount_of(name) {
                self.other_readings.push(Notice::substitute(from, name));
            }
            return Ok(link);
        }
        Ok(self.follow_elsewhere(from, value)?.unwrap_or(link))
    }

    /// Tries the maps, and then the value as a path on this machine.
    pub(super) fn follow_elsewhere(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        if let Some(link) = self.follow_map(from, value)? {
            return Ok(Some(link));
        }
        self.follow_to(self.disk.maps.absolute(value), from, Quirk::AbsolutePath)
    }

    /// Follows a value into a mapped folder. Returns `None` if no map applies or the file is not there.
    fn follow_map(&mut self, from: &PartName, value: &str) -> Result<Option<Link<PartId>>> {
        let maps = &self.disk.maps;
        // A relative reference means a place, which its text gives only together with its document's folder.
        let from_base = seen_from_base(from, value);
        let by_place = from_base.as_ref().and_then(|from_base| maps.apply(from_base));
        let is_by_text_alone = from_base.is_some() && by_place.is_none() && from.folder() != "/";
        let Some((folder, place)) = by_place.or_else(|| maps.apply(value)) else { return Ok(None) };
        let link = self.follow_to(place, from, Quirk::Redirected)?;
        let Some(file) = link.as_ref().and_then(Link::file) else {
            self.graph.surroundings_mut().mapped_but_missing.insert(value.to_owned(), folder);
            return Ok(link);
        };
        if is_by_text_alone {
            self.other_readings.push(Notice::substitute(from, &self.graph[file].name));
        }
        if is_web_address(value) {
            let name = self.graph[file].name.clone();
            let address = split_fragment(unquoted(value)).0.to_owned();
            self.graph.surroundings_mut().addresses.entry(name).or_default().insert(address);
        }
        Ok(link)
    }

    /// Links to a file that a reference finds only on this machine, so that the reference has to be rewritten.
    fn follow_to(
        &mut self,
        place: Option<RootedReference>,
        from: &PartName,
        quirk: Quirk,
    ) -> Result<Option<Link<PartId>>> {
        let Some(RootedReference { mount, reference }) = place else { return Ok(None) };
        let Link::Inside { file, fragment, .. } = self.resolve_on_disk(from, &reference, &mount)?
        else {
            return Ok(None);
        };
        self.graph.set_rearranged();
        Ok(Some(Link::Inside { file, fragment, quirk: Some(quirk) }))
    }

    /// Resolves a value among the parts and files whose names start with `within`.
    pub(super) fn resolve_on_disk(
        &mut self,
        from: &PartName,
        value: &str,
        within: &str,
    ) -> Result<Link<PartId>> {
        let mut failure = None;
        let link = resolve(from, value, |name, how| {
            if !name.as_str().starts_with(within) {
                return None;
            }
            match self.find_or_take(name, how) {
                Ok(found) => found,
                Err(error) => {
                    failure = Some(error);
                    None
                }
            }
        });
        match failure {
            Some(error) => Err(error),
            None => Ok(link),
        }
    }

    /// Returns the part of this name with its real name. A file on disk becomes a part first.
    fn find_or_take(&mut self, name: &PartName, how: Match) -> Result<Option<(PartId, PartName)>> {
        let in_graph = self.graph.names().find(name, how);
        // A part in another letter case may hide a second file that is spelt as asked.
        if let Some((_, real_name)) = &in_graph
            && (how == Match::Folded || real_name.as_str() == name.as_str())
        {
            return Ok(in_graph);
        }
        let (real_name, content) = match self.disk.find(name, how)? {
            Lookup::File { name, content } => (name, content),
            Lookup::Withheld(reason) => {
                self.graph.surroundings_mut().withheld.insert(name.clone(), reason);
                return Ok(in_graph);
            }
            Lookup::Absent => return Ok(in_graph),
        };
        if self.disk.exclude.matches(&real_name.to_path()) {
            // The file is not packed, but the project still needs it, so it must not be the output.
            if let Some(path) = content.path() {
                self.options.require_no_output(&Content::from_file(path)?)?;
            }
            self.graph.surroundings_mut().withheld.insert(name.clone(), Withheld::Excluded);
            return Ok(in_graph);
        }
        if self.graph.package().is_some() {
            if real_name.is_package_xml() {
                return Ok(None);
            }
            // An unpacked package may know the same file under another spelling.
            let similar = self.graph.names().find(&real_name, Match::Folded);
            let same_file = similar.filter(|(_, stored)| stored.to_path() == real_name.to_path());
            if let Some(part) = same_file.or(in_graph) {
                return Ok(Some(part));
            }
        }
        let id = self.scanner.take_file(self.graph, real_name.clone(), content)?;
        Ok(Some((id, real_name)))
    }
}

/// Resolves the values of a part among the parts alone. No file can join the graph, so this runs in parallel.
fn links_among_parts(graph: &Graph, id: PartId) -> Vec<Link<PartId>> {
    let node = &graph[id];
    let Some(document) = node.document() else { return Vec::new() };
    let mut is_referenced: SmallVec<[bool; 16]> =
        SmallVec::from_elem(false, document.value_count());
    for reference in &document.references {
        is_referenced[reference.value as usize] = true;
    }
    let link = |index: usize| {
        if let Some(linked @ Link::Inside { .. }) = node.links.get(index) {
            return linked.clone();
        }
        if !is_referenced[index] {
            return Link::NotAFile;
        }
        let link = graph.resolve_value(&node.name, document, index as Symbol);
        graph.unless_lost(&node.name, &document.uri(index as Symbol), link)
    };
    let mut links = Vec::with_capacity(is_referenced.len());
    links.par_extend(
        (0..is_referenced.len()).into_par_iter().with_min_len(VALUES_PER_TASK).map(link),
    );
    links
}
