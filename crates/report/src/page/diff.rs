//! How two hand-offs differ, as a page to send.

use std::collections::BTreeMap;

use amlx::{Diff, ObjectChange, Subject, Verdict};
use askama::Template;

use super::frame::{SCRIPT, STYLE, VERSION, script_digest};
use crate::plant::grouped_changes;
use crate::text::{count, grouped, readable, safe, shown};

/// So many rows of a table are on the page, and the rest are counted.
const MOST_ROWS: usize = 5000;
const MOST_OTHERS: usize = 200;

/// The differences between two hand-offs, as a page that needs no network.
#[derive(Debug, Clone, Copy)]
pub struct DiffPage<'a> {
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
    /// Those that have changed in the same way, and how many there are with the first.
    others: Vec<String>,
    count: u64,
    detail: String,
}

impl<'a> DiffPage<'a> {
    /// `old` and `new` are what the page calls the two sides.
    pub fn new(old: &'a str, new: &'a str, diff: &'a Diff) -> Self {
        Self { old, new, diff }
    }

    /// Whether a text is such a page, of any version.
    pub fn is_page(text: &str) -> bool {
        text.starts_with("<!DOCTYPE html>") && text.contains("<footer>Compared by amlx ")
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        let (old, new) = self.diff.container_verdicts();
        let word = |verdict: Option<Verdict>| verdict.map_or("no container", Verdict::name);
        let view = View {
            old: safe(self.old).into_owned(),
            new: safe(self.new).into_owned(),
            tone: new
                .filter(|&verdict| verdict < Verdict::SelfContained)
                .map_or("note", Verdict::name),
            headline: match (self.diff.objects().len(), self.diff.differences().len()) {
                (0, 0) => "No differences".to_owned(),
                (0, differences) => count(differences, "difference"),
                (changes, _) => format!("{} to the plant", count(changes, "change")),
            },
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
                Table::new("Objects", ["Object", "What"], self.object_rows()),
                Table::new("Parts", ["Part", "What"], self.rows(Subject::Part)),
                Table::new("References", ["In", "To"], self.rows(Subject::Reference)),
                Table::new(
                    "Relationships",
                    ["Of", "Type and target"],
                    self.rows(Subject::Relationship),
                ),
            ],
        };
        format!("{view}\n")
    }

    fn object_rows(&self) -> Vec<Row> {
        let objects = self.diff.objects();
        let has_one_document = objects.iter().all(|one| one.part() == objects[0].part());
        let mut rows = Vec::new();
        let subject = |one: &&ObjectChange| match one.path() {
            "" => shown(one.part()),
            path if has_one_document => safe(path).into_owned(),
            path => format!("{}: {}", shown(one.part()), safe(path)),
        };
        for group in objects.chunk_by(|a, b| a.part() == b.part()).flat_map(grouped_changes) {
            rows.push(Row {
                change: group[0].kind().name(),
                subject: subject(&group[0]),
                others: group[1..].iter().take(MOST_OTHERS).map(subject).collect(),
                count: group.len() as u64,
                detail: safe(&group[0].detail()).replace(" -> ", " → "),
            });
        }
        rows
    }

    fn rows(&self, subject: Subject) -> Vec<Row> {
        let mut rows = Vec::new();
        for one in self.diff.differences().iter().filter(|one| one.subject() == subject) {
            rows.push(Row {
                change: one.kind().name(),
                subject: safe(&readable(one.part())).into_owned(),
                others: Vec::new(),
                count: 1,
                detail: safe(&readable(one.detail())).into_owned(),
            });
        }
        rows
    }
}

impl Table {
    fn new(title: &'static str, columns: [&'static str; 2], mut rows: Vec<Row>) -> Self {
        let mut counts = BTreeMap::<&str, u64>::new();
        for row in &rows {
            *counts.entry(row.change).or_default() += row.count;
        }
        let words: Vec<String> =
            counts.iter().map(|(change, &n)| format!("{} {change}", grouped(n))).collect();
        let tally = if words.is_empty() { "the same".to_owned() } else { words.join(", ") };
        let beyond = (rows.len() > MOST_ROWS).then(|| grouped((rows.len() - MOST_ROWS) as u64));
        rows.truncate(MOST_ROWS);
        Self { title, columns, tally, rows, beyond }
    }
}
