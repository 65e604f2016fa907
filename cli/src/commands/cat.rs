use std::path::PathBuf;

use amlx::{Container, Error, Result};
use clap::Args;

use crate::input::Input;
use crate::session::{Session, Status};

/// Write one part to standard output
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx cat plant.amlx plant.aml
  amlx cat plant.amlx "geometry/Greifer groß.dae" > gripper.dae
  amlx cat plant.amlx _rels/.rels"#)]
pub struct Cat {
    /// The container, or - for standard input
    file: PathBuf,
    /// The part, by its name or its path
    part: String,
}

impl Cat {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        let container = Container::read_with(input.source.clone(), &session.read_options())?;
        let absent = || {
            Error::Usage(format!(
                "{} has no part `{}`; `amlx list` shows those it has",
                input.label, self.part
            ))
        };
        session.out.copy(container.read(container.find(&self.part).ok_or_else(absent)?)?)?;
        Ok(Status::Fine)
    }
}
