//! `amlx refs` lists the references of an input, or draws them as a graph.

use std::path::PathBuf;

use amlx::{NotSeen, Project, Reference, ReferenceFilter, Result, Status as ReferenceStatus};
use amlx_report::graph::{Graph, dot, mermaid};
use amlx_report::json;
use amlx_report::plant::not_seen_remark;
use amlx_report::text::{count, readable};
use clap::{Args, ValueEnum};

use crate::arguments::{Sources, one_of};
use crate::console::Console;
use crate::input::Input;
use crate::render::table::Table;
use crate::session::{Session, Status};

/// List every reference, with its place and its target
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx refs plant.amlx --status missing,outside
  amlx refs plant.amlx --to geometry/robot.dae     Who uses this mesh?
  amlx refs project/ --format mermaid")]
pub struct Refs {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// Show only references with these statuses
    #[arg(long, value_delimiter = ',', value_parser = one_of(&[ReferenceStatus::Inside, ReferenceStatus::Outside, ReferenceStatus::Missing], ReferenceStatus::name))]
    status: Vec<ReferenceStatus>,
    /// Show only references to this part. The part may be missing
    #[arg(long, value_name = "PART")]
    to: Option<String>,
    /// The format of the result; dot and mermaid give the graph of the HTML report
    #[arg(long, default_value = "text")]
    format: Format,
    /// In a graph, show every part, and do not fold large folders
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

impl Refs {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.path, &session.limits)?;
        let read = self.sources.apply(session.read_options(), input.is_stream());
        let project = Project::open(input.source, &read)?;
        session.notices(project.notices());
        let mut filter = ReferenceFilter::default().maybe_to(self.to.as_ref());
        if !self.status.is_empty() {
            filter = filter.statuses(self.status.as_slice());
        }
        let references = project.select_references(&filter)?;
        let not_seen = project.not_seen();
        let is_filtered = self.to.is_some() || !self.status.is_empty();
        let graph = || {
            Graph::new(
                &project.parts().collect::<Vec<_>>(),
                references.iter().cloned(),
                !is_filtered,
                !self.all,
            )
        };
        match self.format {
            Format::Text => print(&mut session.out, &references, &not_seen),
            Format::Json => session.out.text(&json::references_with(&references, &not_seen)),
            Format::Dot => session.out.line(dot(&graph())),
            Format::Mermaid => session.out.line(mermaid(&graph())),
        }
        session.out.flush();
        session.notices(&NotSeen::notices(&not_seen));
        if !project.is_fully_scanned() {
            session.note("the input is damaged, so this list may be incomplete; `amlx check` shows the details");
        }
        Ok(Status::faulty_if(!project.is_fully_scanned()))
    }
}

fn print(out: &mut Console, references: &[Reference], not_seen: &[NotSeen]) {
    let mut table = Table::new(&["status", "place", "reference", "object"]);
    for reference in references {
        let source = readable(reference.source().as_str());
        let position = reference.position();
        let place = format!("{source}:{}:{}", position.line(), position.column());
        let value = reference.masked_value();
        let target = match reference.target().part() {
            Some(part) => format!(" -> {}", readable(part.as_str())),
            None => String::new(),
        };
        let optional = if reference.kind().is_needed() { "" } else { " (optional)" };
        table.row(&[
            reference.status().name(),
            &place,
            &format!("{value}{target}{optional}"),
            reference.object().unwrap_or_default(),
        ]);
    }
    table.print(out);
    out.line(count(references.len(), "reference") + &not_seen_remark(not_seen));
}
