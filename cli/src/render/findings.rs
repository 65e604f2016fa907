//! Prints findings in the layout that compilers use.

use amlx::{Excerpt, Finding, Place, Severity};
use amlx_report::checked::{Checked, by_rule, counted_message, location, repair_remedy};
use amlx_report::command_line;
use amlx_report::plant::objects_of;
use amlx_report::text::{count, grouped, safe};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::console::{Console, Tone};

/// The most objects that one finding names.
const OBJECTS_SHOWN: usize = 5;

/// The most warnings or notes of one rule that are printed in full, unless `--all` is given.
pub const MOST_SHOWN: usize = 4;

/// The format of the result the findings of a rule that come after its first few.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    /// One line counts them.
    CountRest,
    /// Each error gets one line. Warnings and notes are counted.
    ListErrors,
    /// Every finding is printed in full, with all its places.
    None,
}

/// Returns how many findings of a rule are printed in full if the rest is folded.
fn shown_in_full(severity: Severity) -> usize {
    if severity == Severity::Error { 10 } else { MOST_SHOWN - 1 }
}

/// Prints findings to a console.
pub struct Printer<'a> {
    console: &'a mut Console,
    folding: Folding,
    checked: Option<&'a Checked>,
    /// Whether the findings are about loose files, which `pack --mend` repairs.
    is_loose: bool,
}

impl<'a> Printer<'a> {
    pub fn new(console: &'a mut Console, folding: Folding) -> Self {
        Self { console, folding, checked: None, is_loose: false }
    }

    /// Prints each place with the path of the input that was checked.
    pub fn within(self, checked: &'a Checked) -> Self {
        Self { checked: Some(checked), ..self }
    }

    pub fn about_loose_files(self, is_loose: bool) -> Self {
        Self { is_loose, ..self }
    }

    /// Prints the findings, grouped by rule.
    pub fn findings<'f>(&mut self, findings: impl IntoIterator<Item = &'f Finding>) {
        for group in by_rule(findings) {
            let mut in_full = shown_in_full(group[0].severity());
            // Folding a single finding would save little.
            if self.folding == Folding::None || group.len() <= in_full + 1 {
                in_full = group.len();
            }
            let (first, rest) = group.split_at(in_full);
            for finding in first {
                self.finding(finding);
            }
            self.folded(rest);
        }
    }

    /// Counts or lists the remaining findings of one rule.
    fn folded(&mut self, findings: &[&Finding]) {
        let Some(first) = findings.first() else { return };
        if self.folding == Folding::CountRest || first.severity() < Severity::Error {
            let headline = self.headline(first);
            let number = grouped(findings.len() as u64);
            self.console.line(format_args!(
                "{headline}: {number} more of this rule; `amlx check --all` shows them\n"
            ));
            return;
        }
        for finding in findings {
            let headline = self.headline(finding);
            let message = counted_message(finding);
            let place = match self.location(finding.place()) {
                Some(location) => format!(" at {location}"),
                None => String::new(),
            };
            self.console.line(format_args!("{headline}: {}{place}", safe(&message)));
        }
        self.console.line("");
    }

    /// Returns the severity and the rule, such as `error[missing-target]`.
    fn headline(&self, finding: &Finding) -> String {
        self.console
            .paint(finding.severity(), format_args!("{}[{}]", finding.severity(), finding.rule()))
    }

    fn location(&self, place: Option<&Place>) -> Option<String> {
        let text = match self.checked {
            Some(checked) => checked.location(place),
            None => location(place?),
        };
        Some(safe(&text).into_owned())
    }

    /// Prints one finding in full.
    fn finding(&mut self, finding: &Finding) {
        let line_number = match finding.place().and_then(Place::position) {
            Some(position) => position.line().to_string(),
            None => String::new(),
        };
        let margin = " ".repeat(line_number.len().max(1));

        let message = self.console.paint(Tone::Strong, safe(&counted_message(finding)));
        self.console.line(format_args!("{}: {message}", self.headline(finding)));
        if let Some(location) = self.location(finding.place()) {
            self.framed_line(&margin, "-->", &location);
        }
        if let Some(excerpt) = finding.excerpt() {
            let width = self.console.width.saturating_sub(margin.len() + 3).max(40);
            let [before, marked, after] = fit(excerpt, width);
            let indent = " ".repeat(before.width());
            let carets = self.console.paint(finding.severity(), "^".repeat(marked.width().max(1)));
            self.framed_line(&line_number, " |", &format!("{before}{marked}{after}"));
            self.framed_line(&margin, " |", &format!("{indent}{carets}"));
        }
        for remark in self.remarks(finding) {
            self.framed_line(&margin, " =", &remark);
        }
        self.console.line("");
    }

    /// Prints `margin` and `mark` in the colour of the frame, and then `text`.
    fn framed_line(&mut self, margin: &str, mark: &str, text: &str) {
        let frame = self.console.paint(Tone::Frame, format_args!("{margin}{mark}"));
        self.console.line(format_args!("{frame} {text}"));
    }

    /// Returns the lines below the excerpt: the objects or places, the help, and the command that
    /// repairs the finding.
    fn remarks(&self, finding: &Finding) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.folding == Folding::None {
            remarks = self.remarks_on_places(finding);
        } else if let Some((relation, paths)) = objects_of(finding, OBJECTS_SHOWN) {
            remarks.push(format!("{relation}: {}", safe(&paths)));
        }
        remarks.push(format!("help: {}", safe(&finding.advice().worded(command_line))));
        if let Some(remedy) = repair_remedy(finding, self.is_loose) {
            remarks.push(format!("{} can fix this", command_line(&remedy)));
        }
        remarks
    }

    /// Returns the object of the first place, each further place, and the number of places that
    /// were not kept.
    fn remarks_on_places(&self, finding: &Finding) -> Vec<String> {
        let mut remarks = Vec::new();
        if let Some(path) = finding.place().and_then(Place::object) {
            remarks.push(format!("in: {}", safe(path)));
        }
        for place in finding.places().iter().skip(1) {
            let Some(location) = self.location(Some(place)) else { continue };
            remarks.push(match place.object() {
                Some(path) => format!("also at {location}, in {}", safe(path)),
                None => format!("also at {location}"),
            });
        }
        let not_kept = finding.count().saturating_sub(finding.places().len() as u64);
        if not_kept > 0 && finding.place().is_some() {
            remarks.push(format!("and at {}", count(not_kept, "further place")));
        }
        remarks
    }
}

/// Returns the text before the mark, the marked text and the text after it. The indentation is
/// removed, and the line is cut to `width` so that the mark stays visible.
fn fit(excerpt: &Excerpt, width: usize) -> [String; 3] {
    let printable = |text: &str| safe(&text.replace('\t', " ")).into_owned();
    let before = printable(excerpt.before().trim_start());
    let after = printable(excerpt.after().trim_end());
    let marked = cut_end(&printable(excerpt.marked()), width * 3 / 4);
    let room = width - marked.width();
    let before = cut_start(&before, room - after.width().min(room / 2));
    let after = cut_end(&after, room - before.width());
    [before, marked, after]
}

/// Replaces the end of `text` by `…` if the text is wider than `width`.
fn cut_end(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let kept = bytes_that_fit(text.chars(), width.saturating_sub(1));
    format!("{}…", &text[..kept])
}

/// Replaces the start of `text` by `…` if the text is wider than `width`.
fn cut_start(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let kept = bytes_that_fit(text.chars().rev(), width.saturating_sub(1));
    format!("…{}", &text[text.len() - kept..])
}

/// Returns the length in bytes of the first `characters` that fit into `width` columns.
fn bytes_that_fit(characters: impl Iterator<Item = char>, width: usize) -> usize {
    let mut columns = 0;
    let mut bytes = 0;
    for character in characters {
        columns += character.width().unwrap_or(0);
        if columns > width {
            break;
        }
        bytes += character.len_utf8();
    }
    bytes
}
