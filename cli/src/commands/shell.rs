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
    /// One page, with a section for each command.
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let whole = clap_mangen::Man::new(Cli::command());
        let mut page = Vec::new();
        whole.render_title(&mut page)?;
        whole.render_name_section(&mut page)?;
        whole.render_synopsis_section(&mut page)?;
        whole.render_options_section(&mut page)?;
        page.extend(examples(&Cli::command()).bytes());
        for command in Cli::command().get_subcommands() {
            let (name, mut section) = (command.get_name(), Vec::new());
            let part = clap_mangen::Man::new(command.clone().bin_name(format!("amlx {name}")));
            part.render_synopsis_section(&mut section)?;
            part.render_description_section(&mut section)?;
            part.render_options_section(&mut section)?;
            let section = String::from_utf8_lossy(&section).replace(".SH ", ".SS ");
            page.extend(
                format!(".SH \"AMLX {}\"\n{section}{}", name.to_uppercase(), examples(command))
                    .bytes(),
            );
        }
        session.out.bytes(&page);
        Ok(Status::Fine)
    }
}

/// Unfilled, so that each example keeps its line.
fn examples(command: &clap::Command) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    format!(".PP\n.nf\n{}\n.fi\n", text.replace('\\', "\\e").replace('-', "\\-"))
}
