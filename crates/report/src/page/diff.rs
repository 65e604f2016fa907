//! How two hand-offs differ, as a page to send.

use std::collections::BTreeMap;

use amlx::{Diff, Subject, Verdict};
use askama::Template;

use super::frame::{SCRIPT, STYLE, VERSION, script_digest};
use crate::text::{count, grouped, readable, safe};

/// So many rows of a table are on the page, and the rest are counted.
const MOST_ROWS: usize = 5000;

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
    detail: String,
}

impl<'a> DiffPage<'a> {
    /// `old` and `new` are what the page calls the two sides.
    pub fn new(old: &'a str, new: &'a str, diff: &'a Diff) -> Self {
        Self { old, new, diff }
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
            headline: match self.diff.differences().len() {
                0 => "No differences".to_owned(),
                differences => count(differences, "difference"),
            },
            verdicts: match (old, new) {
                (None, None) => "Both are packages of another format.".to_owned(),
                _ if old == new => format!("Both are {}.", word(new)),
                _ => format!("The old one is {}, and the new one is {}.", word(old), word(new)),
            },
            tables: vec![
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

    fn rows(&self, subject: Subject) -> Vec<Row> {
        let mut rows = Vec::new();
        for one in self.diff.differences().iter().filter(|one| one.subject() == subject) {
            rows.push(Row {
                change: one.kind().name(),
                subject: safe(&readable(one.part())).into_owned(),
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
            *counts.entry(row.change).or_default() += 1;
        }
        let words: Vec<String> =
            counts.iter().map(|(change, &n)| format!("{} {change}", grouped(n))).collect();
        let tally = if words.is_empty() { "the same".to_owned() } else { words.join(", ") };
        let beyond = (rows.len() > MOST_ROWS).then(|| grouped((rows.len() - MOST_ROWS) as u64));
        rows.truncate(MOST_ROWS);
        Self { title, columns, tally, rows, beyond }
    }
}
