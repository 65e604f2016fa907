//! Lists the commands. Each command has its arguments and its output in a module of its own.

mod cat;
mod check;
mod checked;
mod diff;
mod edit;
mod explain;
mod export;
mod list;
mod merge;
mod new_container;
mod outcome;
mod pack;
mod refs;
mod repair;
mod report;
mod shell;
mod sign;
mod subset;
mod tree;
mod unpack;
mod verify;

use std::ffi::OsString;

use amlx::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::arguments::Global;
use crate::session::{Session, Status};

/// Pack, unpack, check, repair and compare AutomationML containers (.amlx)
#[derive(Debug, Parser)]
#[command(
    name = "amlx",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  amlx pack plant.aml           Pack a document with all the files that it needs
  amlx check plant.amlx         Find the problems that the receiver will have
  amlx report plant.amlx        Write the same result as an HTML report

Exit status: 0 success; 1 the input has errors (diff: the inputs differ); 2 amlx could not run"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    Pack(Box<pack::Pack>),
    #[command(alias = "extract")]
    Unpack(unpack::Unpack),
    #[command(alias = "info")]
    List(list::List),
    #[command(alias = "validate")]
    Check(check::Check),
    Refs(refs::Refs),
    Tree(tree::Tree),
    Export(export::Export),
    Cat(cat::Cat),
    Report(report::Report),
    Repair(repair::Repair),
    Add(edit::Add),
    Remove(edit::Remove),
    Move(edit::Move),
    Relink(edit::Relink),
    Subset(subset::Subset),
    Merge(merge::Merge),
    Diff(diff::Diff),
    Sign(sign::Sign),
    Verify(verify::Verify),
    Explain(explain::Explain),
    Completions(shell::Completions),
    Man(shell::Man),
}

impl Command {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        match self {
            Self::Pack(command) => command.run(session),
            Self::Unpack(command) => command.run(session),
            Self::List(command) => command.run(session),
            Self::Check(command) => command.run(session),
            Self::Refs(command) => command.run(session),
            Self::Tree(command) => command.run(session),
            Self::Relink(command) => command.run(session),
            Self::Export(command) => command.run(session),
            Self::Cat(command) => command.run(session),
            Self::Report(command) => command.run(session),
            Self::Repair(command) => command.run(session),
            Self::Add(command) => command.run(session),
            Self::Remove(command) => command.run(session),
            Self::Move(command) => command.run(session),
            Self::Subset(command) => command.run(session),
            Self::Merge(command) => command.run(session),
            Self::Diff(command) => command.run(session),
            Self::Sign(command) => command.run(session),
            Self::Verify(command) => command.run(session),
            Self::Explain(command) => Ok(command.run(session)),
            Self::Completions(command) => Ok(command.run(session)),
            Self::Man(command) => command.run(session),
        }
    }
}

/// If the user typed an alias such as `validate`, returns the alias and the name of its command.
pub fn alias_used(arguments: &[OsString]) -> Option<(String, String)> {
    let typed = arguments.get(1)?.to_str()?.to_owned();
    let name = Cli::command().find_subcommand(&typed)?.get_name().to_owned();
    if name == typed { None } else { Some((typed, name)) }
}
