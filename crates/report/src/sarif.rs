//! Renders checks as SARIF 2.1.0, the format that code scanning reads.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use amlx::{Finding, Limit, Limits, Place, Rule};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

use crate::checked::{Checked, location, occurrences};
use crate::text::Wording;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// The characters that are escaped in a segment of a URI.
const SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// GitHub rejects a log with more results than this.
const MOST_RESULTS: usize = 25_000;

/// Returns limits under which a check keeps every place of a finding, since a log lists them all.
/// If the limit on places is not at its default, it stays as it is.
pub fn keeping_every_place(limits: Limits) -> Limits {
    if limits.get(Limit::Places) == Limits::default().get(Limit::Places) {
        limits.with(Limit::Places, limits.get(Limit::References))
    } else {
        limits
    }
}

/// Renders one log with one run. The log has at most 25,000 results, and counts the rest.
pub fn render(checks: &[Checked], wording: Wording) -> String {
    let is_broken = |rule: &Rule| {
        checks.iter().flat_map(Checked::findings).any(|finding| finding.rule() == *rule)
    };
    let rules: Vec<Rule> = crate::catalog::rules().filter(is_broken).collect();
    let mut findings: Vec<(&Checked, &Finding)> = Vec::new();
    for checked in checks {
        findings.extend(checked.findings().iter().map(|finding| (checked, finding)));
    }
    let shares = shares(&findings);
    let wanted: usize = findings.iter().map(|(_, finding)| finding.places().len().max(1)).sum();
    let omitted = wanted - shares.iter().sum::<usize>();
    let mut results = Vec::new();
    for ((checked, finding), share) in findings.iter().zip(shares) {
        results.extend(results_of(checked, finding, share, &rules, wording));
    }
    let mut notifications: Vec<Value> =
        checks.iter().filter_map(|checked| failure(checked, wording)).collect();
    let is_successful = notifications.is_empty();
    if omitted > 0 {
        let text = format!(
            "{omitted} more results are left out, since a log may have at most {MOST_RESULTS}"
        );
        notifications.push(json!({ "level": "warning", "message": message(&text) }));
    }
    let descriptors: Vec<Value> = rules.iter().map(|rule| descriptor(rule, wording)).collect();
    let driver =
        json!({ "name": "amlx", "version": env!("CARGO_PKG_VERSION"), "rules": descriptors });
    let invocation = json!({
        "executionSuccessful": is_successful,
        "toolExecutionNotifications": notifications,
    });
    let mut run = json!({
        "tool": { "driver": driver },
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": results,
        "properties": { "verdicts": verdicts(checks) },
    });
    if omitted > 0 {
        run["properties"]["omittedResults"] = omitted.into();
    }
    crate::json::to_text(&json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

/// Returns the verdict of each input that has one, by the input's label.
fn verdicts(checks: &[Checked]) -> Map<String, Value> {
    let mut verdicts = Map::new();
    for checked in checks {
        if let Ok(report) = &checked.outcome
            && let Some(verdict) = report.verdict()
        {
            verdicts.insert(checked.label.clone(), verdict.name().into());
        }
    }
    verdicts
}

/// Returns how many results each finding gets. Every finding gets its first result before any gets a
/// second, and errors are served first.
fn shares(findings: &[(&Checked, &Finding)]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..findings.len()).collect();
    order.sort_by_key(|&index| Reverse(findings[index].1.severity()));
    let mut shares = vec![0; findings.len()];
    let mut left = MOST_RESULTS;
    for most in [1, usize::MAX] {
        for &index in &order {
            let wanted = findings[index].1.places().len().clamp(1, most);
            let more = (wanted - shares[index].min(wanted)).min(left);
            shares[index] += more;
            left -= more;
        }
    }
    shares
}

/// Makes a message object. Braces would be read as placeholders and brackets as links, so both are
/// escaped (SARIF 3.11.5, 3.11.6).
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}

/// Describes a rule.
fn descriptor(rule: &Rule, wording: Wording) -> Value {
    json!({
        "id": rule.name(),
        "shortDescription": { "text": rule.what() },
        "fullDescription": { "text": format!("{} {} ({})", rule.what(), rule.why(), rule.clause()) },
        "help": { "text": rule.advice().worded(wording) },
        "defaultConfiguration": { "level": rule.severity().to_string() },
    })
}

/// Returns the notification for an input that could not be checked.
fn failure(checked: &Checked, wording: Wording) -> Option<Value> {
    let Err(reason) = &checked.outcome else { return None };
    Some(json!({
        "level": "error",
        "message": message(&reason.worded(wording)),
        "locations": [locate(checked, None)],
    }))
}

/// Returns up to `most` results for a finding. Each place gets its own, since code scanning marks
/// only the first location of a result.
fn results_of(
    checked: &Checked,
    finding: &Finding,
    most: usize,
    rules: &[Rule],
    wording: Wording,
) -> Vec<Value> {
    let mut results = Vec::new();
    // The last result also counts the places that are not listed.
    let mut uncounted = finding.count();
    let mut listed = occurrences(finding, true);
    listed.truncate(most);
    for (index, (place, text)) in listed.iter().enumerate() {
        let count = if index + 1 == listed.len() { uncounted } else { 1 };
        uncounted = uncounted.saturating_sub(1);
        let within = match place {
            Some(place) if checked.file_of(place).is_none() => format!("{}: ", location(place)),
            _ => String::new(),
        };
        results.push(json!({
            "ruleId": finding.rule().name(),
            "ruleIndex": rules.iter().position(|&rule| rule == finding.rule()),
            "level": finding.severity().to_string(),
            "message": message(&format!("{within}{text}. {}", finding.advice().worded(wording))),
            "locations": [locate(checked, *place)],
            "occurrenceCount": count.max(1),
        }));
    }
    results
}

/// Makes the location of a result.
///
/// Viewers cannot open a part within a container, so the container is the artifact, and the part is a
/// logical location. GitHub needs a line, so a location without one gets the first line.
fn locate(checked: &Checked, place: Option<&Place>) -> Value {
    let mut artifact = PathBuf::from(&checked.label);
    let mut region = json!({ "startLine": 1 });
    let mut logical_locations = Vec::new();
    if let Some(place) = place {
        let position = place
            .position()
            .map(|at| json!({ "startLine": at.line(), "startColumn": at.column() }));
        if let Some(file) = checked.file_of(place) {
            artifact = file;
            region = position.unwrap_or(region);
        } else {
            logical_locations.push(json!({
                "fullyQualifiedName": place.part(),
                "kind": "resource",
                "properties": position.unwrap_or(json!({})),
            }));
        }
        if let Some(path) = place.object() {
            logical_locations.push(json!({ "fullyQualifiedName": path, "kind": "element" }));
        }
    }
    let mut location = json!({
        "physicalLocation": { "artifactLocation": { "uri": uri(&artifact) }, "region": region },
    });
    if !logical_locations.is_empty() {
        location["logicalLocations"] = logical_locations.into();
    }
    location
}

/// Returns a `file:` URL for an absolute path, and a relative reference for any other path.
fn uri(path: &Path) -> String {
    let text = path.to_string_lossy();
    let segments = text
        .split(std::path::is_separator)
        .map(|segment| utf8_percent_encode(segment, SEGMENT).to_string());
    let escaped = segments.collect::<Vec<_>>().join("/");
    if !path.is_absolute() {
        return escaped;
    }
    match escaped.as_bytes() {
        [b'/', b'/', ..] => format!("file:{escaped}"),
        [b'/', ..] => format!("file://{escaped}"),
        _ => format!("file:///{}", escaped.replacen("%3A", ":", 1)),
    }
}
