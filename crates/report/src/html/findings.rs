//! The findings in the HTML report, grouped by rule.

use amlx::{Excerpt, Finding, Operation, Remedy, Report, Rule, Setting, Severity};

use super::prose::Prose;
use crate::checked::{by_rule, counted_message, repair_remedy};
use crate::plant::objects_of;
use crate::text::{Wording, count, grouped, readable, safe};

/// This many findings of a rule are visible at first.
const SHOWN: usize = 5;
/// At most this many findings of a rule are in the report at all.
const KEPT: usize = 200;
/// At most this many of the objects that need a file are named.
const OBJECTS: usize = 20;
/// This many characters of a source line are shown on each side of the mark.
const CONTEXT: usize = 70;

/// The findings of one rule and one severity.
pub(super) struct Group {
    /// The name of the severity and its meaning. Only the first group of a severity has them.
    pub heading: Option<(&'static str, &'static str)>,
    pub rule: Rule,
    pub severity: Severity,
    pub what: Prose,
    pub why: Prose,
    pub count: String,
    pub is_open: bool,
    /// The findings that are visible at first.
    pub first: Vec<Entry>,
    /// The findings that the reader can unfold.
    pub folded: Vec<Entry>,
    /// How many findings follow the first ones.
    pub more: String,
    /// How to see the findings that are not in the report.
    pub beyond: Option<Prose>,
}

/// One finding.
pub(super) struct Entry {
    pub message: Prose,
    pub place: Option<String>,
    /// How the objects relate to the finding, as in `Needed by`, and their paths.
    pub objects: Option<(String, String)>,
    /// The source text before, at and after the place.
    pub excerpt: Option<[String; 3]>,
    pub fix: Prose,
}

pub(super) fn groups(report: &Report, wording: Wording) -> Vec<Group> {
    let findings = report.findings();
    let is_loose = !report.is_about_archive();
    let is_short_report = findings.len() <= 2 * SHOWN;
    let mut groups: Vec<Group> = Vec::new();
    for of_rule in by_rule(findings) {
        let severity = of_rule[0].severity();
        let rule = of_rule[0].rule();
        let mut first: Vec<Entry> =
            of_rule.iter().take(KEPT).map(|finding| entry(finding, is_loose, wording)).collect();
        let folded = first.split_off(SHOWN.min(of_rule.len()));
        let beyond = if of_rule.len() > KEPT {
            let command = wording(&Operation::Check.with(Setting::All));
            let further = count(of_rule.len() - KEPT, "further finding");
            Some(Prose::new(&format!("{command} lists {further}.")))
        } else {
            None
        };
        let is_first = groups.last().is_none_or(|last| last.severity != severity);
        groups.push(Group {
            heading: if is_first { Some(heading(severity)) } else { None },
            rule,
            severity,
            what: Prose::new(what(rule, severity)),
            why: Prose::new(rule.why()),
            count: grouped(of_rule.len() as u64),
            is_open: is_short_report || severity == Severity::Error,
            more: grouped((of_rule.len() - first.len()) as u64),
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
        Severity::Warning => (
            "Warnings",
            "These break the standard or are not portable. Most tools still read the files.",
        ),
        _ => ("Notes", "These are for information. You need not do anything."),
    }
}

/// Returns the title of a group. A rule whose findings differ in severity has two groups, and their
/// titles must differ.
fn what(rule: Rule, severity: Severity) -> &'static str {
    match (rule.name(), severity) {
        ("outside-reference", Severity::Warning) => {
            "A needed reference leads to a place on one computer or network."
        }
        ("outside-reference", Severity::Note) => {
            "A needed reference is a URL, which the receiver has to reach."
        }
        ("unresolved-class", Severity::Note) => {
            "Classes of a published library are used, but the library is not included."
        }
        ("non-portable-reference", Severity::Note) => {
            "A reference works in a container, but not in every folder."
        }
        ("missing-relationship", Severity::Note) => {
            "A part has a relationship from a document, but none from the package."
        }
        ("container-extension", Severity::Note) => {
            "The file has the extension of another standard that builds on AutomationML."
        }
        _ => rule.what(),
    }
}

fn entry(finding: &Finding, is_loose: bool, wording: Wording) -> Entry {
    let place = finding.place().map(|place| {
        let within =
            place.position().map(|at| format!(", line {}, column {}", at.line(), at.column()));
        format!("{}{}", safe(&readable(&place.part()[1..])), within.unwrap_or_default())
    });
    let mut fix = finding.advice().worded(|remedy| wording(&without_folder(remedy)));
    if let Some(remedy) = repair_remedy(finding, is_loose) {
        fix += &format!(" {} does this.", wording(&remedy));
    }
    Entry {
        message: Prose::new(&capitalized(&counted_message(finding))),
        place,
        objects: objects_of(finding, OBJECTS)
            .map(|(relation, paths)| (capitalized(relation), safe(&paths).into_owned())),
        excerpt: finding.excerpt().map(shortened),
        fix: Prose::new(&fix),
    }
}

/// Removes the folder from the file that a remedy names. The report goes to other people, so it
/// must not name the folders of this machine.
fn without_folder(remedy: &Remedy) -> Remedy {
    let mut operands = remedy.operands().to_vec();
    if let Some(file) = operands.first_mut() {
        *file = file.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
    }
    remedy.clone().on(operands)
}

/// Returns the text before, at and after the mark, with at most [`CONTEXT`] characters on each
/// side.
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
    match chars.next() {
        Some(first) => first.to_uppercase().chain(chars).collect(),
        None => String::new(),
    }
}
