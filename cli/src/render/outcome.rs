//! What a command that writes a container has done.

use amlx::{Change, ChangeKind, Outcome};

use crate::console::{Console, Tone};
use crate::paths::Output;
use crate::session::Session;
use crate::text::{count, readable, safe};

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

/// The changes, then whatever `between` has to say, and the verdict last.
pub fn print(
    session: &mut Session,
    outcome: &Outcome,
    output: &Output,
    done: Done,
    between: impl FnOnce(&mut Console),
) {
    let console = if output.is_stream() { &mut session.err } else { &mut session.out };
    if session.quiet {
        return between(console);
    }
    print_changes(console, outcome.changes());
    between(console);
    let done = match done {
        Done::Written => "wrote",
        Done::Rehearsed => "would write",
        Done::Nothing => "nothing to change in",
    };
    let verdict =
        outcome.verdict().map_or("an OPC package without AutomationML".to_owned(), |verdict| {
            console.paint(verdict, verdict)
        });
    console.line(format_args!(
        "{done} {} ({}): {verdict}",
        safe(&output.label),
        count(outcome.parts().len(), "part")
    ));
}

pub fn print_changes(console: &mut Console, changes: &[Change]) {
    for change in changes {
        let kind = console.paint(Tone::Strong, format_args!("{:<12}", change.kind().name()));
        // A new name may differ from the old one in its escapes alone.
        let part = if change.kind() == ChangeKind::Renamed {
            change.part().into()
        } else {
            readable(change.part())
        };
        let separator = if change.detail().is_empty() { "" } else { ": " };
        console.line(format_args!("{kind} {}{separator}{}", safe(&part), safe(change.detail())));
    }
}
