//! One line for each finding, for grep and for editors. Verdicts go to standard error.

use super::checked::{Checked, summary, total};
use crate::session::Session;
use crate::text::safe;

pub fn print(session: &mut Session, all: &[Checked], unfolds: bool) {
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
