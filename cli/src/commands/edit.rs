use std::path::{Path, PathBuf};

use amlx::{AddOptions, EditOptions, Error, Finding, Outcome, ReadOptions, Result, Role, Severity};
use clap::Args;

use crate::arguments::{Sources, Writing, role};
use crate::console::Console;
use crate::paths::{Input, Output, expand};
use crate::render::human::{Folding, Printer};
use crate::render::outcome;
use crate::session::{Session, Status};

/// What the commands that change a container share.
#[derive(Debug, Args)]
pub struct Editing {
    /// The container, or - for standard input
    file: PathBuf,
    /// Write the result here, or with - to standard output, and leave the container as it is
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    writing: Writing,
}

impl Editing {
    /// Prints the changes that `edit` makes, lets `tell` say what remains, and gives the verdict last.
    pub fn run(
        &self,
        session: &mut Session,
        read: ReadOptions,
        force: bool,
        edit: impl FnOnce(&Path, EditOptions) -> Result<Outcome>,
        tell: impl FnOnce(&mut Console, &[Finding]),
    ) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        if input.is_stream() && self.output.is_none() {
            return Err(Error::Usage(
                "standard input cannot be changed in place; pass -o".to_owned(),
            ));
        }
        let output = Output::new(self.output.as_ref().unwrap_or(&input.path), &session.out)?;
        let options =
            EditOptions::default().read(read).write(self.writing.options(force)).force(force);
        let edited = edit(
            &input.path,
            if self.output.is_some() { options.output(&output.path) } else { options },
        )?;
        output.deliver(&mut session.out)?;
        let is_untouched = self.output.is_none() && edited.changes().is_empty();
        let done = if is_untouched {
            outcome::Done::Nothing
        } else {
            outcome::Done::new(self.writing.dry_run)
        };
        outcome::print(session, &edited, &output, done, |console| tell(console, edited.findings()));
        Ok(Status::Fine)
    }
}

/// A forced change may leave the container faulty, which is not to pass unseen.
fn print_errors(console: &mut Console, remaining: &[Finding]) {
    Printer::new(console, Folding::CountRest)
        .findings(remaining.iter().filter(|finding| finding.severity() == Severity::Error));
}

/// Add files, and what they need, to a container
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx add plant.amlx manual.pdf --as docs/manual.pdf
  amlx add plant.amlx cad/geometry/gripper.dae --base cad     With its textures
  amlx add plant.amlx plant.aml --force                       A new state of the root")]
pub struct Add {
    #[command(flatten)]
    editing: Editing,
    /// Files or folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The part name, or its folder if it ends in / [default: the path below the base, or the missing part of that name]
    #[arg(long = "as", value_name = "PART")]
    name: Option<String>,
    /// The role, where the content leaves a choice
    #[arg(long, value_parser = role())]
    role: Option<Role>,
    /// Replace parts, and the output, that exist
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
        let options = self
            .name
            .iter()
            .fold(AddOptions::default().allow_missing(self.allow_missing), AddOptions::name);
        let options = self.role.into_iter().fold(options, AddOptions::role);
        let add = |path: &_, edit| amlx::add(path, expand(&self.paths), &options.edit(edit));
        self.editing.run(
            session,
            self.sources.apply(session.read_options()),
            self.force,
            add,
            print_errors,
        )
    }
}

/// Remove parts from a container
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx remove plant.amlx docs/draft.pdf
  amlx remove plant.amlx geometry/ --force -o without-geometry.amlx")]
pub struct Remove {
    #[command(flatten)]
    editing: Editing,
    /// Parts, or folders of parts
    #[arg(required = true, value_name = "PART")]
    parts: Vec<String>,
    /// Remove even what is still referred to, and replace the output if it exists
    #[arg(short, long)]
    force: bool,
}

impl Remove {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        self.editing.run(
            session,
            session.read_options(),
            self.force,
            |path, edit| amlx::remove(path, &self.parts, &edit),
            print_errors,
        )
    }
}

/// Rename a part or a folder, and rewrite every reference to it and from it
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx move plant.amlx robot.dae geometry/robot.dae
  amlx move plant.amlx "Program Files/AutomationML" libraries"#)]
pub struct Move {
    #[command(flatten)]
    editing: Editing,
    /// A part or a folder
    from: String,
    /// Its new name, or the folder to move it into
    to: String,
    /// Replace parts, and the output, that exist
    #[arg(short, long)]
    force: bool,
}

impl Move {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        self.editing.run(
            session,
            session.read_options(),
            self.force,
            |path, edit| amlx::rename(path, &self.from, &self.to, &edit),
            print_errors,
        )
    }
}
