//! `amlx completions` and `amlx man` generate files for the shell from the command definitions.

use amlx::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::session::{Session, Status};

/// Print the completions for a shell
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx completions powershell >> $PROFILE
  amlx completions bash > ~/.local/share/bash-completion/completions/amlx")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, session: &mut Session) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "amlx", &mut script);
        session.out.bytes(&script);
        Status::Fine
    }
}

/// Print the man page
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx man > ~/.local/share/man/man1/amlx.1
  amlx man | man -l -")]
pub struct Man {}

impl Man {
    /// Prints one man page, with a section for each command.
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let program = Cli::command();
        let overview = clap_mangen::Man::new(program.clone());
        let mut roff = Vec::new();
        overview.render_title(&mut roff)?;
        overview.render_name_section(&mut roff)?;
        overview.render_synopsis_section(&mut roff)?;
        overview.render_options_section(&mut roff)?;
        roff.extend(examples(&program).bytes());
        for command in program.get_subcommands() {
            roff.extend(section(command)?.bytes());
        }
        session.out.bytes(&roff);
        Ok(Status::Fine)
    }
}

/// Returns the section of the man page for one command.
fn section(command: &clap::Command) -> Result<String> {
    let name = command.get_name();
    let man = clap_mangen::Man::new(command.clone().bin_name(format!("amlx {name}")));
    let mut roff = Vec::new();
    man.render_synopsis_section(&mut roff)?;
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    let subsections = String::from_utf8_lossy(&roff).replace(".SH ", ".SS ");
    Ok(format!(".SH \"AMLX {}\"\n{subsections}{}", name.to_uppercase(), examples(command)))
}

/// Returns the examples of a command as roff without line filling, so that each keeps its own line.
fn examples(command: &clap::Command) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    format!(".PP\n.nf\n{}\n.fi\n", text.replace('\\', "\\e").replace('-', "\\-"))
}
