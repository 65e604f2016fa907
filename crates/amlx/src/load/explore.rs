//! Growing the graph: scan the new parts in parallel, resolve what they say, and take in what that finds.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use amlx_text::quoted;
use opc::{Content, Findings};
use rayon::prelude::*;

use super::{Loader, Reading};
use crate::graph::inheritance::Inheritance;
use crate::graph::{Graph, Node, PartScan, ScanFindings};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match};

use crate::scan::{
    Document, Expected, Scan, ScanSettings, Symbol, defines_material, head_of, scan,
};
use crate::{Finding, Limit, PartName, ReadOptions, Result};

type UriTypesByPart = HashMap<PartId, Vec<Box<str>>>;

/// What reading one part has given.
struct Scanned {
    /// Compressed, if the part is to be written.
    content: Content,
    scan: PartScan,
}

impl Loader {
    /// Adds a file, unless it is there already.
    pub(super) fn take_file(&mut self, name: PartName, content: Content) -> Result<PartId> {
        match self.graph.names().find(&name, Match::AsOpc) {
            Some((id, known)) if known.as_str() == name.as_str() && self.holds(id, &content)? => {
                return Ok(id);
            }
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

    /// Whether a part is the file of the same name. Two inputs in memory may share a name and differ.
    fn holds(&self, id: PartId, content: &Content) -> Result<bool> {
        let own = &self.graph[id].content;
        Ok(content.path().is_some()
            || own.is(content)
            || own.fingerprint()? == content.fingerprint()?)
    }

    /// Scans the parts that have not been, and all that they lead to.
    pub fn explore(&mut self) -> Result<()> {
        let mut uri_types = UriTypesByPart::new();
        loop {
            let mut wave = std::mem::take(&mut self.unscanned);
            wave.retain(|&id| !self.graph[id].is_removed());
            self.measure(&wave)?;
            for &id in &wave {
                self.graph[id].scan.expected = self.graph[id].expected(false);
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
        let inheritance = Inheritance::new(graph);
        let by_use = expected_by_use(graph, &inheritance);
        let mut outdated = Vec::new();
        for (id, node) in graph.live().filter(|(_, node)| node.kind().is_some()) {
            let expected = match node.expected(is_needed[id]) {
                // What uses it may not be linked to it yet.
                Expected::Anything if node.scanned_as() == Expected::Materials => {
                    Expected::Materials
                }
                Expected::Anything => by_use.get(&id).copied().unwrap_or(Expected::Anything),
                by_name => by_name,
            };
            let (known, used) =
                (node.caex().map_or(&[][..], |caex| &caex.uri_types), inheritance.uri_types_in(id));
            // Both only ever add references, so that this comes to an end.
            if used.iter().any(|path| known.binary_search(path).is_err()) {
                let mut all = [known, &used].concat();
                all.sort();
                uri_types.insert(id, all);
            } else if expected == node.scanned_as() || expected == Expected::Stray {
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
            self.graph[id].scan.expected = expected;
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
            node.links = links_kept(node, scanned.scan.document.as_deref());
            node.content = scanned.content;
            node.scan = scanned.scan;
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
        let settings = ScanSettings {
            part: &node.name,
            expected: node.scanned_as(),
            uri_types,
            depth: self.reading.depth,
            limits,
        };
        let (content, (scan, findings)) = match read(node, settings, &self.reading, &self.options) {
            Ok((content, scan)) => (content, PartScan::split(scan, settings.expected)),
            Err(error) => {
                let mut damage = Findings::new(limits);
                damage.push(Finding::from_damage(error)?.in_part(&node.name));
                let scan = PartScan {
                    findings: ScanFindings::InGraph,
                    ..PartScan::unread(settings.expected)
                };
                (node.content.clone(), (scan, damage))
            }
        };
        if scan.has_findings() {
            all_findings.lock().unwrap_or_else(PoisonError::into_inner).merge(findings);
        }
        let weigh = |document: &Option<Box<Document>>| {
            document.as_ref().map_or(0, |document| document.weight(&node.name))
        };
        let weight = weigh(&scan.document).saturating_sub(weigh(&node.scan.document));
        let references = self.references.fetch_add(weight, Relaxed) + weight;
        limits.enforce(Limit::References, references, || "the project".to_owned())?;
        Ok(Scanned { content, scan })
    }
}

/// What parts are taken for by those that refer to them. It counts where their names tell nothing.
fn expected_by_use(graph: &Graph, inheritance: &Inheritance) -> HashMap<PartId, Expected> {
    let mut by_use = HashMap::new();
    for (id, node) in graph.live() {
        if node.scanned_as() == Expected::Obj {
            by_use.extend(node.targets().map(|target| (target, Expected::Materials)));
        }
        // A library that is added or found alone has no OBJ file beside it to say what it is.
        if node.is_input()
            && node.scanned_as() == Expected::Anything
            && head_of(&node.content).is_ok_and(|head| defines_material(&head))
        {
            by_use.insert(id, Expected::Materials);
        }
        let Some(caex) = node.caex() else { continue };
        for &(value, class_use) in &caex.interface_files {
            let Some(target) = node.target_of(value) else { continue };
            let is_for = |name| {
                let class = inheritance.named_by(id, &caex.classes.uses[class_use as usize]);
                inheritance.derives_from(class, name) == Some(true)
            };
            let is_unknown = graph[target].kind().is_some_and(|kind| !kind.is_document())
                && graph[target].expected(true) == Expected::Anything;
            if is_unknown && (is_for("PLCopenXMLInterface") || is_for("COLLADAInterface")) {
                by_use.entry(target).or_insert(Expected::Xml);
            }
        }
    }
    by_use
}

/// The links of an earlier scan, by the values of the new one. A document that has come from
/// elsewhere could not find its files again.
fn links_kept(node: &Node, new: Option<&Document>) -> Vec<Link<PartId>> {
    let Some((old, new)) = node.document().zip(new) else { return Vec::new() };
    let kept = |value| Some(node.links.get(new.same_value_in(old, value)? as usize)?.clone());
    (0..new.value_count() as Symbol).map(|value| kept(value).unwrap_or(Link::NotAFile)).collect()
}

fn read(
    node: &Node,
    settings: ScanSettings,
    reading: &Reading,
    options: &ReadOptions,
) -> opc::Result<(Content, Scan)> {
    let observe = |source: &mut dyn BufRead| scan(source, settings);
    let (content, scanned) = match &reading.compressor {
        Some(compressor) if !node.content.is_compressed() => {
            let mut source = options.progress.watch(node.content.unbuffered()?);
            compressor.compress_stream(&mut source, node.content.size(), observe)?
        }
        _ => (node.content.clone(), observe(&mut options.progress.watch(node.content.reader()?))),
    };
    Ok((content, scanned?))
}
