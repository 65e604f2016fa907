//! Resolving what the documents say, and taking in the files that this finds.

use foldhash::HashMap;
use opc::Content;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::Loader;
use super::disk::Lookup;
use super::maps::{Placed, is_web_address, seen_from_base};
use crate::graph::{Graph, Withheld};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, is_rooted, resolve, split_fragment, unquoted};
use crate::scan::{RawReference, Symbol};
use crate::{PartName, ReferenceKind, Result};

const VALUES_PER_TASK: usize = 256;

/// Where the last values from one folder have led. Thousands of meshes may share a few textures.
#[derive(Default)]
struct Recent {
    folder: String,
    links: HashMap<String, Link<PartId>>,
}

impl Recent {
    const MOST: usize = 256;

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
        if self.links.len() < Self::MOST {
            self.links.insert(value.to_owned(), link.clone());
        }
        Ok(link)
    }
}

impl Loader {
    /// Resolves again what did not lead to a part.
    pub fn relink(&mut self) -> Result<()> {
        self.link_all((0..self.graph.nodes().len()).collect())
    }

    /// Resolves those values of the parts that do not lead to a part yet.
    pub fn link_all(&mut self, ids: Vec<PartId>) -> Result<()> {
        if self.disk.is_empty() {
            let all: Vec<_> =
                ids.par_iter().map(|&id| links_among_parts(&self.graph, id)).collect();
            for (id, links) in ids.into_iter().zip(all) {
                self.graph[id].links = links;
            }
            return Ok(());
        }
        let mut recent = Recent::default();
        ids.into_iter().try_for_each(|id| self.link(id, &mut recent))
    }

    fn link(&mut self, id: PartId, recent: &mut Recent) -> Result<()> {
        let Some(document) = self.graph[id].scan.document.take() else { return Ok(()) };
        let (from, mut links) =
            (self.graph[id].name.clone(), std::mem::take(&mut self.graph[id].links));
        links.reserve_exact(document.value_count().saturating_sub(links.len()));
        links.resize(document.value_count(), Link::NotAFile);
        let mut is_done: SmallVec<[bool; 16]> =
            links.iter().map(|link| link.file().is_some()).collect();
        // A version link takes in no file, so it comes last, in case its value is needed too.
        let is_version_link = |one: &&RawReference| one.kind == ReferenceKind::VersionLink;
        let followed = document.references.iter().filter(|one| !is_version_link(one));
        for reference in followed.chain(document.references.iter().filter(is_version_link)) {
            let index = reference.value as usize;
            if !std::mem::replace(&mut is_done[index], true) {
                links[index] = match reference.kind {
                    ReferenceKind::VersionLink => {
                        self.graph.resolve_value(&from, &document, reference.value)
                    }
                    _ => document.link_by(reference.value, |uri| {
                        recent.link(&from, uri, || self.follow(&from, uri))
                    })?,
                };
                if links[index].quirk().is_some() {
                    links[index] = self.graph.unless_lost(
                        &from,
                        &document.uri(reference.value),
                        links[index].clone(),
                    );
                }
            }
        }
        let node = &mut self.graph[id];
        node.scan.document = Some(document);
        node.links = links;
        Ok(())
    }

    /// Resolves a value, and takes in the file that it names.
    fn follow(&mut self, from: &PartName, value: &str) -> Result<Link<PartId>> {
        if let Some(link) =
            self.follow_to(self.disk.maps.leave_mount(from, value), from, Quirk::Redirected)?
        {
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
        match self.follow_map(from, value)? {
            None => self.follow_to(self.disk.maps.absolute(value), from, Quirk::AbsolutePath),
            mapped => Ok(mapped),
        }
    }

    pub(super) fn follow_map(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        let maps = &self.disk.maps;
        let mapped = maps.apply(value).or_else(|| maps.apply(&seen_from_base(from, value)?));
        let Some((folder, place)) = mapped else { return Ok(None) };
        let link = self.follow_to(place, from, Quirk::Redirected)?;
        let surroundings = self.graph.surroundings_mut();
        match link.as_ref().and_then(Link::file) {
            None => _ = surroundings.mapped_but_missing.insert(value.to_owned(), folder),
            Some(file) if is_web_address(value) => {
                let name = self.graph[file].name.clone();
                let address = split_fragment(unquoted(value)).0.to_owned();
                self.graph.surroundings_mut().addresses.entry(name).or_default().insert(address);
            }
            Some(_) => {}
        }
        Ok(link)
    }

    /// The link to a file that a reference finds only here, and that has to be rewritten.
    fn follow_to(
        &mut self,
        place: Option<Placed>,
        from: &PartName,
        quirk: Quirk,
    ) -> Result<Option<Link<PartId>>> {
        let Some(Placed { mount, reference }) = place else { return Ok(None) };
        let Link::Inside { file, fragment, .. } = self.resolve_on_disk(from, &reference, &mount)?
        else {
            return Ok(None);
        };
        self.graph.set_rearranged();
        Ok(Some(Link::Inside { file, fragment, quirk: Some(quirk) }))
    }

    pub(super) fn resolve_on_disk(
        &mut self,
        from: &PartName,
        value: &str,
        within: &str,
    ) -> Result<Link<PartId>> {
        let mut failure = None;
        let link = resolve(from, value, |name, how| match name.as_str().starts_with(within) {
            true => self.find_or_take(name, how).map_err(|error| failure = Some(error)).ok()?,
            false => None,
        });
        failure.map_or(Ok(link), Err)
    }

    fn find_or_take(&mut self, name: &PartName, how: Match) -> Result<Option<(PartId, PartName)>> {
        let known = self.graph.names().find(name, how);
        // A hit in another letter case may hide a second file that is spelt as asked.
        if known
            .as_ref()
            .is_some_and(|(_, real)| how == Match::Folded || real.as_str() == name.as_str())
        {
            return Ok(known);
        }
        match self.disk.find(name, how)? {
            Lookup::File { name: real, content } if self.disk.exclude.matches(&real.to_path()) => {
                // It is not packed, but the project still needs it.
                if let Some(path) = content.path() {
                    self.options.require_no_output(&Content::from_file(path)?)?;
                }
                self.graph.surroundings_mut().withheld.insert(name.clone(), Withheld::Excluded);
                Ok(known)
            }
            Lookup::File { name, .. }
                if self.graph.package().is_some() && name.is_package_xml() =>
            {
                Ok(None)
            }
            Lookup::File { name, content } => {
                // An unpacked package may know the same file under another spelling.
                let same = || {
                    self.graph
                        .names()
                        .find(&name, Match::Folded)
                        .filter(|(_, real)| real.to_path() == name.to_path())
                };
                Ok(Some(match self.graph.package().and_then(|_| same().or(known)) {
                    Some(found) => found,
                    None => (self.take_file(name.clone(), content)?, name),
                }))
            }
            Lookup::Withheld(reason) => {
                self.graph.surroundings_mut().withheld.insert(name.clone(), reason);
                Ok(known)
            }
            Lookup::Absent => Ok(known),
        }
    }
}

/// The links of a part where there is no file to take in, so that all can be resolved side by side.
fn links_among_parts(graph: &Graph, id: PartId) -> Vec<Link<PartId>> {
    let node = &graph[id];
    let Some(document) = node.document() else { return Vec::new() };
    let mut is_referenced: SmallVec<[bool; 16]> =
        SmallVec::from_elem(false, document.value_count());
    for reference in &document.references {
        is_referenced[reference.value as usize] = true;
    }
    let link = |index: usize| match node.links.get(index) {
        Some(known @ Link::Inside { .. }) => known.clone(),
        _ if is_referenced[index] => {
            let link = graph.resolve_value(&node.name, document, index as Symbol);
            graph.unless_lost(&node.name, &document.uri(index as Symbol), link)
        }
        _ => Link::NotAFile,
    };
    let mut links = Vec::with_capacity(is_referenced.len());
    links.par_extend(
        (0..is_referenced.len()).into_par_iter().with_min_len(VALUES_PER_TASK).map(link),
    );
    links
}
