//! Growing the graph: scan the new parts in parallel, resolve what they say, and take in what that finds.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::BufRead;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use opc::Content;
use opc::internal::{Findings, quoted};
use rayon::prelude::*;

use super::disk::Lookup;
use super::{Node, Project, Reading, maps};
use crate::names::PartId;
use crate::resolve::{Link, Match, resolve};
use crate::scan::{Mention, Scan, scan};
use crate::{Finding, Limit, PartName, ReadOptions, ReferenceKind, Result};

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
            *self = Self { folder: from.folder().to_owned(), links: HashMap::new() };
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

impl Project {
    /// Adds a part that has yet to be scanned.
    pub(crate) fn insert(&mut self, node: Node) -> Result<PartId> {
        let id = self.nodes.len();
        self.options.limits.enforce(Limit::Parts, id as u64 + 1, || "the project".to_owned())?;
        self.names.insert(&node.name, id);
        self.nodes.push(node);
        self.unscanned.push(id);
        Ok(id)
    }

    /// Adds a file, unless it is there already.
    pub(super) fn take_file(&mut self, name: PartName, content: Content) -> Result<PartId> {
        match self.names.find(&name, Match::AsOpc) {
            Some((id, known)) if known.as_str() == name.as_str() => return Ok(id),
            Some((_, twin)) => {
                let message = format!(
                    "the files {} and {} have the same part name",
                    quoted(&twin.to_path()),
                    quoted(&name.to_path())
                );
                let finding = Finding::new(opc::rules::DUPLICATE_ITEM, message)
                    .with_help("Rename one of the two.");
                self.findings.push(finding.in_part(&name));
                return Ok(self.names.get(&twin).unwrap_or_default());
            }
            None => {}
        }
        self.insert(Node::new(name, content))
    }

    pub(crate) fn explore(&mut self, reading: Reading) -> Result<()> {
        while !self.unscanned.is_empty() {
            let mut wave = std::mem::take(&mut self.unscanned);
            wave.retain(|&id| !self.nodes[id].is_removed);
            self.measure(&wave)?;
            self.scan_all(&wave, reading)?;
            self.link_all(wave)?;
        }
        Ok(())
    }

    /// Asks for the sizes of the files that references have led to, all at once, and applies the limits.
    fn measure(&mut self, wave: &[PartId]) -> Result<()> {
        let unmeasured = |&id: &PartId| {
            let content = &self.nodes[id].content;
            Some(
                Content::from_file(content.path().filter(|_| content.size() == 0)?)
                    .map(|content| (id, content)),
            )
        };
        for (id, content) in
            wave.par_iter().filter_map(unmeasured).collect::<opc::Result<Vec<_>>>()?
        {
            self.nodes[id].content = content;
        }
        for node in wave.iter().map(|&id| &self.nodes[id]) {
            let (size, limits) = (node.content.size(), &self.options.limits);
            self.total_size = self.total_size.saturating_add(size);
            limits
                .enforce(Limit::PartSize, size, || format!("`{}`, of {size} bytes,", node.name))?;
            limits.enforce(Limit::TotalSize, self.total_size, || "the project".to_owned())?;
        }
        Ok(())
    }

    fn scan_all(&mut self, wave: &[PartId], reading: Reading) -> Result<()> {
        let mut wave = wave.to_vec();
        // The largest first, so that no core is left alone with one at the end.
        wave.sort_by_key(|&id| Reverse(self.nodes[id].content.size()));
        let (nodes, options, findings) =
            (&self.nodes, &self.options, Mutex::new(&mut self.findings));
        options.progress.expect(wave.iter().map(|&id| nodes[id].content.size()).sum());
        let keep = |found: Findings| {
            if !found.is_empty() {
                findings.lock().unwrap_or_else(PoisonError::into_inner).merge(found);
            }
        };
        let references = &self.references;
        let scan_one = |&id: &PartId| match read(&nodes[id], reading, options) {
            Ok((content, Scan { kind, document, findings })) => {
                keep(findings);
                let weight =
                    document.as_ref().map_or(0, |document| document.weight(&nodes[id].name));
                options.limits.enforce(
                    Limit::References,
                    references.fetch_add(weight, Relaxed) + weight,
                    || "the project".to_owned(),
                )?;
                Ok((id, content, Some(kind), document))
            }
            Err(error) => {
                let mut damage = Findings::new(&options.limits);
                damage.push(Finding::from_damage(error)?.in_part(&nodes[id].name));
                keep(damage);
                Ok((id, nodes[id].content.clone(), None, None))
            }
        };
        for (id, content, kind, document) in
            wave.par_iter().with_max_len(1).map(scan_one).collect::<Result<Vec<_>>>()?
        {
            let node = &mut self.nodes[id];
            (node.content, node.kind, node.document) = (content, kind, document);
        }
        Ok(())
    }

    /// Resolves those values of the parts that do not lead to a part yet.
    pub(super) fn link_all(&mut self, ids: impl IntoIterator<Item = PartId>) -> Result<()> {
        let mut recent = Recent::default();
        ids.into_iter().try_for_each(|id| self.link(id, &mut recent))
    }

    fn link(&mut self, id: PartId, recent: &mut Recent) -> Result<()> {
        let Some(document) = self.nodes[id].document.take() else { return Ok(()) };
        let (from, mut links) =
            (self.nodes[id].name.clone(), std::mem::take(&mut self.nodes[id].links));
        links.resize(document.values.len(), Link::NotAFile);
        let mut is_done: Vec<bool> = links.iter().map(|link| link.file().is_some()).collect();
        let (links_only, followed): (Vec<&Mention>, Vec<_>) =
            document.mentions.iter().partition(|one| one.kind == ReferenceKind::VersionLink);
        for mention in followed.into_iter().chain(links_only) {
            let (index, value) = (mention.value as usize, document.values.get(mention.value));
            if !std::mem::replace(&mut is_done[index], true) {
                links[index] = match mention.kind {
                    ReferenceKind::VersionLink => self.resolve_known(&from, value),
                    _ => recent.link(&from, value, || self.follow(&from, value))?,
                };
            }
        }
        let node = &mut self.nodes[id];
        (node.document, node.links) = (Some(document), links);
        Ok(())
    }

    /// Resolves a value against the parts there are.
    pub(crate) fn resolve_known(&self, from: &PartName, value: &str) -> Link<PartId> {
        resolve(from, value, |name, how| self.names.find(name, how))
    }

    /// Resolves a value, and takes in the file that it names.
    fn follow(&mut self, from: &PartName, value: &str) -> Result<Link<PartId>> {
        match self.resolve_on_disk(from, value, "/")? {
            link @ Link::Inside { .. } => Ok(link),
            unresolved => Ok(self.follow_map(from, value)?.unwrap_or(unresolved)),
        }
    }

    pub(super) fn follow_map(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        let Some((mount, mapped)) =
            maps::apply(&self.disk.maps, value).map(|(map, mapped)| (map.mount.clone(), mapped))
        else {
            return Ok(None);
        };
        let Link::Inside { file, fragment, .. } = self.resolve_on_disk(from, &mapped, &mount)?
        else {
            return Ok(None);
        };
        self.is_rearranged = true;
        Ok(Some(Link::Inside { file, fragment, quirk: None }))
    }

    fn resolve_on_disk(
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
        let known = self.names.find(name, how);
        // A hit in another letter case may hide a second file that is spelt as asked.
        if self.disk.is_empty()
            || known
                .as_ref()
                .is_some_and(|(_, real)| how == Match::Folded || real.as_str() == name.as_str())
        {
            return Ok(known);
        }
        match self.disk.find(name, how) {
            Lookup::File { name, .. } if self.package.is_some() && name.is_package_xml() => {
                Ok(None)
            }
            Lookup::File { name, path } => {
                // An unpacked package may know the same file under another spelling.
                let same = || {
                    self.names
                        .find(&name, Match::Folded)
                        .filter(|(_, real)| real.to_path() == name.to_path())
                };
                Ok(Some(match self.package.as_ref().and_then(|_| same().or(known)) {
                    Some(found) => found,
                    None => {
                        (self.take_file(name.clone(), Content::from_listed_file(path, 0))?, name)
                    }
                }))
            }
            Lookup::Withheld(reason) => {
                self.disk.withheld.insert(name.clone(), reason);
                Ok(known)
            }
            Lookup::Absent => Ok(known),
        }
    }
}

fn read(node: &Node, reading: Reading, options: &ReadOptions) -> opc::Result<(Content, Scan)> {
    let observe = |source: &mut dyn BufRead| {
        scan(&mut options.progress.watch(source), &node.name, reading.depth, &options.limits)
    };
    let (content, scanned) = match reading.compressor.filter(|_| node.content.path().is_some()) {
        Some(compressor) => compressor.compress(&node.content, observe)?,
        None => (node.content.clone(), observe(&mut node.content.reader()?)),
    };
    Ok((content, scanned?))
}
