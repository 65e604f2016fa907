//! SARIF 2.1.0, for code scanning.

use std::cmp::Reverse;
use std::path::Path;

use amlx::{Finding, Limit, Limits, Place, Rule};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::checked::{Checked, location, occurrences};
use crate::text::Wording;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// GitHub rejects a log with more.
const MOST_RESULTS: usize = 25_000;

/// The limits for a check that keeps every place, as a log lists them. A number of places that is not
/// the default stays.
pub fn keeping_every_place(limits: Limits) -> Limits {
    if limits.get(Limit::Places) == Limits::default().get(Limit::Places) {
        limits.with(Limit::Places, limits.get(Limit::References))
    } else {
        limits
    }
}

/// One log with one run. It has at most 25,000 results, and counts the rest.
pub fn render(all: &[Checked], wording: Wording) -> String {
    let is_broken =
        |rule: &Rule| all.iter().flat_map(Checked::findings).any(|finding| finding.rule() == *rule);
    let rules: Vec<Rule> = amlx::rules::all().filter(is_broken).collect();
    let findings: Vec<(&Checked, &Finding)> = all
        .iter()
        .flat_map(|checked| checked.findings().iter().map(move |finding| (checked, finding)))
        .collect();
    let shares = shares(&findings);
    let wanted: usize = findings.iter().map(|(_, finding)| finding.places().len().max(1)).sum();
    let omitted = wanted - shares.iter().sum::<usize>();
    let results = findings
        .iter()
        .zip(shares)
        .flat_map(|((checked, finding), share)| results(checked, finding, share, &rules, wording));
    let mut notifications: Vec<Value> =
        all.iter().filter_map(|checked| failure(checked, wording)).collect();
    let is_successful = notifications.is_empty();
    if omitted > 0 {
        let text =
            format!("{omitted} more results are left out, since a log may have {MOST_RESULTS}");
        notifications.push(json!({ "level": "warning", "message": message(&text) }));
    }
    let verdicts = all.iter().filter_map(|checked| {
        Some((checked.label.clone(), json!(checked.outcome.as_ref().ok()?.verdict()?.name())))
    });
    let mut run = json!({
        "tool": { "driver": { "name": "amlx", "version": env!("CARGO_PKG_VERSION"), "rules": rules.iter().map(|rule| descriptor(rule, wording)).collect::<Vec<_>>() } },
        "invocations": [{ "executionSuccessful": is_successful, "toolExecutionNotifications": notifications }],
        "columnKind": "unicodeCodePoints",
        "results": results.collect::<Vec<_>>(),
        "properties": { "verdicts": Value::Object(verdicts.collect()) },
    });
    if omitted > 0 {
        run["properties"]["omittedResults"] = omitted.into();
    }
    crate::json::to_text(&json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

/// How many results each finding gets. Each has its first before any has a second, and errors go first.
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

/// In a message, braces would be placeholders and brackets links (SARIF 3.11.5, 3.11.6).
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}

fn descriptor(rule: &Rule, wording: Wording) -> Value {
    json!({
        "id": rule.name(),
        "shortDescription": { "text": rule.what() },
        "fullDescription": { "text": format!("{} {} ({})", rule.what(), rule.why(), rule.clause()) },
        "help": { "text": rule.advice().worded(wording) },
        "defaultConfiguration": { "level": rule.severity().to_string() },
    })
}

fn failure(checked: &Checked, wording: Wording) -> Option<Value> {
    Some(
        json!({ "level": "error", "message": message(&checked.outcome.as_ref().err()?.worded(wording)), "locations": [locate(checked, None)] }),
    )
}

/// One for each place, since code scanning marks a result's first location only.
fn results(
    checked: &Checked,
    finding: &Finding,
    most: usize,
    rules: &[Rule],
    wording: Wording,
) -> Vec<Value> {
    let mut results = Vec::new();
    // The last one stands for the places that were not kept too.
    let mut uncounted = finding.count();
    let mut all = occurrences(finding, true);
    all.truncate(most);
    for (index, (place, text)) in all.iter().enumerate() {
        let count = if index + 1 == all.len() { uncounted } else { 1 };
        uncounted = uncounted.saturating_sub(1);
        let in_container = place.filter(|place| checked.file_of(place).is_none());
        let within = in_container.map(|place| format!("{}: ", location(place))).unwrap_or_default();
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

/// Viewers cannot open a part within a container, so there the container is the artifact.
/// GitHub needs a line, so what has none gets the first.
fn locate(checked: &Checked, place: Option<&Place>) -> Value {
    let file = place.and_then(|place| checked.file_of(place));
    let artifact = file.clone().unwrap_or_else(|| checked.label.clone().into());
    let mut location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(&artifact) }, "region": { "startLine": 1 } } });
    let region = place
        .and_then(Place::position)
        .map(|at| json!({ "startLine": at.line(), "startColumn": at.column() }));
    match (place, region) {
        (_, Some(region)) if file.is_some() => location["physicalLocation"]["region"] = region,
        (Some(place), region) if file.is_none() => {
            location["logicalLocations"] = json!([{ "fullyQualifiedName": place.part(), "kind": "resource", "properties": region.unwrap_or(json!({})) }]);
        }
        _ => {}
    }
    if let Some(path) = place.and_then(Place::object) {
        let mut logical = location["logicalLocations"].as_array().cloned().unwrap_or_default();
        logical.push(json!({ "fullyQualifiedName": path, "kind": "element" }));
        location["logicalLocations"] = logical.into();
    }
    location
}

/// A `file:` URL for an absolute path, and a relative reference for any other.
fn uri(path: &Path) -> String {
    let text = path.to_string_lossy();
    let segments = text
        .split(std::path::is_separator)
        .map(|segment| utf8_percent_encode(segment, SEGMENT).to_string());
    let escaped = segments.collect::<Vec<_>>().join("/");
    match escaped.as_bytes() {
        _ if !path.is_absolute() => escaped,
        [b'/', b'/', ..] => format!("file:{escaped}"),
        [b'/', ..] => format!("file://{escaped}"),
        _ => format!("file:///{}", escaped.replacen("%3A", ":", 1)),
    }
}
