//! The findings as the viewer shows them, with the corrections that it can offer.

use std::collections::{BTreeMap, HashMap};

use amlx::{Excerpt, Finding, Project, Reference, Report, Status, rules};
use amlx_report::checked::{by_rule, counted_message, repair_remedy};
use amlx_report::plant::objects_of;
use amlx_report::text::{readable, safe};
use serde_json::{Value, json};

use crate::page_wording;

/// Only so many missing files get a suggestion, since each search goes through all names.
const MOST_SUGGESTIONS: usize = 40;
/// At most this many of the objects that need a file are named in the text.
const OBJECTS_NAMED: usize = 5;
/// This many characters of a source line are shown on each side of the mark.
const CONTEXT: usize = 70;

/// Returns the findings in the order in which the page lists them.
pub fn in_order(report: &Report) -> impl Iterator<Item = &Finding> {
    by_rule(report.findings()).into_iter().flatten()
}

/// Returns each finding. This is `Finding` in `page/types.d.ts`.
pub fn rows(report: &Report, project: Option<&Project>) -> Value {
    let gaps: HashMap<(&str, u64), Reference> = project
        .into_iter()
        .flat_map(gaps_of)
        .map(|reference| ((reference.source().as_str(), reference.position().offset()), reference))
        .collect();
    let mut searches = 0..MOST_SUGGESTIONS;
    let mut rows = Vec::new();
    for finding in in_order(report) {
        let mut row = row(finding, !report.is_about_archive());
        let is_about_gap =
            [rules::MISSING_TARGET, rules::OUTSIDE_REFERENCE].contains(&finding.rule());
        let start =
            finding.place().and_then(|place| Some((place.part(), place.position()?.offset())));
        if is_about_gap && let Some(reference) = start.and_then(|start| gaps.get(&start)) {
            row["gap"] = gap(reference);
            if let Some((project, missing)) = project.zip(reference.target().expected())
                && searches.next().is_some()
            {
                // Beside a lone document lie files that are no parts, and that the page does not have.
                let similar =
                    project.similar_file(missing).filter(|name| project.part(name).is_some());
                row["suggestion"] =
                    json!(similar.map(
                        |name| json!({ "part": name.as_str(), "path": safe(&name.to_path()) })
                    ));
            }
        }
        rows.push(row);
    }
    rows.into()
}

/// Returns each needed file that is missing or outside, once.
pub fn gaps(project: &Project) -> Value {
    let by_target: BTreeMap<String, Value> = gaps_of(project)
        .map(|reference| (target_of(&reference).to_owned(), gap(&reference)))
        .collect();
    by_target.into_values().collect()
}

fn gaps_of(project: &Project) -> impl Iterator<Item = Reference<'_>> {
    project.references().filter(|reference| {
        let has_name =
            reference.status() == Status::Outside || reference.target().expected().is_some();
        reference.kind().is_needed() && has_name
    })
}

/// Returns the name of the missing part, or the outside location without its fragment.
fn target_of<'r>(reference: &'r Reference) -> &'r str {
    match reference.target().expected() {
        Some(name) => name.as_str(),
        None => reference.value().split('#').next().unwrap_or_default(),
    }
}

/// This is `Gap` in `page/types.d.ts`.
fn gap(reference: &Reference) -> Value {
    let shown = match reference.target().expected() {
        Some(name) => name.to_path().into_owned(),
        None => reference.masked_value().split('#').next().unwrap_or_default().to_owned(),
    };
    json!({ "target": target_of(reference), "shown": safe(&shown), "isOutside": reference.status() == Status::Outside })
}

fn row(finding: &Finding, is_loose: bool) -> Value {
    let place = finding.place().map(|place| {
        let within =
            place.position().map(|at| format!(", line {}, column {}", at.line(), at.column()));
        format!("{}{}", safe(&readable(&place.part()[1..])), within.unwrap_or_default())
    });
    let mut fix = finding.advice().worded(page_wording);
    if let Some(remedy) = repair_remedy(finding, is_loose) {
        fix += &format!(" {} does this.", page_wording(&remedy));
    }
    let objects = objects_of(finding, OBJECTS_NAMED)
        .map(|(relation, paths)| format!("{relation} {}", safe(&paths)));
    json!({
        "rule": finding.rule().name(),
        "what": finding.rule().what(),
        "why": finding.rule().why(),
        "severity": finding.severity().to_string(),
        "message": safe(&counted_message(finding)),
        "place": place,
        "objects": objects,
        "excerpt": finding.excerpt().map(shortened),
        "fix": safe(&fix),
    })
}

fn shortened(excerpt: &Excerpt) -> [String; 3] {
    let before = excerpt.before().trim_start();
    let start = before.ceil_char_boundary(before.len().saturating_sub(CONTEXT));
    let end = excerpt.after().floor_char_boundary(CONTEXT);
    [&before[start..], excerpt.marked(), &excerpt.after()[..end]]
        .map(|text| safe(&text.replace('\t', " ")).into_owned())
}
