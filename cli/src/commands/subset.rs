//! `amlx subset` writes a container with some objects of a plant.

use std::path::PathBuf;

use amlx::{Result, SubsetOptions};
use amlx_report::json::Written;
use amlx_report::text::safe;
use amlx_report::{command_line, subset_account};
use clap::Args;

use super::new_container::NewContainer;
use super::outcome::{self, OutputState, Shown};
use crate::console::Tone;
use crate::input::Input;
use crate::session::{Session, Status};

/// Write a container with some objects, all that they need, and nothing else
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx subset plant.amlx --object Hall/Cell2 -o cell2.amlx
  amlx subset plant.aml --object Press --object Robot -o supplier.amlx --dry-run
  amlx subset plant.amlx --object Devices/Gripper -o gripper.amlx    A class gives a library"#)]
pub struct Subset {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// An element, hierarchy, class or library to keep, with all below it. `amlx tree` shows the paths
    #[arg(long, required = true, value_name = "PATH_OR_ID")]
    object: Vec<String>,
    /// Also keep the classes that the objects do not use
    #[arg(long)]
    whole_libraries: bool,
    #[command(flatten)]
    container: NewContainer,
}

impl Subset {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let flags = &self.container;
        let output = flags.output(session);
        let input = Input::single(&self.path, &session.limits)?;
        let options = SubsetOptions::default()
            .read(flags.read_options(session, std::slice::from_ref(&input), &output))
            .write(flags.write_options())
            .whole_libraries(self.whole_libraries)
            .maybe_require(flags.require)
            .allow_damaged(flags.allow_damaged)
            .properties(flags.properties.pairs());
        let destination = output.open(session)?;

        let subset =
            output.staging(|| amlx::subset(input.source, &self.object, destination, &options))?;
        if session.prints_json {
            let is_written = matches!(flags.state(), OutputState::Written);
            let written = Written { output: &output.name(), is_written, wording: command_line };
            session.results().text(&written.subset(&subset));
            return Ok(Status::Fine);
        }
        if !session.quiet {
            let console = session.results();
            for (heading, lines) in subset_account(&subset) {
                let heading = console.paint(Tone::Strong, heading);
                console.line(format_args!("{heading}"));
                for line in lines {
                    console.line(format_args!("  {}", safe(&line)));
                }
            }
            console.flush();
        }
        outcome::print_without_changes(
            session,
            subset.outcome(),
            &output,
            flags.state(),
            Shown::Concerns,
        );
        Ok(Status::Fine)
    }
}
