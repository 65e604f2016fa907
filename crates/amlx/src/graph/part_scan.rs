//! What the scan of one part has shown.

use crate::scan::caex::Caex;
use crate::scan::{Document, Expected, Kind, Scan};

/// The result of scanning a part. It stays valid as long as the part keeps its bytes.
///
/// The findings themselves are in the graph, where one limit bounds those of all parts together.
#[derive(Debug)]
pub(crate) struct PartScan {
    /// The format that the scan has expected.
    pub expected: Expected,
    /// What the content is. `None` until the part is scanned, and if its bytes cannot be read.
    pub kind: Option<Kind>,
    /// The references in the part, if its format can have any.
    pub document: Option<Box<Document>>,
    pub caex: Option<Box<Caex>>,
    pub findings: ScanFindings,
}

/// Whether a scan has given findings, and where they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScanFindings {
    None,
    /// The findings are in this graph, under the name that the part had during the scan.
    InGraph,
    /// The findings are in the graph that the part came from. Only a new scan brings them back.
    LeftBehind,
}

impl PartScan {
    /// The state of a part whose bytes have not been read.
    pub fn unread(expected: Expected) -> Self {
        Self { expected, kind: None, document: None, caex: None, findings: ScanFindings::None }
    }

    /// Splits the scanner's result into the value for the node and the findings for the graph.
    pub fn split(scan: Scan, expected: Expected) -> (Self, opc::toolkit::Findings) {
        let Scan { kind, document, caex, findings } = scan;
        let place = if findings.is_empty() { ScanFindings::None } else { ScanFindings::InGraph };
        (Self { expected, kind: Some(kind), document, caex, findings: place }, findings)
    }

    pub fn has_findings(&self) -> bool {
        self.findings != ScanFindings::None
    }

    /// Notes that the part moves to another graph without its findings.
    pub fn leave_findings_behind(&mut self) {
        if self.has_findings() {
            self.findings = ScanFindings::LeftBehind;
        }
    }
}
