//! The JSON of the operations that write: what was written, or why writing failed.

use amlx::{
    Change, Error, Finding, Notice, Outcome, Part, PartName, Report, Subset, SubsetItem, Unpacked,
    Verdict,
};
use serde::Serialize;
use serde_json::{Value, json};

use super::rows::{FindingRow, NotSeenRow, PartRow, document, finding_row, not_seen_rows};
use crate::text::Wording;

/// Where an operation was to write, and whether it did. Its methods render the operation's result.
#[derive(Debug, Clone, Copy)]
pub struct Written<'a> {
    /// The output as it was given.
    pub output: &'a str,
    /// Whether anything was written. This is false in a dry run, and if there was nothing to
    /// change.
    pub is_written: bool,
    /// The terms in which remedies are put.
    pub wording: Wording,
}

#[derive(Serialize)]
struct Body<'a, P> {
    output: Option<&'a str>,
    verdict: Option<&'a str>,
    parts: Vec<P>,
    changes: Vec<Value>,
    findings: Vec<FindingRow<'a>>,
    notes: Vec<String>,
    written: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<&'a str>,
}

#[derive(Serialize)]
struct UnpackedBody<'a> {
    #[serde(flatten)]
    body: Body<'a, Value>,
    missing: Vec<&'a str>,
    outside: Vec<&'a str>,
    not_seen: Vec<NotSeenRow<'a>>,
    other_files: &'a [String],
}

#[derive(Serialize)]
struct SubsetBody<'a> {
    #[serde(flatten)]
    body: Body<'a, PartRow<'a>>,
    chosen: Vec<Value>,
    came_along: Vec<Value>,
    dropped_links: Vec<Value>,
    headers: Vec<Value>,
}

impl<'a> Written<'a> {
    /// Renders the outcome of an operation that writes a container.
    pub fn container(self, outcome: &Outcome) -> String {
        document(&self.container_body(outcome))
    }

    /// Renders the result of writing a subset.
    pub fn subset(self, subset: &Subset) -> String {
        let rows = |items: &[SubsetItem]| items.iter().map(subset_row).collect();
        document(&SubsetBody {
            body: self.container_body(subset.outcome()),
            chosen: rows(subset.chosen()),
            came_along: rows(subset.came_along()),
            dropped_links: rows(subset.dropped_links()),
            headers: rows(subset.headers()),
        })
    }

    /// Renders the result of unpacking.
    pub fn unpacked(self, unpacked: &Unpacked) -> String {
        let name = |path: &str| PartName::from_path(path).ok().map(|name| name.to_string());
        let parts = unpacked
            .files()
            .iter()
            .map(|path| json!({ "name": name(path), "path": path }))
            .collect();
        let verdict = if unpacked.skipped().is_empty() { None } else { Some(Verdict::Damaged) };
        let findings = [unpacked.skipped(), unpacked.unmet_needs()].concat();
        document(&UnpackedBody {
            body: self.body(verdict, parts, unpacked.changes(), &findings, unpacked.notices()),
            missing: unpacked.missing().collect(),
            outside: unpacked.outside().collect(),
            not_seen: not_seen_rows(unpacked.not_seen()),
            other_files: unpacked.other_files(),
        })
    }

    /// Renders the result of writing the HTML report about `parts`.
    pub fn html_report(self, report: &Report, parts: &[Part]) -> String {
        let parts = parts.iter().map(|part| PartRow::new(part, Some(part))).collect();
        document(&self.body(report.verdict(), parts, &[], report.findings(), report.notices()))
    }

    /// The former name of [`html_report`](Self::html_report).
    #[deprecated(note = "use `html_report`")]
    pub fn page(self, report: &Report, parts: &[Part]) -> String {
        self.html_report(report, parts)
    }

    /// Renders the error of any operation that writes.
    pub fn failure(error: &Error, wording: Wording) -> String {
        let (verdict, findings, refusal) = match error {
            Error::Refused { verdict, findings, kind, .. } => {
                (*verdict, findings.as_slice(), Some(kind.name()))
            }
            _ => (None, &[][..], None),
        };
        let nothing = Written { output: "", is_written: false, wording };
        let body = nothing.body::<()>(verdict, Vec::new(), &[], findings, &[]);
        document(&Body {
            output: None,
            error: Some(error.advice().worded(wording)),
            refusal,
            ..body
        })
    }

    fn container_body(self, outcome: &'a Outcome) -> Body<'a, PartRow<'a>> {
        let parts = outcome.parts().iter().map(|part| PartRow::new(part, None)).collect();
        self.body(
            outcome.verdict(),
            parts,
            outcome.changes(),
            outcome.findings(),
            outcome.notices(),
        )
    }

    fn body<P>(
        self,
        verdict: Option<Verdict>,
        parts: Vec<P>,
        changes: &[Change],
        findings: &'a [Finding],
        notices: &[Notice],
    ) -> Body<'a, P> {
        Body {
            output: Some(self.output),
            verdict: verdict.map(Verdict::name),
            parts,
            changes: changes.iter().map(change_row).collect(),
            findings: findings.iter().map(|finding| finding_row(finding, self.wording)).collect(),
            notes: notices.iter().map(|notice| notice.advice().worded(self.wording)).collect(),
            written: self.is_written,
            error: None,
            refusal: None,
        }
    }
}

fn change_row(change: &Change) -> Value {
    json!({ "change": change.kind().name(), "part": change.part(), "detail": change.detail() })
}

fn subset_row(item: &SubsetItem) -> Value {
    json!({ "kind": item.kind(), "part": item.part(), "path": item.path(), "detail": item.detail() })
}
