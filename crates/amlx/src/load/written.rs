//! Building the graph of what is about to be written, as a check of the finished container would build it.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use opc::{Content, Package};

use super::{Loader, Reading};
use crate::graph::{Graph, PartScan, ScanFindings};
use crate::naming::names::PartId;
use crate::scan::Scan;
use crate::{Finding, Result};

/// A document as it is going to be written.
pub(crate) struct Rewritten {
    pub id: PartId,
    pub content: Content,
    pub scan: Scan,
}

impl Loader {
    /// Replaces a document with its rewritten form. A document with findings is scanned again later
    /// instead, since the places of these findings have changed.
    pub fn take_rewritten(&mut self, Rewritten { id, content, scan }: Rewritten) {
        let node = &mut self.graph[id];
        if !node.scan.has_findings() && scan.findings.is_empty() {
            node.content = content;
            (node.scan, _) = PartScan::split(scan, node.scanned_as());
            node.links.clear();
        }
    }

    /// Builds the graph of `package`, which a plan has made of this [closed](Self::close) graph.
    ///
    /// Names, relationships and references are all resolved anew. Only the scans of the parts whose
    /// bytes are unchanged are reused.
    pub fn into_written(self, package: Package, file_name: PathBuf) -> Result<Graph> {
        let reading = Reading { depth: self.graph.depth(), compressor: None };
        let mut written = Self::new(&self.options.without_maps(), reading);
        written.options.outputs.clear();
        let mut old = self.graph;
        let mut findings = old.findings().clone();
        *written.graph.surroundings_mut() = std::mem::take(old.surroundings_mut());
        written.graph.set_archive(file_name);

        written.take_package(Arc::new(package))?;

        let mut with_findings = HashSet::new();
        for node in old.into_nodes() {
            let Some(id) = written.graph.names().get(&node.name) else { continue };
            let new = &mut written.graph[id];
            let are_findings_misplaced = match node.scan.findings {
                ScanFindings::None => false,
                ScanFindings::InGraph => node.is_renamed(),
                ScanFindings::LeftBehind => true,
            };
            if node.is_removed()
                || node.kind().is_none()
                || !new.content.is(&node.content)
                || are_findings_misplaced
            {
                continue;
            }
            if node.scan.has_findings() {
                with_findings.insert(node.name.to_string());
            }
            new.scan = node.scan;
        }
        // A file that was skipped is missing from the result too, although only this run can know that.
        findings.retain(|finding: &Finding| {
            finding.rule() == opc::rules::SKIPPED_FILE
                || finding.place().is_some_and(|place| with_findings.contains(place.part()))
        });
        *written.graph.findings_mut() = findings;

        written.scanner.skip_scanned(&written.graph);
        written.relink()?;
        Ok(written.finish_loading()?.graph)
    }
}
