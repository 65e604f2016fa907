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
use super::{Loader, Reading, maps};
use crate::graph::Node;
use crate::names::PartId;
use crate::resolve::{Link, Match, Quirk, resolve};
use crate::scan::{Document, Kind, Mention, Scan, scan};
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

/// What reading one part has given.
struct Scanned {
    /// Compressed, if the part is to be written.
    content: Content,
    /// `None` if its bytes could not be had.
    kind: Option<Kind>,
    document: Option<Box<Document>>,
    has_findings: bool,
}

impl Loader {
    /// Adds a file, unless it is there already.
    pub(super) fn take_file(&mut self, name: PartName, content: Content) -> Result<PartId> {
        match self.graph.names().find(&name, Match::AsOpc) {
            Some((id, known)) if known.as_str() == name.as_str() => return Ok(id),
            Some((_, twin)) => {
                let message = format!(
                    "the files {} and {} have the same part name",
                    quoted(&twin.to_path()),
                    quoted(&name.to_path())
                );
                let finding = Finding::new(opc::rules::DUPLICATE_ITEM, message)
                    .with_help("Rename one of the two.");
                self.graph.findings_mut().push(finding.in_part(&name));
                return Ok(self.graph.names().get(&twin).unwrap_or_default());
            }
            None => {}
        }
        self.insert(Node::new(name, content))
    }

    /// Scans the parts that have not been, and all that they lead to.
    pub fn explore(&mut self) -> Result<()> {
        while !self.unscanned.is_empty() {
            let mut wave = std::mem::take(&mut self.unscanned);
            wave.retain(|&id| !self.graph[id].is_removed);
            self.measure(&wave)?;
            self.scan_all(&wave)?;
            self.link_all(wave)?;
        }
        Ok(())
    }

    /// Asks for the sizes of the files that references have led to, all at once, and applies the limits.
    fn measure(&mut self, wave: &[PartId]) -> Result<()> {
        let unmeasured = |&id: &PartId| {
            let content = &self.graph[id].content;
            Some(
                Content::from_file(content.path().filter(|_| content.size() == 0)?)
                    .map(|content| (id, content)),
            )
        };
        for (id, content) in
            wave.par_iter().filter_map(unmeasured).collect::<opc::Result<Vec<_>>>()?
        {
            self.graph[id].content = content;
        }
        for node in wave.iter().map(|&id| &self.graph[id]) {
            let (size, limits) = (node.content.size(), &self.options.limits);
            self.options.require_no_output(&node.content)?;
            self.total_size = self.total_size.saturating_add(size);
            limits
                .enforce(Limit::PartSize, size, || format!("`{}`, of {size} bytes,", node.name))?;
            limits.enforce(Limit::TotalSize, self.total_size, || "the project".to_owned())?;
        }
        Ok(())
    }

    fn scan_all(&mut self, wave: &[PartId]) -> Result<()> {
        let mut wave = wave.to_vec();
        // The largest first, so that no core is left alone with one at the end.
        wave.sort_by_key(|&id| Reverse(self.graph[id].content.size()));
        self.options.progress.expect(wave.iter().map(|&id| self.graph[id].content.size()).sum());

        let findings = Mutex::new(Findings::new(&self.options.limits));
        let scans = wave.par_iter().with_max_len(1).map(|&id| self.scan_one(id, &findings));
        for (scanned, id) in scans.collect::<Result<Vec<_>>>()?.into_iter().zip(wave) {
            let node = &mut self.graph[id];
            node.content = scanned.content;
            node.kind = scanned.kind;
            node.document = scanned.document;
            node.has_findings = scanned.has_findings;
        }
        self.graph
            .findings_mut()
            .merge(findings.into_inner().unwrap_or_else(PoisonError::into_inner));
        Ok(())
    }

    fn scan_one(&self, id: PartId, all_findings: &Mutex<Findings>) -> Result<Scanned> {
        let (node, limits) = (&self.graph[id], &self.options.limits);
        let (content, kind, document, findings) = match read(node, &self.reading, &self.options) {
            Ok((content, Scan { kind, document, findings })) => {
                (content, Some(kind), document, findings)
            }
            Err(error) => {
                let mut damage = Findings::new(limits);
                damage.push(Finding::from_damage(error)?.in_part(&node.name));
                (node.content.clone(), None, None, damage)
            }
        };
        let has_findings = !findings.is_empty();
        if has_findings {
            all_findings.lock().unwrap_or_else(PoisonError::into_inner).merge(findings);
        }
        let weight = document.as_ref().map_or(0, |document| document.weight(&node.name));
        let references = self.references.fetch_add(weight, Relaxed) + weight;
        limits.enforce(Limit::References, references, || "the project".to_owned())?;
        Ok(Scanned { content, kind, document, has_findings })
    }

    /// Resolves again what did not lead to a part.
    pub fn relink(&mut self) -> Result<()> {
        self.link_all(0..self.graph.nodes().len())
    }

    /// Resolves those values of the parts that do not lead to a part yet.
    fn link_all(&mut self, ids: impl IntoIterator<Item = PartId>) -> Result<()> {
        let mut recent = Recent::default();
        ids.into_iter().try_for_each(|id| self.link(id, &mut recent))
    }

    fn link(&mut self, id: PartId, recent: &mut Recent) -> Result<()> {
        let Some(document) = self.graph[id].document.take() else { return Ok(()) };
        let (from, mut links) =
            (self.graph[id].name.clone(), std::mem::take(&mut self.graph[id].links));
        links.resize(document.values.len(), Link::NotAFile);
        let mut is_done: Vec<bool> = links.iter().map(|link| link.file().is_some()).collect();
        let (links_only, followed): (Vec<&Mention>, Vec<_>) =
            document.mentions.iter().partition(|one| one.kind == ReferenceKind::VersionLink);
        for mention in followed.into_iter().chain(links_only) {
            let (index, value) = (mention.value as usize, document.values.get(mention.value));
            if !std::mem::replace(&mut is_done[index], true) {
                links[index] = match mention.kind {
                    ReferenceKind::VersionLink => self.graph.resolve_known(&from, value),
                    _ => recent.link(&from, value, || self.follow(&from, value))?,
                };
            }
        }
        let node = &mut self.graph[id];
        (node.document, node.links) = (Some(document), links);
        Ok(())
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
        let Some((map, mapped)) = maps::apply(&self.disk.maps.0, value) else { return Ok(None) };
        let (mount, folder) = (map.mount.clone(), map.folder.clone());
        let Link::Inside { file, fragment, .. } = self.resolve_on_disk(from, &mapped, &mount)?
        else {
            self.graph.surroundings_mut().mapped_in_vain.insert(value.to_owned(), folder);
            return Ok(None);
        };
        self.graph.set_rearranged();
        Ok(Some(Link::Inside { file, fragment, quirk: Some(Quirk::Redirected) }))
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
        let known = self.graph.names().find(name, how);
        // A hit in another letter case may hide a second file that is spelt as asked.
        if self.disk.is_empty()
            || known
                .as_ref()
                .is_some_and(|(_, real)| how == Match::Folded || real.as_str() == name.as_str())
        {
            return Ok(known);
        }
        match self.disk.find(name, how)? {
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

fn read(node: &Node, reading: &Reading, options: &ReadOptions) -> opc::Result<(Content, Scan)> {
    let observe =
        |source: &mut dyn BufRead| scan(source, &node.name, reading.depth, &options.limits);
    let (content, scanned) = match &reading.compressor {
        Some(compressor) if !node.content.is_compressed() => {
            let mut source = options.progress.watch(node.content.unbuffered()?);
            compressor.compress_stream(&mut source, node.content.size(), observe)?
        }
        _ => (node.content.clone(), observe(&mut options.progress.watch(node.content.reader()?))),
    };
    Ok((content, scanned?))
}
