//! The result of checking one path, and the wording that all formats share.

use std::path::PathBuf;

use amlx::{Advice, Finding, Operation, Place, Remedy, Report, Setting, Severity};
use amlx_fs::real_path;

use crate::text::{count, grouped, readable};

/// The result of checking one input.
#[derive(Debug, Clone)]
pub struct Checked {
    /// The input as it was given.
    pub label: String,
    /// The report, or why there is none.
    pub outcome: Result<Report, Advice>,
    /// Files below this folder are named relative to it, which is shorter and which editors can open.
    pub working_folder: PathBuf,
}

/// How a check has ended, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    /// Nothing counts as failure.
    Passed,
    /// The input has faults.
    Failed,
    /// The input could not be checked.
    Unchecked,
}

impl Checked {
    /// With the current folder as the working folder.
    pub fn new(label: String, outcome: Result<Report, Advice>) -> Self {
        Self { label, outcome, working_folder: real_path(".".as_ref()).unwrap_or_default() }
    }

    /// How it has ended.
    pub fn ending(&self) -> Ending {
        match &self.outcome {
            Ok(report) if report.passed() => Ending::Passed,
            Ok(_) => Ending::Failed,
            Err(_) => Ending::Unchecked,
        }
    }

    /// The findings, if there is a report.
    pub fn findings(&self) -> &[Finding] {
        self.outcome.as_ref().map_or(&[], Report::findings)
    }

    /// The file on disk that a place stands in.
    pub(crate) fn file_of(&self, place: &Place) -> Option<PathBuf> {
        let file = self.outcome.as_ref().ok()?.file_of(place)?;
        Some(file.strip_prefix(&self.working_folder).unwrap_or(&file).to_owned())
    }

    /// `file:line:column` for a file on disk, and `container:/part:line:column` within a container.
    pub fn location(&self, place: Option<&Place>) -> String {
        let Some(place) = place else { return self.label.clone() };
        match self.file_of(place) {
            Some(file) => format!("{}{}", file.display(), line_and_column(place)),
            None => format!("{}:{}", self.label, location(place)),
        }
    }

    /// One line for each finding, or if it `unfolds` for each place.
    pub fn lines(&self, unfolds: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for finding in self.findings() {
            let label = format!("{}[{}]", finding.severity(), finding.rule());
            for (place, message) in occurrences(finding, unfolds) {
                let object = place
                    .and_then(Place::object)
                    .map(|path| format!(", in {path}"))
                    .unwrap_or_default();
                lines.push(format!("{}: {label}: {message}{object}", self.location(place)));
            }
        }
        lines
    }
}

fn line_and_column(place: &Place) -> String {
    place.position().map(|at| format!(":{}:{}", at.line(), at.column())).unwrap_or_default()
}

/// `/part:line:column`.
pub fn location(place: &Place) -> String {
    format!("{}{}", readable(place.part()), line_and_column(place))
}

/// The message, with how often it applies.
pub fn counted_message(finding: &Finding) -> String {
    match finding.count() {
        times @ 2.. if finding.place().is_some() => {
            format!("{} ({} times)", finding.message(), grouped(times))
        }
        _ => finding.message().to_owned(),
    }
}

/// Groups of one rule and one severity, in the order in which they first occur.
pub fn by_rule<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Vec<&'a Finding>> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    for finding in findings {
        match groups.iter_mut().find(|group| {
            (group[0].severity(), group[0].rule()) == (finding.severity(), finding.rule())
        }) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}

/// `2 errors, 1 note`, or nothing.
pub fn tally(findings: &[Finding]) -> String {
    let of = |severity: Severity| {
        Some(findings.iter().filter(|one| one.severity() == severity).count())
            .filter(|&n| n > 0)
            .map(|n| count(n, &severity.to_string()))
    };
    [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .filter_map(of)
        .collect::<Vec<_>>()
        .join(", ")
}

/// `3 checked: 2 passed, 1 failed`.
pub fn total(all: &[Checked]) -> String {
    let with = |ending| all.iter().filter(|checked| checked.ending() == ending).count();
    let unread = Some(with(Ending::Unchecked))
        .filter(|&n| n > 0)
        .map(|n| format!(", {n} could not be checked"));
    format!(
        "{}: {} passed, {} failed{}",
        count(all.len(), "path"),
        with(Ending::Passed),
        with(Ending::Failed),
        unread.unwrap_or_default()
    )
}

/// A finding's first place with the counted message, or if it `unfolds` each place with the plain one.
pub fn occurrences(finding: &Finding, unfolds: bool) -> Vec<(Option<&Place>, String)> {
    match finding.places() {
        places @ [_, ..] if unfolds => {
            places.iter().map(|place| (Some(place), finding.message().to_owned())).collect()
        }
        places => vec![(places.first(), counted_message(finding))],
    }
}

/// Returns the operation that repairs a fixable finding, unless the finding's advice names a remedy.
pub fn repair_remedy(finding: &Finding, is_about_loose_files: bool) -> Option<Remedy> {
    if !finding.is_fixable() || finding.advice().remedies().next().is_some() {
        return None;
    }
    // `repair` takes only containers.
    if is_about_loose_files {
        Some(Operation::Pack.with(Setting::Mend))
    } else {
        Some(Operation::Repair.remedy())
    }
}

/// The former name of [`repair_remedy`].
#[deprecated(note = "use `repair_remedy`")]
pub fn mender(finding: &Finding, is_about_loose_files: bool) -> Option<Remedy> {
    repair_remedy(finding, is_about_loose_files)
}
