//! Growing the graph: scan the new parts in parallel, resolve what they say, and take in what that finds.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use amlx_text::quoted;
use opc::{Content, Findings};
use rayon::prelude::*;

use super::disk::Lookup;
use super::maps::Placed;
use super::{Loader, Reading};
use crate::graph::classes::UriTypes;
use crate::graph::{Node, Withheld};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, resolve};
use crate::scan::caex::Caex;
use crate::scan::{Brief, Document, Expected, Kind, Mention, Scan, scan};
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

type UriTypesByPart = HashMap<PartId, Vec<Box<str>>>;

/// What reading one part has given.
struct Scanned {
    /// Compressed, if the part is to be written.
    content: Content,
    /// `None` if its bytes could not be had.
    kind: Option<Kind>,
    document: Option<Box<Document>>,
    caex: Option<Box<Caex>>,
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
        let mut uri_types = UriTypesByPart::new();
        loop {
            let mut wave = std::mem::take(&mut self.unscanned);
            wave.retain(|&id| !self.graph[id].is_removed);
            self.measure(&wave)?;
            for &id in &wave {
                self.graph[id].scanned_as = self.graph[id].expected(false);
            }
            if wave.is_empty() {
                wave = self.outdated_scans(&mut uri_types);
            }
            if wave.is_empty() {
                return Ok(());
            }
            self.scan_all(&wave, &uri_types)?;
            self.link_all(wave)?;
        }
    }

    /// Takes back the scans that have gone by too little: of a part that has turned out to be used or
    /// has been renamed, and of a document whose libraries make references of further attributes.
    fn outdated_scans(&mut self, uri_types: &mut UriTypesByPart) -> Vec<PartId> {
        let (graph, is_needed) = (&self.graph, self.graph.needed_by_others());
        let mut types = UriTypes::new(graph);
        let mut outdated = Vec::new();
        for (id, node) in graph.live().filter(|(_, node)| node.kind.is_some()) {
            let expected = node.expected(is_needed[id]);
            let (known, used) =
                (node.caex().map_or(&[][..], |caex| &caex.uri_types), types.used_in(id));
            // Both only ever add references, so that this comes to an end.
            if used.iter().any(|path| known.binary_search(path).is_err()) {
                let mut all = [known, &used].concat();
                all.sort();
                uri_types.insert(id, all);
            } else if expected == node.scanned_as || expected == Expected::Stray {
                continue;
            }
            outdated.push((id, expected));
        }
        let names: HashSet<String> =
            outdated.iter().map(|&(id, _)| graph[id].name.to_string()).collect();
        if !names.is_empty() {
            self.graph.findings_mut().retain(|finding| {
                finding.place().is_none_or(|place| !names.contains(place.part()))
            });
        }
        for &(id, expected) in &outdated {
            let node = &mut self.graph[id];
            node.scanned_as = expected;
            node.links.clear();
        }
        outdated.into_iter().map(|(id, _)| id).collect()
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
            limits.enforce(Limit::PartSize, size, || {
                format!("{}, of {size} bytes,", node.name.quoted())
            })?;
            limits.enforce(Limit::TotalSize, self.total_size, || "the project".to_owned())?;
        }
        Ok(())
    }

    fn scan_all(&mut self, wave: &[PartId], uri_types: &UriTypesByPart) -> Result<()> {
        let mut wave = wave.to_vec();
        // The largest first, so that no core is left alone with one at the end.
        wave.sort_by_key(|&id| Reverse(self.graph[id].content.size()));
        self.options.progress.expect(wave.iter().map(|&id| self.graph[id].content.size()).sum());

        let findings = Mutex::new(Findings::new(&self.options.limits));
        let scans =
            wave.par_iter().with_max_len(1).map(|&id| self.scan_one(id, uri_types, &findings));
        for (scanned, id) in scans.collect::<Result<Vec<_>>>()?.into_iter().zip(wave) {
            let node = &mut self.graph[id];
            node.content = scanned.content;
            node.kind = scanned.kind;
            node.document = scanned.document;
            node.caex = scanned.caex;
            node.has_findings = scanned.has_findings;
        }
        self.graph
            .findings_mut()
            .merge(findings.into_inner().unwrap_or_else(PoisonError::into_inner));
        Ok(())
    }

    fn scan_one(
        &self,
        id: PartId,
        uri_types: &UriTypesByPart,
        all_findings: &Mutex<Findings>,
    ) -> Result<Scanned> {
        let (node, limits) = (&self.graph[id], &self.options.limits);
        let uri_types = uri_types.get(&id).map_or(&[][..], Vec::as_slice);
        let brief = Brief {
            part: &node.name,
            expected: node.scanned_as,
            uri_types,
            depth: self.reading.depth,
            limits,
        };
        let (content, kind, document, caex, findings) =
            match read(node, brief, &self.reading, &self.options) {
                Ok((content, Scan { kind, document, caex, findings })) => {
                    (content, Some(kind), document, caex, findings)
                }
                Err(error) => {
                    let mut damage = Findings::new(limits);
                    damage.push(Finding::from_damage(error)?.in_part(&node.name));
                    (node.content.clone(), None, None, None, damage)
                }
            };
        let has_findings = !findings.is_empty();
        if has_findings {
            all_findings.lock().unwrap_or_else(PoisonError::into_inner).merge(findings);
        }
        let weigh = |document: &Option<Box<Document>>| {
            document.as_ref().map_or(0, |document| document.weight(&node.name))
        };
        let weight = weigh(&document).saturating_sub(weigh(&node.document));
        let references = self.references.fetch_add(weight, Relaxed) + weight;
        limits.enforce(Limit::References, references, || "the project".to_owned())?;
        Ok(Scanned { content, kind, document, caex, has_findings })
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
        links.reserve_exact(document.value_count().saturating_sub(links.len()));
        links.resize(document.value_count(), Link::NotAFile);
        let mut is_done: Vec<bool> = links.iter().map(|link| link.file().is_some()).collect();
        let (links_only, followed): (Vec<&Mention>, Vec<_>) =
            document.mentions.iter().partition(|one| one.kind == ReferenceKind::VersionLink);
        for mention in followed.into_iter().chain(links_only) {
            let index = mention.value as usize;
            if !std::mem::replace(&mut is_done[index], true) {
                links[index] = match mention.kind {
                    ReferenceKind::VersionLink => {
                        self.graph.resolve_value(&from, &document, mention.value)
                    }
                    _ => document.link_by(mention.value, |uri| {
                        recent.link(&from, uri, || self.follow(&from, uri))
                    })?,
                };
            }
        }
        let node = &mut self.graph[id];
        (node.document, node.links) = (Some(document), links);
        Ok(())
    }

    /// Resolves a value, and takes in the file that it names.
    fn follow(&mut self, from: &PartName, value: &str) -> Result<Link<PartId>> {
        if let Some(link) =
            self.follow_to(self.disk.maps.leave_mount(from, value), from, Quirk::Redirected)?
        {
            return Ok(link);
        }
        let link = self.resolve_on_disk(from, value, "/")?;
        if link.file().is_some() {
            return Ok(link);
        }
        if let Some(mapped) = self.follow_map(from, value)? {
            return Ok(mapped);
        }
        Ok(self
            .follow_to(self.disk.maps.absolute(value), from, Quirk::AbsolutePath)?
            .unwrap_or(link))
    }

    pub(super) fn follow_map(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        let Some((folder, place)) = self.disk.maps.apply(value) else { return Ok(None) };
        let link = self.follow_to(place, from, Quirk::Redirected)?;
        if link.is_none() {
            self.graph.surroundings_mut().mapped_in_vain.insert(value.to_owned(), folder);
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

fn read(
    node: &Node,
    brief: Brief,
    reading: &Reading,
    options: &ReadOptions,
) -> opc::Result<(Content, Scan)> {
    let observe = |source: &mut dyn BufRead| scan(source, brief);
    let (content, scanned) = match &reading.compressor {
        Some(compressor) if !node.content.is_compressed() => {
            let mut source = options.progress.watch(node.content.unbuffered()?);
            compressor.compress_stream(&mut source, node.content.size(), observe)?
        }
        _ => (node.content.clone(), observe(&mut options.progress.watch(node.content.reader()?))),
    };
    Ok((content, scanned?))
}
