//! `amlx tree` shows the objects of the plant with their files.

use std::path::PathBuf;

use amlx::{
    NotSeen, ObjectFile, Project, Result, Status as ReferenceStatus, TreeFilter, TreeObject,
};
use amlx_report::json;
use amlx_report::plant::{
    below_remark, file_remark, file_status, not_seen_remark, states_remark, unknown_remark,
};
use amlx_report::text::{count, safe, shown};
use clap::Args;

use crate::arguments::{Sources, TextOrJson};
use crate::console::{Console, Tone};
use crate::input::Input;
use crate::render::tree::print_outline;
use crate::session::{Session, Status};

/// Show the objects of the plant, with their files and the status of each file
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx tree plant.amlx
  amlx tree plant.amlx --depth 2
  amlx tree plant.amlx --lacking               Show the objects whose files are missing")]
pub struct Tree {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// Show only N levels below each hierarchy
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show only objects with a missing file or an unknown class, and the objects above them
    #[arg(long)]
    lacking: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    sources: Sources,
}

impl Tree {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.path, &session.limits)?;
        let read = self.sources.apply(session.read_options(), input.is_stream());
        let project = Project::open(input.source, &read)?;
        session.notices(project.notices());
        let tree = project.tree()?;
        let filter = TreeFilter::default().lacking(self.lacking).maybe_depth(self.depth);
        let selected = tree.select(&filter);
        match self.format {
            TextOrJson::Json => session.out.text(&json::tree_with(selected, tree.not_seen())),
            TextOrJson::Text => {
                let lines = selected.flat_map(|object| self.lines(object, &session.out)).collect();
                print_outline(&mut session.out, lines);
                session.out.line(summary(&tree, &project));
            }
        }
        session.out.flush();
        session.notices(&NotSeen::notices(tree.not_seen()));
        if !project.is_fully_scanned() {
            session.note("the input is damaged, so this tree may be incomplete; `amlx check` shows the details");
        }
        Ok(Status::faulty_if(!project.is_fully_scanned()))
    }

    /// Returns the line of the object and a line for each of its files, each with its depth.
    fn lines(&self, object: &TreeObject, out: &Console) -> Vec<(usize, String)> {
        let mut line = out.paint(Tone::Strong, safe(object.name()));
        if object.depth() == 0 {
            line += &format!("  in {}", shown(object.part()));
        }
        if let Some(remark) = unknown_remark(object) {
            line += &format!("  ({})", out.paint(Tone::Warning, safe(&remark)));
        }
        if self.depth == Some(object.depth()) && object.below() > 0 {
            line += &format!("  [{}]", below_remark(object));
        }
        let mut lines = vec![(object.depth(), line)];
        for file in object.distinct_files() {
            lines.push((object.depth() + 1, file_line(file, out)));
        }
        lines
    }
}

fn file_line(file: &ObjectFile, out: &Console) -> String {
    let remark = safe(&file_remark(file)).into_owned();
    let remark = match file_status(file) {
        ReferenceStatus::Inside => remark,
        ReferenceStatus::Outside => out.paint(Tone::Warning, remark),
        _ => out.paint(Tone::Error, remark),
    };
    format!("{}  ({remark})", safe(&file.path()))
}

/// Returns the last line: the numbers of objects, what was not looked at, and the verdict.
fn summary(tree: &amlx::Tree, project: &Project) -> String {
    let objects = tree.objects();
    let below_hierarchies = objects.iter().filter(|object| object.depth() > 0).count();
    let with_missing_files = objects.iter().filter(|object| object.is_lacking()).count();
    let with_unknown_classes =
        objects.iter().filter(|object| !object.unknown_classes().is_empty()).count();
    let total = count(below_hierarchies, "object");
    let states = states_remark(with_missing_files, with_unknown_classes);
    format!("{total}{states}{}; {}", not_seen_remark(tree.not_seen()), project.verdict())
}
