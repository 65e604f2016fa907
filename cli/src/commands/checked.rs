//! The results of checks, for a terminal.

use amlx::{Report, Severity};
use amlx_report::checked::{Checked, Ending, tally, total};
use amlx_report::command_line;
use amlx_report::text::{count, safe};

use crate::console::{Console, Tone};
use crate::render::findings::{Folding, Printer};
use crate::session::Session;

pub fn print_text(session: &mut Session, all: &[Checked], unfolds: bool) {
    for checked in all.iter().filter(|checked| !session.quiet || checked.ending() != Ending::Passed)
    {
        let Ok(report) = &checked.outcome else {
            // Keeps the order on a terminal that shows both streams.
            session.out.flush();
            print_failure(checked, &mut session.err);
            continue;
        };
        let folding = if unfolds { Folding::None } else { Folding::CountRest };
        let shown = report
            .findings()
            .iter()
            .filter(|finding| !session.quiet || finding.severity() > Severity::Note);
        Printer::new(&mut session.out, folding)
            .within(checked)
            .about_loose_files(!report.is_about_archive())
            .findings(shown);
        let summary = summary(&session.out, report);
        session.out.line(format_args!("{}: {summary}", safe(&checked.label)));
    }
    if all.len() > 1 && !session.quiet {
        session.out.line(format_args!("\n{}", total(all)));
    }
}

/// One line for each finding, for grep and for editors. Verdicts go to standard error.
pub fn print_short(session: &mut Session, all: &[Checked], unfolds: bool) {
    for checked in all {
        for line in checked.lines(unfolds) {
            session.out.line(safe(&line));
        }
        session.out.flush();
        if let Some(report) = checked.outcome.as_ref().ok().filter(|_| !session.quiet) {
            session.err.line(format_args!(
                "{}: {}",
                safe(&checked.label),
                summary(&session.err, report)
            ));
        }
    }
    if all.len() > 1 && !session.quiet {
        session.err.line(total(all));
    }
}

/// Why an input could not be checked, if it could not.
pub fn print_failure(checked: &Checked, err: &mut Console) {
    let Err(reason) = &checked.outcome else { return };
    let mut reason = reason.worded(command_line);
    if !reason.contains(&checked.label) {
        reason = format!("{}: {reason}", checked.label);
    }
    err.line(format_args!("{}: {}", err.paint(Tone::Error, "error"), safe(&reason)));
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
    let mut tally = tally(report.findings());
    if let unchecked @ 1.. = report.unchecked_containers().len() {
        let separator = if tally.is_empty() { "" } else { "; " };
        tally += &format!("{separator}{} in it not checked", count(unchecked, "container"));
    }
    match (tally, verdict) {
        (tally, Some(verdict)) if tally.is_empty() => verdict,
        (tally, Some(verdict)) => format!("{tally}; {verdict}"),
        (tally, None) if tally.is_empty() => console.paint(Tone::Good, "no findings"),
        (tally, None) => tally,
    }
}
