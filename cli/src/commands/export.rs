//! `amlx export` writes the placed geometry as binary glTF.

use std::path::{Path, PathBuf};

use amlx::{NotSeen, Project, Result};
use amlx_geometry::{Cause, Scene};
use amlx_report::command_line;
use amlx_report::json::Written;
use amlx_report::scene::{omission_lines, summary};
use amlx_report::text::{grouped, safe};
use clap::Args;

use crate::arguments::{Sources, TextOrJson};
use crate::input::Input;
use crate::output::Output;
use crate::session::{Session, Status};

/// The text tells so many reasons, and counts the rest.
const REASONS_SHOWN: usize = 30;

/// Write the geometry of a plant or a station as one .glb file
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx export plant.amlx -o plant.glb
  amlx export plant.amlx --object Hall/Cell2 -o cell2.glb
  amlx export robot.dae -o robot.glb           Convert one COLLADA file")]
pub struct Export {
    /// A container, a folder, a document or a COLLADA file, or - for standard input
    path: PathBuf,
    /// The .glb file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// Export only this object and all below it. It may be a class
    #[arg(long, value_name = "PATH_OR_ID")]
    object: Vec<String>,
    /// Replace the file if it exists
    #[arg(short, long)]
    force: bool,
    /// Tell what would be drawn, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    sources: Sources,
}

impl Export {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.prints_json = self.format == TextOrJson::Json;
        let input = Input::single(&self.path, &session.limits)?;
        let path = self.output.as_deref().unwrap_or(Path::new("scene.glb"));
        let output = Output::new(path, session);
        output.require_no_terminal(session)?;
        let read = self.sources.apply(session.read_options(), input.is_stream());
        let may_replace = self.force || self.output.is_none();
        let read = read.output_files(output.file_to_replace(may_replace, is_scene)?);
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("glb")) {
            session.warn("the output is binary glTF whatever its name; other programs expect the extension .glb");
        }
        let project = Project::open(input.source, &read)?;
        session.notices(project.notices());
        let scene = if self.object.is_empty() {
            Scene::of(&project)?
        } else {
            Scene::of_objects(&project, &self.object)?
        };

        let is_empty = scene.triangles() == 0;
        let is_written = !self.dry_run && !is_empty;
        if is_written {
            output.write_with(self.force, |file| scene.write_glb(file))?;
        }
        if session.prints_json {
            let written = Written { output: &output.name(), is_written, wording: command_line };
            session.results().text(&written.scene(&scene));
        } else {
            self.print(session, &scene, &output);
        }
        let has_fault = scene.omissions().iter().any(|omission| omission.cause() == Cause::Fault);
        Ok(Status::faulty_if(is_empty || has_fault || !project.is_fully_scanned()))
    }

    fn print(&self, session: &mut Session, scene: &Scene, output: &Output) {
        let lines = omission_lines(scene.omissions());
        for (cause, line) in lines.iter().take(REASONS_SHOWN) {
            if *cause == Cause::Unsupported { session.note(line) } else { session.warn(line) }
        }
        if lines.len() > REASONS_SHOWN {
            let more = grouped((lines.len() - REASONS_SHOWN) as u64);
            session.warn(&format!(
                "there are {more} more reasons; --format json lists all, for each object"
            ));
        }
        session.notices(&NotSeen::notices(scene.not_seen()));
        if scene.triangles() == 0 {
            let cause = if lines.is_empty() {
                "no object names any COLLADA geometry"
            } else {
                "nothing can be drawn"
            };
            return session.error(&format!("nothing was written: {cause}"));
        }
        if scene.shows_classes() {
            session.note("classes have no place in a plant, so they stand side by side");
        }
        if !session.quiet {
            let action = if self.dry_run { "would write" } else { "wrote" };
            let is_whole =
                scene.omissions().iter().all(|omission| omission.cause() == Cause::Unsupported);
            let remark = if is_whole { "" } else { "; not everything is drawn" };
            let line = format!("{action} {} ({}){remark}", safe(&output.label()), summary(scene));
            session.results().line(line);
        }
    }
}

/// Whether a file starts like one that this command has written.
fn is_scene(start: &str) -> bool {
    start.starts_with("glTF") && start.contains(r#""generator":"amlx""#)
}
