//! `amlx repair` fixes the findings of a container that have only one correct fix.

use std::path::PathBuf;

use amlx::{RepairOptions, Result};
use clap::{ArgGroup, Args};

use super::edit::EditFlags;
use super::outcome::Shown;
use crate::arguments::Maps;
use crate::session::{Session, Status};

/// Repair the findings that have only one correct fix, and add missing files
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("destination").required(true).multiple(true).args(["output", "in_place", "dry_run"]), after_help = r#"Examples:
  amlx repair plant.zip -o plant.amlx
  amlx repair plant.amlx --in-place --search D:\Projects\Line4
  amlx repair plant.amlx -o whole.amlx --map "https://example.com/libs=libs""#)]
pub struct Repair {
    #[command(flatten)]
    editing: EditFlags,
    /// Replace the container itself
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// Replace the output if it exists, or change a read-only container
    #[arg(short, long)]
    force: bool,
    /// Look in DIR for missing files: first by path, then by a unique file name
    #[arg(long, value_name = "DIR")]
    search: Vec<PathBuf>,
    #[command(flatten)]
    maps: Maps,
}

impl Repair {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let read = self.maps.apply(session.read_options());
        let options = RepairOptions::default().search_in_all(&self.search);
        let repair = |container, edit| amlx::repair(container, &options.edit(edit));
        let repaired = self.editing.run(session, read, self.force, Shown::All, repair)?;
        Ok(Status::faulty_if(!repaired.passed()))
    }
}
