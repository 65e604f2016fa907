//! The `amlx` command: arguments, progress and rendering. All knowledge of formats is in the library.
//!
//! This crate is a library only so that the Python wheel can contain the command too.

mod arguments;
mod commands;
mod console;
mod help;
mod input;
mod interrupt;
mod keys;
mod output;
mod progress;
mod render;
mod session;
mod wildcards;

use std::ffi::OsString;

use commands::{Cli, Command};
use session::{Session, Status};

/// Runs the command, and returns its exit status. The first argument is the name of the program.
pub fn run(mut arguments: Vec<OsString>) -> u8 {
    if cfg!(windows)
        && let Some(last) = arguments.last_mut()
    {
        input::restore_backslash(last);
    }
    let Cli { command, global } = match help::parse_or_print(&arguments) {
        Ok(parsed) => parsed,
        Err(status) => return status,
    };
    let jobs = global.jobs;
    let run = move || {
        let mut session = Session::new(&global);
        if let Some((typed, name)) = commands::alias_used(&arguments) {
            session.note(&format!("`{typed}` runs `amlx {name}`"));
        }
        run_command(command, &mut session).unwrap_or_else(|error| session.fail(&error))
    };
    let status = match jobs {
        Some(jobs) => amlx::with_jobs(jobs.into(), run).unwrap_or_else(|error| {
            eprintln!("error: {error}");
            Status::CouldNotRun
        }),
        None => run(),
    };
    status as u8
}

/// Runs the command and flushes its output, so that a failed write is an error too.
fn run_command(command: Command, session: &mut Session) -> amlx::Result<Status> {
    let status = command.run(session)?;
    session.out.finish()?;
    Ok(status)
}
