//! One line for each finding, for grep and for editors. Verdicts go to standard error.

use super::checked::{Checked, counted_message, summary, total};
use crate::session::Session;
use crate::text::safe;

pub fn print(session: &mut Session, all: &[Checked], unfolds: bool) {
    for checked in all {
        for finding in checked.findings() {
            let (severity, rule) = (finding.severity(), finding.rule());
            let mut line = |place, message: &str| {
                session.out.line(safe(&format!(
                    "{}: {severity}[{rule}]: {message}",
                    checked.location(place)
                )))
            };
            match finding.places() {
                places @ [_, ..] if unfolds => {
                    places.iter().for_each(|place| line(Some(place), finding.message()))
                }
                places => line(places.first(), &counted_message(finding)),
            }
        }
        session.out.flush();
        if let Some(report) = checked.outcome.as_ref().ok().filter(|_| !session.quiet) {
            session.err.line(format_args!(
                "{}: {}",
                safe(&checked.label),
                summary(&session.err, report.verdict(), report.findings())
            ));
        }
    }
    if all.len() > 1 && !session.quiet {
        session.err.line(total(all));
    }
}
