//! Prints the results of `check` in the formats `text` and `short`.

use amlx::{Report, Severity};
use amlx_report::checked::{Checked, Ending, tally, total};
use amlx_report::command_line;
use amlx_report::text::{count, safe};

use crate::console::{Console, Tone};
use crate::render::findings::{Folding, Printer};
use crate::session::Session;

/// Prints the findings and the verdict of each input. `shows_all` turns folding off.
pub fn print_text(session: &mut Session, results: &[Checked], shows_all: bool) {
    for checked in results {
        if session.quiet && checked.ending() == Ending::Passed {
            continue;
        }
        let Ok(report) = &checked.outcome else {
            // Flushing keeps the order on a terminal that shows both streams.
            session.out.flush();
            print_failure(checked, &mut session.err);
            continue;
        };
        let folding = if shows_all { Folding::None } else { Folding::CountRest };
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
    if results.len() > 1 && !session.quiet {
        session.out.line(format_args!("\n{}", total(results)));
    }
}

/// Prints one line for each finding, for grep and for editors. Verdicts go to standard error.
pub fn print_short(session: &mut Session, results: &[Checked], shows_all: bool) {
    for checked in results {
        for line in checked.lines(shows_all) {
            session.out.line(safe(&line));
        }
        session.out.flush();
        if let Ok(report) = &checked.outcome
            && !session.quiet
        {
            session.err.line(format_args!(
                "{}: {}",
                safe(&checked.label),
                summary(&session.err, report)
            ));
        }
    }
    if results.len() > 1 && !session.quiet {
        session.err.line(total(results));
    }
}

/// Prints why an input could not be checked. Prints nothing for an input that was checked.
pub fn print_failure(checked: &Checked, err: &mut Console) {
    let Err(reason) = &checked.outcome else { return };
    let mut reason = reason.worded(command_line);
    if !reason.contains(&checked.label) {
        reason = format!("{}: {reason}", checked.label);
    }
    err.line(format_args!("{}: {}", err.paint(Tone::Error, "error"), safe(&reason)));
}

/// Returns the numbers of findings, followed by the verdict.
pub fn summary(console: &Console, report: &Report) -> String {
    let verdict = match report.verdict() {
        Some(verdict) if report.is_no_entry_point() => {
            Some(console.paint(verdict, "no entry point"))
        }
        // Green would suggest that the check has passed.
        Some(verdict) if !report.passed() => Some(console.paint(Tone::Error, verdict)),
        verdict => verdict.map(|verdict| console.paint(verdict, verdict)),
    };
    let mut tally = tally(report.findings());
    let unchecked = report.unchecked_containers().len();
    if unchecked > 0 {
        let separator = if tally.is_empty() { "" } else { "; " };
        tally += &format!("{separator}{} in it not checked", count(unchecked, "container"));
    }
    match verdict {
        Some(verdict) if tally.is_empty() => verdict,
        Some(verdict) => format!("{tally}; {verdict}"),
        None if tally.is_empty() => console.paint(Tone::Good, "no findings"),
        None => tally,
    }
}
