//! `amlx merge` writes one container from several containers or projects.

use std::path::PathBuf;

use amlx::{ChangeKind, MergeOptions, Outcome, Result};
use amlx_report::text::count;
use clap::Args;

use super::new_container::NewContainer;
use super::outcome::{self, Shown};
use crate::input::Input;
use crate::session::{Session, Status};

/// Join containers, folders and documents in one container
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx merge press.amlx robot.amlx -o line.amlx
  amlx merge deliveries/ -o line.amlx           Merge all containers of a folder
  amlx merge plant.aml signed.amlx -o line.amlx --drop-signatures --title "Line 4""#)]
pub struct Merge {
    /// Containers, folders or documents, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    container: NewContainer,
}

impl Merge {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let flags = &self.container;
        let output = flags.output(session);
        let inputs = Input::all(&self.inputs, &session.limits)?;
        let options = MergeOptions::default()
            .read(flags.read_options(session, &inputs, &output))
            .write(flags.write_options())
            .maybe_require(flags.require)
            .allow_damaged(flags.allow_damaged)
            .properties(flags.properties.pairs());
        let destination = output.open(session)?;

        let sources = inputs.into_iter().map(|input| input.source);
        let merged = output.staging(|| amlx::merge(sources, destination, &options))?;
        if session.prints_json {
            outcome::print(session, &merged, &output, flags.state(), Shown::Concerns);
        } else {
            print_changes(session, &merged);
            outcome::print_without_changes(
                session,
                &merged,
                &output,
                flags.state(),
                Shown::Concerns,
            );
        }
        Ok(Status::Fine)
    }
}

/// Prints the changes that the user may not expect. The notices tell of moved and shared files, which may be thousands.
fn print_changes(session: &mut Session, merged: &Outcome) {
    if session.quiet {
        return;
    }
    let mut references = 0;
    for change in merged.changes() {
        match change.kind() {
            ChangeKind::Reference => references += 1,
            ChangeKind::Renamed | ChangeKind::Shared => {}
            _ => outcome::print_changes(session.results(), std::slice::from_ref(change)),
        }
    }
    session.results().flush();
    if references > 0 {
        let references = count(references, "reference");
        session
            .note(&format!("{references} had to be rewritten; --format json lists every change"));
    }
}
