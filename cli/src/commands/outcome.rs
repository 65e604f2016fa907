//! What a command that writes a container has done.

use amlx::{Change, ChangeKind, Finding, Outcome, Severity, Verdict};
use amlx_report::command_line;
use amlx_report::json::Written;
use amlx_report::text::{count, readable, safe, shown};

use crate::console::{Console, Tone};
use crate::output::Output;
use crate::render::findings::{Folding, Printer};
use crate::session::Session;

#[derive(Debug, Clone, Copy)]
pub enum Done {
    Written,
    Rehearsed,
    Nothing,
}

impl Done {
    pub fn new(is_dry_run: bool) -> Self {
        if is_dry_run { Self::Rehearsed } else { Self::Written }
    }
}

/// Which findings a command tells, unless it is to be quiet.
#[derive(Debug, Clone, Copy)]
pub enum Shown {
    All,
    /// Those that the library says a receiver has to hear of.
    Concerns,
}

/// Tells how writing a container has ended: in text the changes, the findings, and the verdict last.
pub fn print(session: &mut Session, outcome: &Outcome, output: &Output, done: Done, shown: Shown) {
    if session.tells_json {
        let written = Written {
            output: &output.name(),
            is_written: matches!(done, Done::Written),
            wording: command_line,
        };
        return session.results().text(&written.container(outcome));
    }
    if !session.quiet {
        print_changes(session.results(), outcome.changes());
        session.results().flush();
    }
    let mut findings: Vec<&Finding> = match shown {
        Shown::All => outcome.findings().iter().collect(),
        Shown::Concerns => outcome.concerns().collect(),
    };
    if session.quiet {
        let least = if session.packs { Severity::Warning } else { Severity::Error };
        findings.retain(|finding| finding.severity() >= least);
    }
    if session.packs {
        Printer::new(&mut session.err, Folding::ListErrors)
            .about_loose_files(true)
            .findings(findings);
    } else {
        Printer::new(session.results(), Folding::CountRest).findings(findings);
        session.results().flush();
    }
    session.notices(outcome.notices());
    if let remaining @ 1.. = outcome.non_portable_references()
        && session.packs
    {
        let references = count(remaining, "reference");
        session.note(&format!(
            "{references} in a spelling that other tools may not follow; --refs relative mends that"
        ));
    }
    if !session.quiet {
        print_summary(session, outcome, output, done);
    }
}

fn print_summary(session: &mut Session, outcome: &Outcome, output: &Output, done: Done) {
    let lists_parts = session.packs && matches!(done, Done::Rehearsed);
    let console = session.results();
    for part in outcome.parts().iter().filter(|_| lists_parts) {
        console.line(format_args!("{:<14} {}", part.role(), shown(part.name())));
    }
    let done = match done {
        Done::Written => "wrote",
        Done::Rehearsed => "would write",
        Done::Nothing => "nothing to change in",
    };
    let mut verdict = match outcome.verdict() {
        Some(verdict) => console.paint(verdict, verdict),
        None => "an OPC package of another format".to_owned(),
    };
    // These verdicts alone would read as an all-clear.
    let errors =
        outcome.findings().iter().filter(|finding| finding.severity() == Severity::Error).count();
    if errors > 0 && outcome.verdict().is_none_or(|verdict| verdict > Verdict::Incomplete) {
        verdict += &format!(", but with {}", console.paint(Tone::Error, count(errors, "error")));
    }
    let parts = count(outcome.parts().len(), "part");
    console.line(format_args!("{done} {} ({parts}): {verdict}", safe(&output.label())));
}

pub fn print_changes(console: &mut Console, changes: &[Change]) {
    for change in changes {
        let kind = console.paint(Tone::Strong, format_args!("{:<12}", change.kind().name()));
        // For an item whose name was no part name, the escapes are the news.
        let was_misspelt =
            change.kind() == ChangeKind::Renamed && !change.detail().starts_with("was `/");
        let part = if was_misspelt { change.part().into() } else { readable(change.part()) };
        let separator = if change.detail().is_empty() { "" } else { ": " };
        console.line(format_args!("{kind} {}{separator}{}", safe(&part), safe(change.detail())));
    }
}
