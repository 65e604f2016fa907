//! The results of checks.

use amlx::Report;
use serde::Serialize;

use super::rows::{FindingRow, document, finding_row};
use crate::checked::{Checked, Ending};
use crate::text::Wording;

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
    error: Option<String>,
    findings: Vec<FindingRow<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    unchecked_containers: &'a [String],
}

/// One result for each input.
pub fn checked(all: &[Checked], wording: Wording) -> String {
    let mut results = Vec::new();
    for checked in all {
        let verdict = checked.outcome.as_ref().ok().and_then(|report| report.verdict());
        results.push(PathResult {
            path: &checked.label,
            verdict: verdict.map(|verdict| verdict.name()),
            passed: checked.ending() == Ending::Passed,
            error: checked.outcome.as_ref().err().map(|error| error.worded(wording)),
            findings: checked
                .findings()
                .iter()
                .map(|finding| finding_row(finding, wording))
                .collect(),
            unchecked_containers: checked
                .outcome
                .as_ref()
                .map_or(&[], Report::unchecked_containers),
        });
    }
    document(&Results { results })
}
