//! The findings of the report, grouped by rule.

use amlx::{Excerpt, Finding, Operation, Remedy, Report, Rule, Setting, Severity};

use super::prose::Prose;
use crate::checked::{by_rule, counted_message, repair_remedy};
use crate::plant::objects_of;
use crate::text::{Wording, count, grouped, readable, safe};

/// For each rule: so many are shown at once, and so many are on the page at all.
const SHOWN: usize = 5;
const KEPT: usize = 200;
/// Of the objects that lack a file.
const OBJECTS: usize = 20;
/// Characters of a source line on each side of the mark.
const CONTEXT: usize = 70;

/// The findings of one rule and one severity.
pub(super) struct Group {
    /// Above the first group of a severity: its name, and what it means.
    pub heading: Option<(&'static str, &'static str)>,
    pub rule: Rule,
    pub severity: Severity,
    pub what: Prose,
    pub why: Prose,
    pub count: String,
    pub is_open: bool,
    pub first: Vec<Item>,
    pub folded: Vec<Item>,
    /// How many follow the first ones.
    pub more: String,
    /// How to see those that are not on the page.
    pub beyond: Option<Prose>,
}

pub(super) struct Item {
    pub message: Prose,
    pub place: Option<String>,
    /// As in `Needed by`, and the paths.
    pub objects: Option<(String, String)>,
    /// Before, at and after the place.
    pub excerpt: Option<[String; 3]>,
    pub fix: Prose,
}

pub(super) fn groups(report: &Report, wording: Wording) -> Vec<Group> {
    let findings = report.findings();
    let is_loose = !report.is_about_archive();
    let is_short_report = findings.len() <= 2 * SHOWN;
    let mut groups: Vec<Group> = Vec::new();
    for all in by_rule(findings) {
        let (severity, rule) = (all[0].severity(), all[0].rule());
        let mut first: Vec<Item> =
            all.iter().take(KEPT).map(|finding| item(finding, is_loose, wording)).collect();
        let folded = first.split_off(SHOWN.min(all.len()));
        let beyond = (all.len() > KEPT).then(|| {
            let further = count(all.len() - KEPT, "further finding");
            Prose::new(&format!(
                "{} lists {further}.",
                wording(&Operation::Check.with(Setting::All))
            ))
        });
        let is_first = groups.last().is_none_or(|last| last.severity != severity);
        groups.push(Group {
            heading: is_first.then(|| heading(severity)),
            rule,
            severity,
            what: Prose::new(what(rule, severity)),
            why: Prose::new(rule.why()),
            count: grouped(all.len() as u64),
            is_open: is_short_report || severity == Severity::Error,
            more: grouped((all.len() - first.len()) as u64),
            first,
            folded,
            beyond,
        });
    }
    groups
}

fn heading(severity: Severity) -> (&'static str, &'static str) {
    match severity {
        Severity::Error => ("Errors", "Tools fail on these, or lose data."),
        Severity::Warning => ("Warnings", "Against the standard or not portable, but mostly read."),
        _ => ("Notes", "Worth knowing. Nothing has to be done."),
    }
}

/// A rule whose findings differ in severity stands on the page twice, and must not read the same.
fn what(rule: Rule, severity: Severity) -> &'static str {
    match (rule.name(), severity) {
        ("outside-reference", Severity::Warning) => {
            "A needed reference leads to a place that only the sender has."
        }
        ("outside-reference", Severity::Note) => {
            "A needed reference is a URL, which the receiver has to reach."
        }
        ("unresolved-class", Severity::Note) => {
            "Classes of a published library are used, but the library is not shipped."
        }
        ("non-portable-reference", Severity::Note) => {
            "A reference works in a container, but not in every folder."
        }
        ("missing-relationship", Severity::Note) => {
            "A part is related from a document, but not from the package."
        }
        ("container-extension", Severity::Note) => {
            "The file has the extension of another standard that builds on AutomationML."
        }
        _ => rule.what(),
    }
}

fn item(finding: &Finding, is_loose: bool, wording: Wording) -> Item {
    let place = finding.place().map(|place| {
        let within =
            place.position().map(|at| format!(", line {}, column {}", at.line(), at.column()));
        format!("{}{}", safe(&readable(&place.part()[1..])), within.unwrap_or_default())
    });
    let mut fix = finding.advice().worded(|remedy| wording(&without_folder(remedy)));
    if let Some(remedy) = repair_remedy(finding, is_loose) {
        fix += &format!(" {} does this.", wording(&remedy));
    }
    Item {
        message: Prose::new(&capitalized(&counted_message(finding))),
        place,
        objects: objects_of(finding, OBJECTS)
            .map(|(relation, paths)| (capitalized(relation), safe(&paths).into_owned())),
        excerpt: finding.excerpt().map(shortened),
        fix: Prose::new(&fix),
    }
}

/// The page goes to other people, so it does not name this machine's folders.
fn without_folder(remedy: &Remedy) -> Remedy {
    let mut operands = remedy.operands().to_vec();
    if let Some(file) = operands.first_mut() {
        *file = file.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
    }
    remedy.clone().on(operands)
}

fn shortened(excerpt: &Excerpt) -> [String; 3] {
    let mut before = excerpt.before().trim_start().to_owned();
    if let Some((start @ 1.., _)) = before.char_indices().rev().nth(CONTEXT) {
        before.replace_range(..start, "…");
    }
    let mut after = excerpt.after().to_owned();
    if let Some((end, _)) = after.char_indices().nth(CONTEXT) {
        after.replace_range(end.., "…");
    }
    [&before, excerpt.marked(), &after].map(|text| safe(&text.replace('\t', " ")).into_owned())
}

fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}
