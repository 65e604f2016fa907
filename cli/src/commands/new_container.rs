//! The flags that `subset` and `merge` share.

use std::path::PathBuf;

use amlx::{ReadOptions, Verdict, WriteOptions};
use clap::Args;

use super::outcome::OutputState;
use crate::arguments::{Properties, Sources, TextOrJson, Writing, required_verdict};
use crate::input::Input;
use crate::output::Output;
use crate::session::Session;

/// The arguments of a command that makes a new container from other containers or projects.
#[derive(Debug, Args)]
pub struct NewContainer {
    /// The container to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace the container if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    sources: Sources,
    /// Write nothing if the verdict would be worse than this
    #[arg(long, value_name = "VERDICT", value_parser = required_verdict())]
    pub require: Option<Verdict>,
    /// Accept a file that is not well-formed, and copy it unchanged
    #[arg(long)]
    pub allow_damaged: bool,
    #[command(flatten)]
    pub properties: Properties,
    #[command(flatten)]
    writing: Writing,
}

impl NewContainer {
    /// Prepares the session for this command's output.
    pub fn output(&self, session: &mut Session) -> Output {
        session.prints_json = self.writing.format == TextOrJson::Json;
        Output::new(&self.output, session)
    }

    pub fn read_options(
        &self,
        session: &Session,
        inputs: &[Input],
        output: &Output,
    ) -> ReadOptions {
        let has_stream = inputs.iter().any(Input::is_stream);
        output.guard_redirection(self.sources.apply(session.read_options(), has_stream))
    }

    pub fn write_options(&self) -> WriteOptions {
        self.writing.options(self.force)
    }

    pub fn state(&self) -> OutputState {
        OutputState::new(self.writing.dry_run)
    }
}
