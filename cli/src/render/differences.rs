//! Prints the result of `diff` as text.

use amlx::{Diff, Difference, DifferenceKind, ObjectChange, Result, Subject, Verdict};
use amlx_report::changes::{fair_selection, folded, not_compared_remark};
use amlx_report::command_line;
use amlx_report::text::{count, grouped, readable, safe};

use crate::console::{Console, Tone};

/// The most lines for the changed objects of one document, and for the files that were not
/// compared.
const MAX_LINES: usize = 40;

/// How much of the differences to print.
#[derive(Clone, Copy)]
pub struct Detail {
    pub all_objects: bool,
    pub patches: bool,
}

pub fn print(out: &mut Console, diff: &Diff, detail: Detail) -> Result<()> {
    let mut by_document = diff.objects().chunk_by(|a, b| a.part() == b.part()).peekable();
    for difference in diff.differences() {
        let subject = match difference.subject() {
            Subject::Relationship => "relationship of ",
            Subject::Reference => "reference in ",
            _ => "",
        };
        let part = readable(difference.part());
        let description = readable(difference.detail());
        out.line(format_args!(
            "{} {subject}{}: {}",
            kind_label(out, difference.kind()),
            safe(&part),
            safe(&description)
        ));
        if let Some(changes) =
            by_document.next_if(|changes| changes[0].part().as_str() == difference.part())
        {
            print_objects(out, changes, detail);
        }
        if detail.patches {
            print_patch(out, difference)?;
        }
    }
    print_not_compared(out, diff, detail);
    print_summary(out, diff);
    Ok(())
}

/// Returns the word for `kind` in its colour, padded to a fixed width.
fn kind_label(out: &Console, kind: DifferenceKind) -> String {
    let tone = match kind {
        DifferenceKind::Added => Tone::Good,
        DifferenceKind::Removed => Tone::Error,
        _ => Tone::Warning,
    };
    out.paint(tone, format_args!("{:<7}", kind.name()))
}

/// Prints the changes to the objects of one document.
fn print_objects(out: &mut Console, changes: &[ObjectChange], detail: Detail) {
    if detail.all_objects {
        for change in changes {
            out.line(format_args!(
                "  {} {}",
                kind_label(out, change.kind()),
                safe(&change.to_string())
            ));
        }
        return;
    }
    let folds = folded(changes);
    let selected = fair_selection(&folds, MAX_LINES);
    for fold in &selected {
        out.line(format_args!("  {} {}", kind_label(out, fold.kind()), safe(&fold.line())));
    }
    if selected.len() < changes.len() {
        let shown: usize = selected.iter().map(|fold| fold.changes().len()).sum();
        let rest = match changes.len() - shown {
            0 => String::new(),
            hidden => format!("and {} more, ", grouped(hidden as u64)),
        };
        out.line(format_args!(
            "  {rest}{} in all; --all shows each",
            count(changes.len(), "change")
        ));
    }
}

fn print_not_compared(out: &mut Console, diff: &Diff, detail: Detail) {
    let files = diff.not_compared();
    let max_lines = if detail.all_objects { files.len() } else { MAX_LINES };
    for file in files.iter().take(max_lines) {
        let label = out.paint(Tone::Warning, "not compared");
        let reason = file.reason().worded(command_line);
        out.line(format_args!("{label} {}: {}", safe(file.path()), safe(&reason)));
    }
    if files.len() > max_lines {
        let more = grouped((files.len() - max_lines) as u64);
        out.line(format_args!("  and {more} more; --all shows each"));
    }
}

fn print_patch(out: &mut Console, difference: &Difference) -> Result<()> {
    let Some(patch) = difference.patch()? else { return Ok(()) };
    for line in patch.lines() {
        // Tabs stay, and all other control characters are escaped.
        let text = line.split('\t').map(safe).collect::<Vec<_>>().join("\t");
        out.line(match line.chars().next() {
            Some('+') => out.paint(Tone::Good, text),
            Some('-') => out.paint(Tone::Error, text),
            Some('@') => out.paint(Tone::Frame, text),
            _ => text,
        });
    }
    Ok(())
}

fn print_summary(out: &mut Console, diff: &Diff) {
    let word = |verdict: Option<Verdict>| match verdict {
        Some(verdict) => out.paint(verdict, verdict),
        None => "no container".to_owned(),
    };
    let verdict = match diff.container_verdicts() {
        (None, None) => String::new(),
        (old, new) if old == new => format!("; both are {}", word(old)),
        (old, new) => format!("; {} -> {}", word(old), word(new)),
    };
    let objects = match diff.objects().len() {
        0 => String::new(),
        changes => format!("; {} to objects", count(changes, "change")),
    };
    let not_compared =
        not_compared_remark(diff).map(|remark| format!("; {remark}")).unwrap_or_default();
    let differences = count(diff.differences().len(), "difference");
    out.line(format_args!("{differences}{verdict}{objects}{not_compared}"));
}
