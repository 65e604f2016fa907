//! The result of checking one path, and the wording that all formats share.

use std::path::PathBuf;

use amlx::{Advice, Finding, Operation, Place, Remedy, Report, Setting, Severity};
use amlx_fs::real_path;

use crate::text::{count, grouped, readable};

/// The result of checking one input. The functions that render JSON, SARIF and JUnit take a list of
/// these.
///
/// ```
/// use amlx_report::{Checked, checked::Ending, junit, plain};
///
/// let input = amlx::Input::bytes("plant.amlx", "This is not an archive.");
/// let outcome = amlx::check(input, &Default::default()).map_err(|error| error.advice());
/// let checked = Checked::new("plant.amlx".to_owned(), outcome);
///
/// assert_eq!(checked.ending(), Ending::Failed);
/// assert!(junit::render(&[checked], false, plain).contains("<failure"));
/// ```
#[derive(Debug, Clone)]
pub struct Checked {
    /// The input as it was given.
    pub label: String,
    /// The report, or why there is none.
    pub outcome: Result<Report, Advice>,
    /// Files below this folder are named by a relative path, which is shorter and which editors can
    /// open.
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
    /// Makes a result whose working folder is the current folder.
    pub fn new(label: String, outcome: Result<Report, Advice>) -> Self {
        Self { label, outcome, working_folder: real_path(".".as_ref()).unwrap_or_default() }
    }

    /// Returns how the check has ended.
    pub fn ending(&self) -> Ending {
        match &self.outcome {
            Ok(report) if report.passed() => Ending::Passed,
            Ok(_) => Ending::Failed,
            Err(_) => Ending::Unchecked,
        }
    }

    /// The findings. The list is empty if there is no report.
    pub fn findings(&self) -> &[Finding] {
        self.outcome.as_ref().map_or(&[], Report::findings)
    }

    /// The file on disk that a place stands in.
    pub(crate) fn file_of(&self, place: &Place) -> Option<PathBuf> {
        let file = self.outcome.as_ref().ok()?.file_of(place)?;
        Some(file.strip_prefix(&self.working_folder).unwrap_or(&file).to_owned())
    }

    /// Formats a place: as `file:line:column` for a file on disk, and as
    /// `container:/part:line:column` within a container.
    pub fn location(&self, place: Option<&Place>) -> String {
        let Some(place) = place else { return self.label.clone() };
        match self.file_of(place) {
            Some(file) => format!("{}{}", file.display(), line_and_column(place)),
            None => format!("{}:{}", self.label, location(place)),
        }
    }

    /// Returns one line for each finding. If `unfolds` is set, each place of a finding gets a line.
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

/// Formats a place as `/part:line:column`.
pub fn location(place: &Place) -> String {
    format!("{}{}", readable(place.part()), line_and_column(place))
}

/// Returns the message of a finding, followed by how often the fault occurs if that is more than once.
pub fn counted_message(finding: &Finding) -> String {
    if finding.count() > 1 && finding.place().is_some() {
        format!("{} ({} times)", finding.message(), grouped(finding.count()))
    } else {
        finding.message().to_owned()
    }
}

/// Groups findings by rule and severity. The groups are in the order of their first findings.
pub fn by_rule<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Vec<&'a Finding>> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    for finding in findings {
        let belongs_to = |first: &Finding| {
            first.severity() == finding.severity() && first.rule() == finding.rule()
        };
        match groups.iter_mut().find(|group| belongs_to(group[0])) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}

/// Counts findings by severity, as in `2 errors, 1 note`. The text is empty if there are none.
pub fn tally(findings: &[Finding]) -> String {
    let mut counts = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let number = findings.iter().filter(|finding| finding.severity() == severity).count();
        if number > 0 {
            counts.push(count(number, &severity.to_string()));
        }
    }
    counts.join(", ")
}

/// Sums up several checks, as in `3 paths: 2 passed, 1 failed`.
pub fn total(results: &[Checked]) -> String {
    let passed = count_ending(results, Ending::Passed);
    let failed = count_ending(results, Ending::Failed);
    let unchecked = count_ending(results, Ending::Unchecked);
    let mut text = format!("{}: {passed} passed, {failed} failed", count(results.len(), "path"));
    if unchecked > 0 {
        text += &format!(", {unchecked} could not be checked");
    }
    text
}

/// Counts the checks that have ended in a certain way.
pub(crate) fn count_ending(results: &[Checked], ending: Ending) -> usize {
    results.iter().filter(|checked| checked.ending() == ending).count()
}

/// Returns the places and messages to show for a finding.
///
/// That is its first place with the [counted message](counted_message). If `unfolds` is set, it is
/// every place with the plain message.
pub fn occurrences(finding: &Finding, unfolds: bool) -> Vec<(Option<&Place>, String)> {
    let places = finding.places();
    if !unfolds || places.is_empty() {
        return vec![(places.first(), counted_message(finding))];
    }
    places.iter().map(|place| (Some(place), finding.message().to_owned())).collect()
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
