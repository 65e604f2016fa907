//! The rows that several JSON documents share, and the functions that turn a document into text.

use amlx::{Finding, NotSeen, Part, Place};
use serde::Serialize;

use crate::text::{Wording, is_hazard};

/// The version of the JSON format.
const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    body: T,
}

/// Renders a JSON object, with `"format": 1` before its own fields.
pub(super) fn document(body: &impl Serialize) -> String {
    to_text(&Versioned { format: FORMAT, body })
}

/// Renders a value as one line that ends in a line feed.
pub(crate) fn to_text(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("our types have only strings for keys");
    // serde_json escapes only what JSON requires, and terminals obey more than that.
    let mut text = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_hazard(c) { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    text + "\n"
}

#[derive(Serialize)]
pub(super) struct FindingRow<'a> {
    rule: &'a str,
    severity: String,
    message: &'a str,
    help: String,
    #[serde(flatten)]
    place: PlaceRow<'a>,
    count: u64,
    fixable: bool,
    /// The places after the first.
    also: Vec<PlaceRow<'a>>,
}

#[derive(Serialize)]
struct PlaceRow<'a> {
    part: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    object: Option<&'a str>,
}

fn place_row(place: Option<&Place>) -> PlaceRow<'_> {
    let position = place.and_then(Place::position);
    PlaceRow {
        part: place.map(Place::part),
        line: position.map(|at| at.line()),
        column: position.map(|at| at.column()),
        object: place.and_then(Place::object),
    }
}

pub(super) fn finding_row(finding: &Finding, wording: Wording) -> FindingRow<'_> {
    FindingRow {
        rule: finding.rule().name(),
        severity: finding.severity().to_string(),
        message: finding.message(),
        help: finding.advice().worded(wording),
        place: place_row(finding.place()),
        count: finding.count(),
        fixable: finding.is_fixable(),
        also: finding.places().iter().skip(1).map(Some).map(place_row).collect(),
    }
}

#[derive(Serialize)]
pub(super) struct PartRow<'a> {
    name: &'a str,
    role: &'a str,
    content_type: Option<&'a str>,
    size: u64,
    compressed_size: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_tool: Option<&'a str>,
}

impl<'a> PartRow<'a> {
    /// Makes the row of a part. `scanned` is the same part from a scan, which knows its version and
    /// tool.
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

#[derive(Serialize)]
pub(super) struct NotSeenRow<'a> {
    path: &'a str,
    reason: &'a str,
}

pub(super) fn not_seen_rows(files: &[NotSeen]) -> Vec<NotSeenRow<'_>> {
    files
        .iter()
        .map(|file| NotSeenRow { path: file.path(), reason: file.reason().as_str() })
        .collect()
}
