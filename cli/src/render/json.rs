//! JSON, as docs/json.md describes it. Fields are only ever added.

use amlx::{Change, Error, Finding, Notice, Part, Place, Verdict};
use serde::Serialize;

use super::checked::Checked;
use crate::console::Console;
use crate::session::Status;
use crate::text::is_hazard;

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    body: T,
}

/// Prints an object with `"format": 1` before its fields.
pub fn print(out: &mut Console, body: &impl Serialize) {
    print_plain(out, &Versioned { format: FORMAT, body });
}

pub fn print_plain(out: &mut Console, value: &impl Serialize) {
    let text = serde_json::to_string(value).expect("our types have only strings for keys");
    // serde_json escapes only what JSON requires, and terminals obey more than that.
    for piece in text.split_inclusive(is_hazard) {
        match piece.char_indices().next_back().filter(|&(_, c)| is_hazard(c)) {
            Some((at, hazard)) => {
                out.bytes(format!("{}\\u{:04x}", &piece[..at], u32::from(hazard)).as_bytes())
            }
            None => out.bytes(piece.as_bytes()),
        }
    }
    out.line("");
}

#[derive(Serialize)]
struct Results<'a> {
    results: Vec<PathResult<'a>>,
}

#[derive(Serialize)]
struct PathResult<'a> {
    path: &'a str,
    verdict: Option<&'a str>,
    passed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a String>,
    findings: Vec<FindingRow<'a>>,
}

#[derive(Serialize)]
struct FindingRow<'a> {
    rule: &'a str,
    severity: String,
    message: &'a str,
    help: &'a str,
    #[serde(flatten)]
    place: PlaceRow<'a>,
    count: u64,
    fixable: bool,
    also: Vec<PlaceRow<'a>>,
}

#[derive(Serialize)]
struct PlaceRow<'a> {
    part: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
}

fn place_row(place: Option<&Place>) -> PlaceRow<'_> {
    let position = place.and_then(Place::position);
    PlaceRow {
        part: place.map(Place::part),
        line: position.map(|at| at.line()),
        column: position.map(|at| at.column()),
    }
}

fn finding_row(finding: &Finding) -> FindingRow<'_> {
    FindingRow {
        rule: finding.rule().name(),
        severity: finding.severity().to_string(),
        message: finding.message(),
        help: finding.help(),
        place: place_row(finding.place()),
        count: finding.count(),
        fixable: finding.is_fixable(),
        also: finding.places().iter().skip(1).map(Some).map(place_row).collect(),
    }
}

pub fn print_checked(out: &mut Console, all: &[Checked]) {
    let results = all.iter().map(|checked| PathResult {
        path: &checked.label,
        verdict: checked
            .outcome
            .as_ref()
            .ok()
            .and_then(|report| report.verdict())
            .map(|verdict| verdict.name()),
        passed: checked.status() == Status::Fine,
        error: checked.outcome.as_ref().err(),
        findings: checked.findings().iter().map(finding_row).collect(),
    });
    print(out, &Results { results: results.collect() });
}

#[derive(Serialize)]
pub struct PartRow<'a> {
    pub name: &'a str,
    pub role: &'a str,
    pub content_type: Option<&'a str>,
    pub size: u64,
    pub compressed_size: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_tool: Option<&'a str>,
}

impl<'a> PartRow<'a> {
    pub fn new(part: &'a Part, scanned: Option<&'a Part>) -> Self {
        Self {
            name: part.name().as_str(),
            role: part.role().name(),
            content_type: part.content_type().map(|media_type| media_type.as_str()),
            size: part.size(),
            compressed_size: part.compressed_size(),
            version: scanned.and_then(Part::version),
            source_tool: scanned.and_then(Part::source_tool),
        }
    }
}

/// What a command that writes has done.
#[derive(Serialize)]
pub struct Written<'a, P> {
    /// `None` if nothing was written because of an error.
    output: Option<String>,
    verdict: Option<&'a str>,
    parts: Vec<P>,
    changes: Vec<ChangeRow<'a>>,
    findings: Vec<FindingRow<'a>>,
    notes: Vec<String>,
    written: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
struct ChangeRow<'a> {
    change: &'a str,
    part: &'a str,
    detail: &'a str,
}

impl<'a, P> Written<'a, P> {
    pub fn new(output: String, is_written: bool, verdict: Option<Verdict>, parts: Vec<P>) -> Self {
        Self {
            output: Some(output),
            verdict: verdict.map(Verdict::name),
            parts,
            changes: Vec::new(),
            findings: Vec::new(),
            notes: Vec::new(),
            written: is_written,
            error: None,
        }
    }

    pub fn with(
        mut self,
        changes: &'a [Change],
        findings: &'a [Finding],
        notices: &[Notice],
    ) -> Self {
        for change in changes {
            self.changes.push(ChangeRow {
                change: change.kind().name(),
                part: change.part(),
                detail: change.detail(),
            });
        }
        self.findings.extend(findings.iter().map(finding_row));
        self.notes.extend(notices.iter().map(Notice::to_string));
        self
    }
}

pub fn print_failure(out: &mut Console, error: &Error) {
    let (verdict, findings) = match error {
        Error::Refused { verdict, findings, .. } => (*verdict, findings.as_slice()),
        _ => (None, &[][..]),
    };
    let failed =
        Written::<()>::new(String::new(), false, verdict, Vec::new()).with(&[], findings, &[]);
    print(out, &Written { output: None, error: Some(error.to_string()), ..failed });
}
