//! Scanning the parts of a graph in waves. The parts of one wave are scanned in parallel.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use amlx_text::quoted;
use opc::Content;
use opc::toolkit::Findings;
use rayon::prelude::*;

use super::Reading;
use crate::graph::inheritance::Inheritance;
use crate::graph::{Graph, Node, PartScan, ScanFindings};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match};
use crate::scan::{
    Document, Expected, Scan, ScanSettings, Symbol, defines_material, head_of, scan,
};
use crate::{Finding, Limit, PartName, ReadOptions, Result};

/// For each document, the sorted paths of the attribute types that derive from `refURI`, such as
/// `Lib@Types/Datasheet`. An attribute of such a type is a reference, whatever its name.
pub(super) type UriTypesByPart = HashMap<PartId, Vec<Box<str>>>;

/// Queues new parts, scans them, and applies the limits on their number, size and references.
pub(super) struct Scanner {
    reading: Reading,
    unscanned: Vec<PartId>,
    /// The size of all parts so far.
    total_size: u64,
    /// The [weight](Document::weight) of all references so far: their number, where those in a part with a long name count several times.
    references: AtomicU64,
}

/// The result of reading one part.
struct ScannedPart {
    /// The same bytes as before. They are compressed if the part is to be written.
    content: Content,
    scan: PartScan,
}

impl Scanner {
    pub fn new(reading: Reading) -> Self {
        Self { reading, unscanned: Vec::new(), total_size: 0, references: AtomicU64::new(0) }
    }

    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Adds a part to the graph and to the next wave.
    pub fn insert(&mut self, graph: &mut Graph, node: Node) -> Result<PartId> {
        let count = graph.nodes().len() as u64 + 1;
        graph.limits().enforce(Limit::Parts, count, || "the project".to_owned())?;
        let id = graph.push(node);
        self.unscanned.push(id);
        Ok(id)
    }

    /// Adds a file, unless the graph has it already. Another file of the same part name gives a finding.
    pub fn take_file(
        &mut self,
        graph: &mut Graph,
        name: PartName,
        content: Content,
    ) -> Result<PartId> {
        let Some((id, existing_name)) = graph.names().find(&name, Match::AsOpc) else {
            return self.insert(graph, Node::new(name, content));
        };
        if existing_name.as_str() == name.as_str() && is_same_file(&graph[id].content, &content)? {
            return Ok(id);
        }
        let message = format!(
            "the files {} and {} have the same part name",
            quoted(&existing_name.to_path()),
            quoted(&name.to_path())
        );
        let finding =
            Finding::new(opc::rules::DUPLICATE_ITEM, message).with_help("Rename one of the two.");
        graph.findings_mut().push(finding.in_part(&name));
        // The finding makes the verdict `damaged`. Until then, the first of the two stands for both.
        Ok(graph.names().get(&existing_name).unwrap_or(id))
    }

    /// Takes the parts that have got a scan from another graph out of the next wave.
    pub fn skip_scanned(&mut self, graph: &Graph) {
        self.unscanned.retain(|&id| graph[id].kind().is_none());
    }

    /// Scans the new parts, or else the parts whose scans are outdated. Returns the parts that were scanned.
    pub fn scan_next_wave(
        &mut self,
        graph: &mut Graph,
        options: &ReadOptions,
        uri_types: &mut UriTypesByPart,
    ) -> Result<Vec<PartId>> {
        let mut wave = std::mem::take(&mut self.unscanned);
        wave.retain(|&id| !graph[id].is_removed());
        self.measure(graph, &wave, options)?;
        for &id in &wave {
            // Whether another part needs this one is known only once its wave has been linked.
            let is_needed = false;
            graph[id].scan.expected = graph[id].format_by_name(is_needed);
        }
        if wave.is_empty() {
            wave = reset_outdated_scans(graph, uri_types);
        }
        if !wave.is_empty() {
            self.scan_all(graph, &wave, options, uri_types)?;
        }
        Ok(wave)
    }

    /// Gets the sizes of the files that references have found, in parallel, and applies the limits.
    fn measure(&mut self, graph: &mut Graph, wave: &[PartId], options: &ReadOptions) -> Result<()> {
        // A file from the listing of a folder has the size 0 until it is measured.
        let measure_file = |&id: &PartId| {
            let content = &graph[id].content;
            if content.size() > 0 {
                return None;
            }
            Some(Content::from_file(content.path()?).map(|measured| (id, measured)))
        };
        let measured: Vec<_> =
            wave.par_iter().filter_map(measure_file).collect::<opc::Result<_>>()?;
        for (id, content) in measured {
            graph[id].content = content;
        }
        let limits = &options.limits;
        for &id in wave {
            let node = &graph[id];
            let size = node.content.size();
            options.require_no_output(&node.content)?;
            self.total_size = self.total_size.saturating_add(size);
            limits.enforce(Limit::PartSize, size, || {
                format!("{}, of {size} bytes,", node.name.quoted())
            })?;
            limits.enforce(Limit::TotalSize, self.total_size, || "the project".to_owned())?;
        }
        Ok(())
    }

    fn scan_all(
        &self,
        graph: &mut Graph,
        wave: &[PartId],
        options: &ReadOptions,
        uri_types: &UriTypesByPart,
    ) -> Result<()> {
        let mut wave = wave.to_vec();
        // The largest parts go first, so that no core is left alone with one at the end.
        wave.sort_by_key(|&id| Reverse(graph[id].content.size()));
        options.progress.expect(wave.iter().map(|&id| graph[id].content.size()).sum());

        // Each part adds its findings at once, so that the limit on findings bounds their memory.
        let findings = Mutex::new(Findings::new(&options.limits));
        // The results go into slots, since `collect` would make a list of its own for each part.
        let mut slots: Vec<_> = wave.iter().map(|_| None).collect();
        slots.par_iter_mut().zip(&wave).with_max_len(1).try_for_each(|(slot, &id)| {
            let uri_types = uri_types.get(&id).map_or(&[][..], Vec::as_slice);
            *slot = Some(self.scan_part(&graph[id], options, uri_types, &findings)?);
            Result::<()>::Ok(())
        })?;
        for (scanned, id) in slots.into_iter().flatten().zip(wave) {
            let node = &mut graph[id];
            node.links = links_kept(node, scanned.scan.document.as_deref());
            node.content = scanned.content;
            node.scan = scanned.scan;
        }
        graph.findings_mut().merge(findings.into_inner().unwrap_or_else(PoisonError::into_inner));
        Ok(())
    }

    fn scan_part(
        &self,
        node: &Node,
        options: &ReadOptions,
        uri_types: &[Box<str>],
        wave_findings: &Mutex<Findings>,
    ) -> Result<ScannedPart> {
        let limits = &options.limits;
        let expected = node.scanned_as();
        let settings = ScanSettings {
            part: &node.name,
            expected,
            uri_types,
            depth: self.reading.depth,
            limits,
        };
        let lock_findings = || wave_findings.lock().unwrap_or_else(PoisonError::into_inner);
        let scanned = match self.read(node, settings, options) {
            Ok((content, scan)) => {
                let (scan, findings) = PartScan::split(scan, expected);
                if scan.has_findings() {
                    lock_findings().merge(findings);
                }
                ScannedPart { content, scan }
            }
            Err(error) => {
                let mut damage = Findings::new(limits);
                damage.push(Finding::from_damage(error)?.in_part(&node.name));
                lock_findings().merge(damage);
                let scan =
                    PartScan { findings: ScanFindings::InGraph, ..PartScan::unread(expected) };
                ScannedPart { content: node.content.clone(), scan }
            }
        };
        // A second scan of a part counts only the references that the first one has not counted.
        let weight = |scan: &PartScan| {
            scan.document.as_ref().map_or(0, |document| document.weight(&node.name))
        };
        let added = weight(&scanned.scan).saturating_sub(weight(&node.scan));
        let references = self.references.fetch_add(added, Relaxed) + added;
        limits.enforce(Limit::References, references, || "the project".to_owned())?;
        Ok(scanned)
    }

    /// Reads a part once, for the scan and for the compressor.
    fn read(
        &self,
        node: &Node,
        settings: ScanSettings,
        options: &ReadOptions,
    ) -> opc::Result<(Content, Scan)> {
        let observe = |source: &mut dyn BufRead| scan(source, settings);
        if let Some(compressor) = &self.reading.compressor
            && !node.content.is_compressed()
        {
            let mut source = options.progress.watch(node.content.unbuffered()?);
            let (content, scanned) =
                compressor.compress_stream(&mut source, node.content.size(), observe)?;
            return Ok((content, scanned?));
        }
        let scanned = observe(&mut options.progress.watch(node.content.reader()?))?;
        Ok((node.content.clone(), scanned))
    }
}

/// Whether two files of exactly one name are the same file.
///
/// On disk they always are, because a part name is the path below the base. Two inputs in memory may
/// share a name and differ, so their bytes are compared.
fn is_same_file(existing: &Content, new: &Content) -> Result<bool> {
    Ok(new.path().is_some() || existing.is(new) || existing.fingerprint()? == new.fingerprint()?)
}

/// Finds the parts that were scanned with too little knowledge, and prepares them for a new scan.
///
/// These are the parts that have turned out to be in use or have been renamed, and the documents
/// in which more attributes are references than the scan knew, because a library that was read later
/// derives their type from `refURI`.
fn reset_outdated_scans(graph: &mut Graph, uri_types: &mut UriTypesByPart) -> Vec<PartId> {
    let outdated = outdated_scans(graph, uri_types);
    let names: HashSet<String> =
        outdated.iter().map(|&(id, _)| graph[id].name.to_string()).collect();
    if !names.is_empty() {
        graph
            .findings_mut()
            .retain(|finding| finding.place().is_none_or(|place| !names.contains(place.part())));
    }
    for &(id, expected) in &outdated {
        graph[id].scan.expected = expected;
    }
    outdated.into_iter().map(|(id, _)| id).collect()
}

/// Returns each part that needs a new scan, with the format to expect.
fn outdated_scans(graph: &Graph, uri_types: &mut UriTypesByPart) -> Vec<(PartId, Expected)> {
    let is_needed = graph.needed_by_others();
    let inheritance = Inheritance::new(graph);
    let by_use = expected_by_use(graph, &inheritance);
    let mut outdated = Vec::new();
    for (id, node) in graph.live().filter(|(_, node)| node.kind().is_some()) {
        let expected = match node.format_by_name(is_needed[id]) {
            // The OBJ file that uses this material library may not be linked to it yet.
            Expected::Anything if node.scanned_as() == Expected::Materials => Expected::Materials,
            Expected::Anything => by_use.get(&id).copied().unwrap_or(Expected::Anything),
            by_name => by_name,
        };
        let scanned_types = node.caex().map_or(&[][..], |caex| &caex.uri_types);
        let used_types = inheritance.uri_types_in(id);
        // A new format and new types can only add references, so the waves come to an end.
        if used_types.iter().any(|path| scanned_types.binary_search(path).is_err()) {
            let mut types = [scanned_types, &used_types].concat();
            types.sort();
            uri_types.insert(id, types);
            outdated.push((id, expected));
        } else if expected != node.scanned_as() && expected != Expected::Stray {
            // A part that is no longer in use keeps its scan: a stray file would not be scanned at all.
            outdated.push((id, expected));
        }
    }
    outdated
}

/// Returns the formats that the references to parts imply. They count where the name of a part implies none.
fn expected_by_use(graph: &Graph, inheritance: &Inheritance) -> HashMap<PartId, Expected> {
    let mut by_use = HashMap::new();
    for (id, node) in graph.live() {
        if node.scanned_as() == Expected::Obj {
            by_use.extend(node.targets().map(|target| (target, Expected::Materials)));
        }
        // A material library that is added or found alone has no OBJ file that shows what it is.
        if node.is_input()
            && node.scanned_as() == Expected::Anything
            && head_of(&node.content).is_ok_and(|head| defines_material(&head))
        {
            by_use.insert(id, Expected::Materials);
        }
        let Some(caex) = node.caex() else { continue };
        for &(value, class_use) in &caex.interface_files {
            let Some(target) = node.target_of(value) else { continue };
            let derives_from = |name| {
                let class = inheritance.named_by(id, &caex.classes.uses[class_use as usize]);
                inheritance.derives_from(class, name) == Some(true)
            };
            let is_unknown = graph[target].kind().is_some_and(|kind| !kind.is_document())
                && Expected::by_name(&graph[target].name, true) == Expected::Anything;
            if is_unknown
                && (derives_from("PLCopenXMLInterface") || derives_from("COLLADAInterface"))
            {
                by_use.entry(target).or_insert(Expected::Xml);
            }
        }
    }
    by_use
}

/// Returns the links of an earlier scan, in the order of the values of the new scan.
///
/// They must be kept, and not resolved again: a document that was added from another folder has found
/// its files there, and its text may not lead to them from its new place.
pub(crate) fn links_kept(node: &Node, new: Option<&Document>) -> Vec<Link<PartId>> {
    let Some(old) = node.document() else { return Vec::new() };
    let Some(new) = new else { return Vec::new() };
    let old_link = |value| {
        let old_value = new.same_value_in(old, value)?;
        node.links.get(old_value as usize).cloned()
    };
    (0..new.value_count() as Symbol)
        .map(|value| old_link(value).unwrap_or(Link::NotAFile))
        .collect()
}
