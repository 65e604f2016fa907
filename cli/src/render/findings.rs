//! Findings for people, laid out as a compiler does it.

use amlx::{Excerpt, Finding, Place, Severity};
use amlx_report::checked::{Checked, by_rule, counted_message, location, mender};
use amlx_report::command_line;
use amlx_report::plant::objects_of;
use amlx_report::text::{count, grouped, safe};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::console::{Console, Tone};

/// Of the objects that lack a file.
const OBJECTS_SHOWN: usize = 5;

/// Of the warnings or notes of one rule, unless all are asked for.
pub const MOST_SHOWN: usize = 4;

/// What becomes of the findings of a rule after its first few.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    CountRest,
    /// One line for each error; the others are counted.
    ListErrors,
    /// Every finding in full, with all its places.
    None,
}

fn shown_in_full(severity: Severity) -> usize {
    if severity == Severity::Error { 10 } else { MOST_SHOWN - 1 }
}

pub struct Printer<'a> {
    console: &'a mut Console,
    folding: Folding,
    checked: Option<&'a Checked>,
    /// Whether the findings are about loose files, which packing mends.
    is_loose: bool,
}

impl<'a> Printer<'a> {
    pub fn new(console: &'a mut Console, folding: Folding) -> Self {
        Self { console, folding, checked: None, is_loose: false }
    }

    /// Names places as they lie in what was checked.
    pub fn within(self, checked: &'a Checked) -> Self {
        Self { checked: Some(checked), ..self }
    }

    pub fn about_loose_files(self, is_loose: bool) -> Self {
        Self { is_loose, ..self }
    }

    pub fn findings<'f>(&mut self, findings: impl IntoIterator<Item = &'f Finding>) {
        for group in by_rule(findings) {
            let most = shown_in_full(group[0].severity());
            let (first, rest) =
                group.split_at(if self.folding == Folding::None || group.len() <= most + 1 {
                    group.len()
                } else {
                    most
                });
            first.iter().for_each(|finding| self.finding(finding));
            match rest.first() {
                Some(next)
                    if self.folding == Folding::CountRest || next.severity() < Severity::Error =>
                {
                    let more = format!(
                        "{} more of this rule; `amlx check --all` shows them",
                        grouped(rest.len() as u64)
                    );
                    self.console.line(format_args!("{}: {more}\n", self.headline(next)));
                }
                Some(_) => {
                    for finding in rest {
                        let place = self
                            .location(finding.place())
                            .map(|place| format!(" at {place}"))
                            .unwrap_or_default();
                        self.console.line(format_args!(
                            "{}: {}{place}",
                            self.headline(finding),
                            safe(&counted_message(finding))
                        ));
                    }
                    self.console.line("");
                }
                None => {}
            }
        }
    }

    fn headline(&self, finding: &Finding) -> String {
        self.console
            .paint(finding.severity(), format_args!("{}[{}]", finding.severity(), finding.rule()))
    }

    fn location(&self, place: Option<&Place>) -> Option<String> {
        let text = self.checked.map(|checked| checked.location(place)).or(place.map(location))?;
        Some(safe(&text).into_owned())
    }

    fn finding(&mut self, finding: &Finding) {
        let line = finding
            .place()
            .and_then(Place::position)
            .map(|at| at.line().to_string())
            .unwrap_or_default();
        let margin = " ".repeat(line.len().max(1));
        let frame = |console: &Console, mark: &str| {
            console.paint(Tone::Frame, format_args!("{margin}{mark}"))
        };
        self.console.line(format_args!(
            "{}: {}",
            self.headline(finding),
            self.console.paint(Tone::Strong, safe(&counted_message(finding)))
        ));
        if let Some(place) = self.location(finding.place()) {
            self.console.line(format_args!("{} {place}", frame(self.console, "-->")));
        }
        if let Some(excerpt) = finding.excerpt() {
            let [before, marked, after] =
                fit(excerpt, self.console.width.saturating_sub(margin.len() + 3).max(40));
            let carets = self.console.paint(finding.severity(), "^".repeat(marked.width().max(1)));
            self.console.line(format_args!(
                "{} {before}{marked}{after}",
                self.console.paint(Tone::Frame, format_args!("{line} |"))
            ));
            self.console.line(format_args!(
                "{} {}{carets}",
                frame(self.console, " |"),
                " ".repeat(before.width())
            ));
        }
        let mut remarks = Vec::new();
        if self.folding == Folding::None {
            remarks.extend(
                finding.place().and_then(Place::object).map(|path| format!("in: {}", safe(path))),
            );
            for place in finding.places().iter().skip(1) {
                let object =
                    place.object().map(|path| format!(", in {}", safe(path))).unwrap_or_default();
                remarks.extend(
                    self.location(Some(place)).map(|place| format!("also at {place}{object}")),
                );
            }
            let unkept = finding.count().saturating_sub(finding.places().len() as u64);
            remarks.extend(
                (unkept > 0 && finding.place().is_some())
                    .then(|| format!("and at {}", count(unkept, "further place"))),
            );
        } else if let Some((relation, paths)) = objects_of(finding, OBJECTS_SHOWN) {
            remarks.push(format!("{relation}: {}", safe(&paths)));
        }
        remarks.push(format!("help: {}", safe(&finding.advice().worded(command_line))));
        if let Some(remedy) = mender(finding, self.is_loose) {
            remarks.push(format!("{} can fix this", command_line(&remedy)));
        }
        remarks.iter().for_each(|remark| {
            self.console.line(format_args!("{} {remark}", frame(self.console, " =")))
        });
        self.console.line("");
    }
}

/// The three stretches of a source line without its indentation, cut so that the mark is in view.
fn fit(excerpt: &Excerpt, width: usize) -> [String; 3] {
    let [before, marked, after] =
        [excerpt.before().trim_start(), excerpt.marked(), excerpt.after().trim_end()]
            .map(|text| safe(&text.replace('\t', " ")).into_owned());
    let marked = cut(&marked, width * 3 / 4, false);
    let room = width - marked.width();
    let before = cut(&before, room - after.width().min(room / 2), true);
    let after = cut(&after, room - before.width(), false);
    [before, marked, after]
}

fn cut(text: &str, width: usize, keeps_end: bool) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut room = width.saturating_sub(1);
    let fits =
        |c: &char| room.checked_sub(c.width().unwrap_or(0)).map(|left| room = left).is_some();
    match keeps_end {
        true => std::iter::once('…')
            .chain(text.chars().rev().take_while(fits).collect::<Vec<_>>().into_iter().rev())
            .collect(),
        false => text.chars().take_while(fits).chain(['…']).collect(),
    }
}
