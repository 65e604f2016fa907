//! `amlx add`, `remove`, `move` and `relink` change a container. `repair` and `sign` share their
//! flags.

use std::path::{Path, PathBuf};

use amlx::{AddOptions, EditOptions, Error, Outcome, ReadOptions, Result, Role, opc};
use clap::Args;

use super::outcome::{self, OutputState, Shown};
use crate::arguments::{Sources, TextOrJson, Writing, role};
use crate::input::Input;
use crate::output::Output;
use crate::session::{Session, Status};

/// The arguments of every command that changes a container.
#[derive(Debug, Args)]
pub struct EditFlags {
    /// The container, or - for standard input
    file: PathBuf,
    /// Write the result to this file, or - for standard output. The container is not changed
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace the output if it exists, or change a read-only container. Unlike --force, this overrules no other refusal
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    writing: Writing,
}

impl EditFlags {
    pub fn prints_json(&self) -> bool {
        self.writing.format == TextOrJson::Json
    }

    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Runs `edit`, and prints its changes, its findings and the verdict.
    pub fn run(
        &self,
        session: &mut Session,
        read: ReadOptions,
        force: bool,
        shown: Shown,
        edit: impl FnOnce(amlx::Input, EditOptions) -> Result<Outcome>,
    ) -> Result<Outcome> {
        session.prints_json = self.prints_json();
        let input = Input::single(&self.file, &session.limits)?;
        let Some(path) = self.output.as_deref().or(input.source.path()) else {
            return Err(Error::Usage("a stream cannot be changed in place; pass -o".to_owned()));
        };
        let output = Output::new(path, session);
        let mut options = EditOptions::default()
            .read(output.guard_redirection(read))
            .write(self.writing.options(force || self.overwrite))
            .force(force);
        if self.output.is_some() {
            options = options.write_to(output.open(session)?);
        }

        let edited = output.staging(|| edit(input.source, options))?;
        let is_untouched = self.output.is_none() && edited.changes().is_empty();
        let state = if is_untouched {
            OutputState::Unchanged
        } else {
            OutputState::new(self.writing.dry_run)
        };
        outcome::print(session, &edited, &output, state, shown);
        Ok(edited)
    }
}

/// The arguments that `add`, `remove`, `move` and `relink` share.
#[derive(Debug, Args)]
struct PartEditFlags {
    #[command(flatten)]
    editing: EditFlags,
    /// Accept a document that is not well-formed, and copy it unchanged
    #[arg(long)]
    allow_damaged: bool,
}

/// Makes an error about the output recommend `--overwrite` instead of `--force`, and appends
/// `hint`. This is for commands whose `--force` also overrules a refusal that protects parts.
fn without_advice_to_force(error: Error, hint: &str) -> Error {
    match &error {
        Error::Package(opc::Error::Exists(_) | opc::Error::ReadOnly(_)) => {
            Error::Usage(error.advice().worded(|_| "--overwrite".to_owned()) + hint)
        }
        _ => error,
    }
}

const FORCE_REPLACES_PARTS: &str = " (--force would also replace parts)";

impl PartEditFlags {
    /// Runs `change`. The user asked only for this change, so errors that remain in the container
    /// are printed and do not fail the command.
    fn run(
        &self,
        session: &mut Session,
        read: ReadOptions,
        force: bool,
        change: impl FnOnce(amlx::Input, EditOptions) -> Result<Outcome>,
    ) -> Result<Status> {
        let _printed =
            self.editing.run(session, read, force, Shown::Concerns, |input, options| {
                change(input, options.allow_damaged(self.allow_damaged).skip_model_rules(true))
            })?;
        Ok(Status::Fine)
    }
}

/// Add files to a container, with the files that they need
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx add plant.amlx manual.pdf --as docs/manual.pdf
  amlx add plant.amlx cad/geometry/gripper.dae --base cad     Add a mesh with its textures
  amlx add plant.amlx plant.aml --force                       Replace the root by a new version")]
pub struct Add {
    #[command(flatten)]
    flags: PartEditFlags,
    /// Files or folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The part name, or its folder if it ends in / [default: the path below the base, or the missing part of that name]
    #[arg(long = "as", value_name = "PART")]
    name: Option<String>,
    /// The role of the part, if its content allows more than one
    #[arg(long, value_parser = role())]
    role: Option<Role>,
    /// Replace existing parts and an existing output
    #[arg(short, long)]
    force: bool,
    /// Add a file even if something that it needs is missing
    #[arg(long)]
    allow_missing: bool,
    #[command(flatten)]
    sources: Sources,
}

impl Add {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let options = AddOptions::default()
            .allow_missing(self.allow_missing)
            .maybe_name(self.name.as_ref())
            .maybe_role(self.role);
        session.prints_json = self.flags.editing.prints_json();
        let files = Input::all(&self.paths, &session.limits)?;
        if self.name.is_none() && files.iter().any(Input::is_stream) {
            return Err(Error::Usage(
                "a stream has no name; use --as to give the part a name".to_owned(),
            ));
        }
        let add = |container, edit| {
            amlx::add(container, files.into_iter().map(|file| file.source), &options.edit(edit))
        };
        self.flags
            .run(session, self.sources.apply(session.read_options(), false), self.force, add)
            .map_err(|error| without_advice_to_force(error, FORCE_REPLACES_PARTS))
    }
}

/// Remove parts from a container
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx remove plant.amlx docs/draft.pdf
  amlx remove plant.amlx geometry/ --force -o without-geometry.amlx")]
pub struct Remove {
    #[command(flatten)]
    flags: PartEditFlags,
    /// Parts, folders of parts, or patterns such as "*.bak"
    #[arg(required = true, value_name = "PART")]
    parts: Vec<String>,
    /// Remove a part even if it is still needed, and replace the output if it exists
    #[arg(short, long)]
    force: bool,
}

impl Remove {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        self.flags.run(session, session.read_options(), self.force, |path, edit| {
            amlx::remove(path, &self.parts, &edit)
                .map_err(|error| without_advice_to_force(error, ""))
        })
    }
}

/// Rename a part or a folder, and update the references
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx move plant.amlx robot.dae geometry/robot.dae
  amlx move plant.amlx "Program Files/AutomationML" libraries"#)]
pub struct Move {
    #[command(flatten)]
    flags: PartEditFlags,
    /// A part or a folder
    from: String,
    /// The new name, or the folder to move into
    to: String,
    /// Replace existing parts and an existing output
    #[arg(short, long)]
    force: bool,
}

impl Move {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        self.flags.run(session, session.read_options(), self.force, |path, edit| {
            amlx::rename(path, &self.from, &self.to, &edit)
                .map_err(|error| without_advice_to_force(error, FORCE_REPLACES_PARTS))
        })
    }
}

/// Change the target of references, such as from a missing file to a part
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx relink plant.amlx geometry/fenc.dae geometry/fence.dae
  amlx relink plant.amlx "C:\CAD\gun.dae" geometry/gun.dae"#)]
pub struct Relink {
    #[command(flatten)]
    flags: PartEditFlags,
    /// Where the references lead now: a part, a missing part, or an outside location
    old: String,
    /// The part that the references should lead to
    new: String,
    /// Replace the output if it exists, or change a read-only container
    #[arg(short, long)]
    force: bool,
}

impl Relink {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        self.flags.run(session, session.read_options(), self.force, |path, edit| {
            amlx::relink(path, &self.old, &self.new, &edit)
        })
    }
}
