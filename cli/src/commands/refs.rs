use std::path::PathBuf;

use amlx::{Error, PartName, Project, Reference, Result, Status as Found};
use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::arguments::{Sources, one_of};
use crate::console::Console;
use crate::graph::{Graph, notation};
use crate::input::Input;
use crate::render::json;
use crate::render::table::Table;
use crate::session::{Session, Status};
use crate::text::{count, readable};

/// List every reference: where it stands and where it leads
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx refs plant.amlx --status missing,outside
  amlx refs plant.amlx --to geometry/robot.dae     Who uses this mesh?
  amlx refs project/ --format mermaid")]
pub struct Refs {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// Show only references that lead there
    #[arg(long, value_delimiter = ',', value_parser = one_of(&[Found::Inside, Found::Outside, Found::Missing], Found::name))]
    status: Vec<Found>,
    /// Show only references to this part, which may be a missing one
    #[arg(long, value_name = "PART")]
    to: Option<String>,
    /// How to print; dot and mermaid draw the graph of the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// In a graph, show every part instead of folding large folders
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    sources: Sources,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Mermaid,
}

#[derive(Serialize)]
struct Listing<'a> {
    references: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    source: &'a str,
    line: u32,
    column: u32,
    kind: &'a str,
    value: std::borrow::Cow<'a, str>,
    status: &'a str,
    target: Option<&'a str>,
    fragment: Option<&'a str>,
    needed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn new(one: &'a Reference) -> Self {
        Self {
            source: one.source().as_str(),
            line: one.position().line(),
            column: one.position().column(),
            kind: one.kind().name(),
            value: one.masked_value(),
            status: one.status().name(),
            target: one.target().part().map(PartName::as_str),
            fragment: one.target().fragment(),
            needed: one.kind().is_needed(),
            expected: one.target().expected().map(PartName::as_str),
        }
    }
}

impl Refs {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.path, &session.limits)?;
        let project = Project::open(
            input.source.clone(),
            &self.sources.apply(session.read_options(), input.is_stream()),
        )?;
        session.notices(project.notices());
        let to = self
            .to
            .as_ref()
            .map(|text| {
                project.find(text).ok_or_else(|| {
                    Error::Usage(format!("there is no part `{text}`, and nothing refers to one"))
                })
            })
            .transpose()?;
        let is_wanted = |one: &Reference| {
            let leads_there = to.is_none() || one.target().part().or(one.target().expected()) == to;
            leads_there && (self.status.is_empty() || self.status.contains(&one.status()))
        };
        let mut references: Vec<Reference> = project.references().filter(is_wanted).collect();
        references.sort_by_key(|one| one.source().as_str());
        let is_filtered = to.is_some() || !self.status.is_empty();
        let graph = || {
            Graph::new(
                &project.parts().collect::<Vec<_>>(),
                references.iter().cloned(),
                !is_filtered,
                !self.all,
            )
        };
        match self.format {
            Format::Text => print(&mut session.out, &references),
            Format::Json => json::print(
                &mut session.out,
                &Listing { references: references.iter().map(Row::new).collect() },
            ),
            Format::Dot => session.out.line(notation::dot(&graph())),
            Format::Mermaid => session.out.line(notation::mermaid(&graph())),
        }
        if !project.is_fully_scanned() {
            session.note("the input is damaged, so references may be absent from this list; `amlx check` tells more");
        }
        Ok(Status::faulty_if(!project.is_fully_scanned()))
    }
}

fn print(out: &mut Console, references: &[Reference]) {
    let mut table = Table::new(&["status", "place", "reference"]);
    for row in references.iter().map(Row::new) {
        let target =
            row.target.map(|target| format!(" -> {}", readable(target))).unwrap_or_default();
        let optional = if row.needed { "" } else { " (optional)" };
        table.row(&[
            row.status,
            &format!("{}:{}:{}", readable(row.source), row.line, row.column),
            &format!("{}{target}{optional}", row.value),
        ]);
    }
    table.print(out);
    out.line(count(references.len(), "reference"));
}
