//! The result of checking one path, and the wording that all formats share.

use amlx::{Finding, Place, Report, Severity};

use crate::console::{Console, Tone};
use crate::session::Status;
use crate::text::nearby;
use crate::text::{count, grouped, readable, safe};

pub struct Checked {
    /// The path as it was given.
    pub label: String,
    /// Whether it is a folder or a document.
    pub is_loose: bool,
    /// The report, or why there is none.
    pub outcome: Result<Report, String>,
}

impl Checked {
    pub fn status(&self) -> Status {
        self.outcome
            .as_ref()
            .map_or(Status::CouldNotRun, |report| Status::faulty_if(!report.passed()))
    }

    pub fn findings(&self) -> &[Finding] {
        self.outcome.as_ref().map_or(&[], Report::findings)
    }

    /// `file:line:column` for a file on disk, and `container:/part:line:column` within a container.
    pub fn location(&self, place: Option<&Place>) -> String {
        let Some(place) = place else { return self.label.clone() };
        match self.outcome.as_ref().ok().and_then(|report| report.file_of(place)) {
            Some(file) => format!("{}{}", nearby(&file).display(), line_and_column(place)),
            None => format!("{}:{}", self.label, location(place)),
        }
    }

    /// One line for each finding, or if it `unfolds` for each place.
    pub fn lines(&self, unfolds: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for finding in self.findings() {
            let label = format!("{}[{}]", finding.severity(), finding.rule());
            for (place, message) in occurrences(finding, unfolds) {
                lines.push(format!("{}: {label}: {message}", self.location(place)));
            }
        }
        lines
    }

    pub fn print_failure(&self, err: &mut Console) {
        if let Err(reason) = &self.outcome {
            let subject = if reason.contains(&self.label) {
                String::new()
            } else {
                format!("{}: ", self.label)
            };
            err.line(format_args!(
                "{}: {}",
                err.paint(Tone::Error, "error"),
                safe(&(subject + reason))
            ));
        }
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

/// The tally, and the verdict last.
pub fn summary(console: &Console, report: &Report) -> String {
    let verdict = match report.verdict() {
        Some(verdict) if report.is_no_entry_point() => {
            Some(console.paint(verdict, "no entry point"))
        }
        // Green would read as an all-clear.
        Some(verdict) if !report.passed() => Some(console.paint(Tone::Error, verdict)),
        verdict => verdict.map(|verdict| console.paint(verdict, verdict)),
    };
    match (tally(report.findings()), verdict) {
        (tally, Some(verdict)) if tally.is_empty() => verdict,
        (tally, Some(verdict)) => format!("{tally}; {verdict}"),
        (tally, None) if tally.is_empty() => console.paint(Tone::Good, "no findings"),
        (tally, None) => tally,
    }
}

/// `3 checked: 2 passed, 1 failed`.
pub fn total(all: &[Checked]) -> String {
    let with = |status| all.iter().filter(|checked| checked.status() == status).count();
    let unread = Some(with(Status::CouldNotRun))
        .filter(|&n| n > 0)
        .map(|n| format!(", {n} could not be checked"));
    format!(
        "{}: {} passed, {} failed{}",
        count(all.len(), "path"),
        with(Status::Fine),
        with(Status::Faulty),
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
