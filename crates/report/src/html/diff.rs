//! The HTML report of the differences between two hand-offs.

use std::collections::BTreeMap;

use amlx::{Diff, ObjectChange, Subject, Verdict};
use askama::Template;

use super::count_beyond;
use super::frame::{SCRIPT, STYLE, VERSION, script_digest};
use crate::changes::{Fold, folded, not_compared_remark};
use crate::text::{count, grouped, readable, safe, shown};

/// At most this many rows of a table are shown, and the rest are counted.
const MOST_ROWS: usize = 5000;
/// At most this many further objects are named for a change that they share.
const MOST_OTHERS: usize = 200;

/// The HTML report of the differences between two hand-offs. It is one file that needs no network.
///
/// ```
/// use amlx::Input;
/// use amlx_report::HtmlDiffReport;
///
/// let plant = |robot: &str| {
///     let text = format!(
///         r#"<CAEXFile SchemaVersion="2.15" FileName="plant.aml">
///           <InstanceHierarchy Name="Hall"><InternalElement Name="{robot}"/></InstanceHierarchy>
///         </CAEXFile>"#
///     );
///     Input::files([("plant.aml", text)])
/// };
/// let diff = amlx::diff(plant("Welder"), plant("Gripper"), &Default::default())?;
/// assert!(HtmlDiffReport::new("May", "June", &diff).to_html().contains("Gripper"));
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct HtmlDiffReport<'a> {
    old: &'a str,
    new: &'a str,
    diff: &'a Diff,
}

/// The values for the template `diff.html`.
#[derive(Template)]
#[template(path = "diff.html")]
struct View {
    old: String,
    new: String,
    tone: &'static str,
    headline: String,
    verdicts: String,
    notes: Vec<String>,
    tables: Vec<Table>,
    /// The path of each file that was not compared, and the reason.
    not_compared: Vec<[String; 2]>,
    /// How many more such files there are.
    more_not_compared: usize,
}

struct Table {
    title: &'static str,
    columns: [&'static str; 2],
    /// A summary such as `2 added, 1 removed`.
    tally: String,
    rows: Vec<Row>,
    /// How many rows are not shown, if there are any.
    beyond: Option<String>,
}

struct Row {
    change: &'static str,
    subject: String,
    /// The label that opens the list of `others`.
    summary: Option<String>,
    /// The changes or objects that are folded into this row.
    others: Vec<String>,
    /// How many changes the row stands for.
    count: u64,
    detail: String,
}

impl<'a> HtmlDiffReport<'a> {
    /// Makes the report. `old` and `new` are the names that it gives to the two sides.
    pub fn new(old: &'a str, new: &'a str, diff: &'a Diff) -> Self {
        Self { old, new, diff }
    }

    /// Whether a text is an HTML report of differences, from any version of amlx.
    pub fn is_report(text: &str) -> bool {
        text.starts_with("<!DOCTYPE html>") && text.contains("<footer>Compared by amlx ")
    }

    /// The former name of [`is_report`](Self::is_report).
    #[deprecated(note = "use `is_report`")]
    pub fn is_page(text: &str) -> bool {
        Self::is_report(text)
    }

    /// Renders the whole HTML document.
    pub fn to_html(&self) -> String {
        let (old, new) = self.diff.container_verdicts();
        let tone = match new {
            Some(verdict) if verdict < Verdict::SelfContained => verdict.name(),
            _ => "note",
        };
        let notices = self.diff.notices().iter();
        let mut not_compared = Vec::new();
        for file in self.diff.not_compared().iter().take(MOST_ROWS) {
            not_compared
                .push([file.path(), file.reason().as_str()].map(|text| safe(text).into_owned()));
        }
        let view = View {
            old: safe(self.old).into_owned(),
            new: safe(self.new).into_owned(),
            tone,
            headline: self.headline(),
            verdicts: verdicts_sentence(old, new),
            notes: notices.map(|notice| safe(notice.advice().as_str()).into_owned()).collect(),
            tables: self.tables(),
            not_compared,
            more_not_compared: self.diff.not_compared().len().saturating_sub(MOST_ROWS),
        };
        format!("{view}\n")
    }

    fn tables(&self) -> Vec<Table> {
        let is_whole = self.diff.not_compared().is_empty();
        let table =
            |title, columns, subject| Table::new(title, columns, self.rows(subject), is_whole);
        vec![
            Table::new(
                "Objects",
                ["Object", "What"],
                self.object_rows(),
                self.diff.lists_all_objects(),
            ),
            table("Parts", ["Part", "What"], Subject::Part),
            table("References", ["In", "To"], Subject::Reference),
            table("Relationships", ["Of", "Type and target"], Subject::Relationship),
        ]
    }

    fn headline(&self) -> String {
        let found = match (self.diff.objects().len(), self.diff.differences().len()) {
            (0, 0) if !self.diff.not_compared().is_empty() => {
                "No differences in the compared files".to_owned()
            }
            (0, 0) => "No differences".to_owned(),
            (0, differences) => count(differences, "difference"),
            (changes, _) => format!("{} to the plant", count(changes, "change")),
        };
        match not_compared_remark(self.diff) {
            Some(remark) => format!("{found}; {remark}"),
            None => found,
        }
    }

    fn object_rows(&self) -> Vec<Row> {
        let objects = self.diff.objects();
        let has_one_document = objects.iter().all(|change| change.part() == objects[0].part());
        let place = |change: &ObjectChange, path: &str| match path {
            "" => shown(change.part()),
            path if has_one_document => safe(path).into_owned(),
            path => format!("{}: {}", shown(change.part()), safe(path)),
        };
        let subject = |change: &&ObjectChange| match change.namesake() {
            Some(namesake) => format!("{} ({})", place(change, change.path()), safe(namesake)),
            None => place(change, change.path()),
        };
        let with_arrows = |text: String| safe(&text).replace(" -> ", " → ");
        let row = |fold: Fold| {
            let changes = fold.changes();
            let mut row = Row {
                change: fold.kind().name(),
                subject: subject(&changes[0]),
                summary: None,
                others: Vec::new(),
                count: changes.len() as u64,
                detail: with_arrows(fold.detail()),
            };
            if let Some(parent) = fold.parent() {
                row.subject = place(changes[0], parent);
                row.summary = Some(format!("{} in it", grouped(row.count)));
                row.others =
                    first_lines(changes, MOST_ROWS, |change| with_arrows(change.to_string()));
            } else if changes.len() > 1 {
                row.summary = Some(format!("and {} more", row.count - 1));
                row.others = first_lines(&changes[1..], MOST_OTHERS, subject);
            }
            row
        };
        objects.chunk_by(|a, b| a.part() == b.part()).flat_map(folded).map(row).collect()
    }

    fn rows(&self, subject: Subject) -> Vec<Row> {
        let mut rows = Vec::new();
        for difference in self.diff.differences() {
            if difference.subject() != subject {
                continue;
            }
            rows.push(Row {
                change: difference.kind().name(),
                subject: safe(&readable(difference.part())).into_owned(),
                summary: None,
                others: Vec::new(),
                count: 1,
                detail: safe(&readable(difference.detail())).into_owned(),
            });
        }
        rows
    }
}

fn verdicts_sentence(old: Option<Verdict>, new: Option<Verdict>) -> String {
    let name = |verdict: Option<Verdict>| verdict.map_or("no container", Verdict::name);
    if old.is_none() && new.is_none() {
        "Both are packages of another format.".to_owned()
    } else if old == new {
        format!("Both are {}.", name(new))
    } else {
        format!("The old one is {}, and the new one is {}.", name(old), name(new))
    }
}

/// Returns a line for each of the first `most` entries, and then `…` if there are more.
fn first_lines<T>(entries: &[T], most: usize, line_of: impl Fn(&T) -> String) -> Vec<String> {
    let mut lines: Vec<String> = entries.iter().take(most).map(line_of).collect();
    if entries.len() > most {
        lines.push("…".to_owned());
    }
    lines
}

impl Table {
    /// Makes a table. `is_whole` says that there are no changes other than the ones in `rows`.
    fn new(
        title: &'static str,
        columns: [&'static str; 2],
        mut rows: Vec<Row>,
        is_whole: bool,
    ) -> Self {
        let mut counts = BTreeMap::<&str, u64>::new();
        for row in &rows {
            *counts.entry(row.change).or_default() += row.count;
        }
        let words: Vec<String> =
            counts.iter().map(|(change, &n)| format!("{} {change}", grouped(n))).collect();
        let tally = match (words.is_empty(), is_whole) {
            (true, true) => "the same".to_owned(),
            (true, false) => "none listed, but there may be changes".to_owned(),
            (false, true) => words.join(", "),
            (false, false) => format!("{}, and perhaps more", words.join(", ")),
        };
        let beyond = count_beyond(rows.len(), MOST_ROWS);
        rows.truncate(MOST_ROWS);
        Self { title, columns, tally, rows, beyond }
    }
}
