//! How two hand-offs differ, as a page to send.

use std::collections::BTreeMap;

use amlx::{Diff, ObjectChange, Subject, Verdict};
use askama::Template;

use super::frame::{SCRIPT, STYLE, VERSION, script_digest};
use crate::changes::{Fold, folded, not_compared_remark};
use crate::text::{count, grouped, readable, safe, shown};

/// So many rows of a table are on the page, and the rest are counted.
const MOST_ROWS: usize = 5000;
const MOST_OTHERS: usize = 200;

/// The differences between two hand-offs, as a page that needs no network.
#[derive(Debug, Clone, Copy)]
pub struct HtmlDiffReport<'a> {
    old: &'a str,
    new: &'a str,
    diff: &'a Diff,
}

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
    /// The path and the reason of each, and how many more there are.
    not_compared: Vec<[String; 2]>,
    more_not_compared: usize,
}

struct Table {
    title: &'static str,
    columns: [&'static str; 2],
    /// `2 added, 1 removed`.
    tally: String,
    rows: Vec<Row>,
    beyond: Option<String>,
}

struct Row {
    change: &'static str,
    subject: String,
    /// What opens the list of those that are folded into it, and that list.
    summary: Option<String>,
    others: Vec<String>,
    count: u64,
    detail: String,
}

impl<'a> HtmlDiffReport<'a> {
    /// `old` and `new` are what the page calls the two sides.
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

    /// The whole page.
    pub fn to_html(&self) -> String {
        let (old, new) = self.diff.container_verdicts();
        let word = |verdict: Option<Verdict>| verdict.map_or("no container", Verdict::name);
        let not_compared = self.diff.not_compared();
        let is_whole = not_compared.is_empty();
        let view = View {
            old: safe(self.old).into_owned(),
            new: safe(self.new).into_owned(),
            tone: new
                .filter(|&verdict| verdict < Verdict::SelfContained)
                .map_or("note", Verdict::name),
            headline: self.headline(),
            verdicts: match (old, new) {
                (None, None) => "Both are packages of another format.".to_owned(),
                _ if old == new => format!("Both are {}.", word(new)),
                _ => format!("The old one is {}, and the new one is {}.", word(old), word(new)),
            },
            notes: self
                .diff
                .notices()
                .iter()
                .map(|notice| safe(notice.advice().as_str()).into_owned())
                .collect(),
            tables: vec![
                Table::new(
                    "Objects",
                    ["Object", "What"],
                    self.object_rows(),
                    self.diff.lists_all_objects(),
                ),
                Table::new("Parts", ["Part", "What"], self.rows(Subject::Part), is_whole),
                Table::new("References", ["In", "To"], self.rows(Subject::Reference), is_whole),
                Table::new(
                    "Relationships",
                    ["Of", "Type and target"],
                    self.rows(Subject::Relationship),
                    is_whole,
                ),
            ],
            not_compared: not_compared
                .iter()
                .take(MOST_ROWS)
                .map(|file| {
                    [file.path(), file.reason().as_str()].map(|text| safe(text).into_owned())
                })
                .collect(),
            more_not_compared: not_compared.len().saturating_sub(MOST_ROWS),
        };
        format!("{view}\n")
    }

    fn headline(&self) -> String {
        let found = match (self.diff.objects().len(), self.diff.differences().len()) {
            (0, 0) if !self.diff.not_compared().is_empty() => "Equal as far as compared".to_owned(),
            (0, 0) => "No differences".to_owned(),
            (0, differences) => count(differences, "difference"),
            (changes, _) => format!("{} to the plant", count(changes, "change")),
        };
        not_compared_remark(self.diff).map(|remark| format!("{found}; {remark}")).unwrap_or(found)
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
            Some(which) => format!("{} ({})", place(change, change.path()), safe(which)),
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
                row.others = first(changes, MOST_ROWS, |change| with_arrows(change.to_string()));
            } else if changes.len() > 1 {
                row.summary = Some(format!("and {} more", row.count - 1));
                row.others = first(&changes[1..], MOST_OTHERS, subject);
            }
            row
        };
        objects.chunk_by(|a, b| a.part() == b.part()).flat_map(folded).map(row).collect()
    }

    fn rows(&self, subject: Subject) -> Vec<Row> {
        let mut rows = Vec::new();
        for one in self.diff.differences().iter().filter(|one| one.subject() == subject) {
            rows.push(Row {
                change: one.kind().name(),
                subject: safe(&readable(one.part())).into_owned(),
                summary: None,
                others: Vec::new(),
                count: 1,
                detail: safe(&readable(one.detail())).into_owned(),
            });
        }
        rows
    }
}

fn first<T>(all: &[T], most: usize, word: impl Fn(&T) -> String) -> Vec<String> {
    all.iter().take(most).map(word).chain((all.len() > most).then(|| "…".to_owned())).collect()
}

impl Table {
    /// `is_whole` says that there is nothing beside the rows.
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
        let beyond = (rows.len() > MOST_ROWS).then(|| grouped((rows.len() - MOST_ROWS) as u64));
        rows.truncate(MOST_ROWS);
        Self { title, columns, tally, rows, beyond }
    }
}
