//! Reports the outcome of a command that writes a container.

use amlx::{Change, ChangeKind, Finding, Outcome, Severity, Verdict};
use amlx_report::command_line;
use amlx_report::json::Written;
use amlx_report::text::{count, readable, safe, shown};

use crate::console::{Console, Tone};
use crate::output::Output;
use crate::render::findings::{Folding, Printer};
use crate::session::Session;

/// What has happened to the output.
#[derive(Debug, Clone, Copy)]
pub enum OutputState {
    Written,
    /// The output would have been written without `--dry-run`.
    DryRun,
    /// The container needed no change.
    Unchanged,
}

impl OutputState {
    pub fn new(is_dry_run: bool) -> Self {
        if is_dry_run { Self::DryRun } else { Self::Written }
    }
}

/// Which findings a command prints without `--quiet`.
#[derive(Debug, Clone, Copy)]
pub enum Shown {
    All,
    /// Only the findings that matter to a receiver, as [`Outcome::concerns`] selects them.
    Concerns,
}

/// Prints the outcome. The text has the changes first, then the findings, and the verdict last.
pub fn print(
    session: &mut Session,
    outcome: &Outcome,
    output: &Output,
    state: OutputState,
    shown: Shown,
) {
    if session.prints_json {
        let written = Written {
            output: &output.name(),
            is_written: matches!(state, OutputState::Written),
            wording: command_line,
        };
        return session.results().text(&written.container(outcome));
    }
    if !session.quiet {
        print_changes(session.results(), outcome.changes());
        session.results().flush();
    }
    print_without_changes(session, outcome, output, state, shown);
}

/// Prints the findings, the notices and the verdict as text.
pub fn print_without_changes(
    session: &mut Session,
    outcome: &Outcome,
    output: &Output,
    state: OutputState,
    shown: Shown,
) {
    print_findings(session, outcome, shown);
    session.notices(outcome.notices());
    let non_portable = outcome.non_portable_references();
    if non_portable > 0 && session.is_packing {
        let references = count(non_portable, "reference");
        session.note(&format!(
            "other tools may not understand the spelling of {references}; --refs relative repairs that"
        ));
    }
    if !session.quiet {
        print_summary(session, outcome, output, state);
    }
}

fn print_findings(session: &mut Session, outcome: &Outcome, shown: Shown) {
    let mut findings: Vec<&Finding> = match shown {
        Shown::All => outcome.findings().iter().collect(),
        Shown::Concerns => outcome.concerns().collect(),
    };
    if session.quiet {
        let lowest_shown = if session.is_packing { Severity::Warning } else { Severity::Error };
        findings.retain(|finding| finding.severity() >= lowest_shown);
    }
    if session.is_packing {
        Printer::new(&mut session.err, Folding::ListErrors)
            .about_loose_files(true)
            .findings(findings);
    } else {
        Printer::new(session.results(), Folding::CountRest).findings(findings);
        session.results().flush();
    }
}

/// Prints the last line, with the verdict. A dry run of `pack` first lists the parts.
fn print_summary(session: &mut Session, outcome: &Outcome, output: &Output, state: OutputState) {
    let lists_parts = session.is_packing && matches!(state, OutputState::DryRun);
    let console = session.results();
    if lists_parts {
        for part in outcome.parts() {
            console.line(format_args!("{:<14} {}", part.role(), shown(part.name())));
        }
    }
    let action = match state {
        OutputState::Written => "wrote",
        OutputState::DryRun => "would write",
        OutputState::Unchanged => "nothing to change in",
    };
    let mut verdict = match outcome.verdict() {
        Some(verdict) => console.paint(verdict, verdict),
        None => "an OPC package of another format".to_owned(),
    };
    let errors =
        outcome.findings().iter().filter(|finding| finding.severity() == Severity::Error).count();
    // Without the number of errors, a good verdict would suggest that nothing is wrong.
    if errors > 0 && outcome.verdict().is_none_or(|verdict| verdict > Verdict::Incomplete) {
        verdict += &format!(", but with {}", console.paint(Tone::Error, count(errors, "error")));
    }
    let parts = count(outcome.parts().len(), "part");
    console.line(format_args!("{action} {} ({parts}): {verdict}", safe(&output.label())));
}

/// Prints one line for each change.
pub fn print_changes(console: &mut Console, changes: &[Change]) {
    for change in changes {
        let kind = console.paint(Tone::Strong, format_args!("{:<12}", change.kind().name()));
        // If the old name was not a valid part name, the escapes are the change, so they are shown.
        let had_invalid_name =
            change.kind() == ChangeKind::Renamed && !change.detail().starts_with("was `/");
        let part = if had_invalid_name { change.part().into() } else { readable(change.part()) };
        let separator = if change.detail().is_empty() { "" } else { ": " };
        console.line(format_args!("{kind} {}{separator}{}", safe(&part), safe(change.detail())));
    }
}
