//! The JSON of `check`: one result for each input.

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

/// Renders the results of checks, one for each input.
pub fn checked(checks: &[Checked], wording: Wording) -> String {
    let mut results = Vec::new();
    for checked in checks {
        let report = checked.outcome.as_ref().ok();
        let verdict = report.and_then(Report::verdict);
        let findings = checked.findings().iter().map(|finding| finding_row(finding, wording));
        results.push(PathResult {
            path: &checked.label,
            verdict: verdict.map(|verdict| verdict.name()),
            passed: checked.ending() == Ending::Passed,
            error: checked.outcome.as_ref().err().map(|error| error.worded(wording)),
            findings: findings.collect(),
            unchecked_containers: report.map_or(&[], Report::unchecked_containers),
        });
    }
    document(&Results { results })
}
