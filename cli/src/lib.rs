//! The `amlx` command: arguments, progress and rendering. All knowledge of formats is in the library.

mod arguments;
mod commands;
mod console;

mod input;
mod interrupt;
mod output;
mod progress;
mod render;

mod session;
mod wildcards;
mod wording;

use std::process::ExitCode;

use clap::Parser;
use commands::Cli;
use session::{Session, Status};

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    let jobs = global.jobs;
    let run = move || {
        let mut session = Session::new(&global);
        if let Some((typed, name)) = commands::alias_used() {
            session.note(&format!("`{typed}` runs `amlx {name}`"));
        }
        let status = command
            .run(&mut session)
            .and_then(|status| Ok(session.out.finish().map(|()| status)?));
        status.unwrap_or_else(|error| session.fail(&error))
    };
    let status = match jobs {
        Some(jobs) => amlx::with_jobs(jobs.into(), run).unwrap_or_else(|error| {
            eprintln!("error: {error}");
            Status::CouldNotRun
        }),
        None => run(),
    };
    ExitCode::from(status as u8)
}
