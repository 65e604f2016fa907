//! JSON, as docs/json.md describes it. Fields are only ever added.

use amlx::{Finding, Place};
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
