//! `amlx cat` writes one part to standard output or to a file.

use std::io::BufRead;
use std::path::PathBuf;

use amlx::{Container, Error, Result};
use amlx_xml::decode_all;
use clap::Args;

use crate::input::Input;
use crate::output::Output;
use crate::session::{Session, Status};

/// The largest part that is shown on a Windows console, because its text is decoded in memory.
const MAX_CONSOLE_BYTES: u64 = 64 << 20;

/// Write one part to standard output, or to a file
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx cat plant.amlx plant.aml
  amlx cat plant.amlx "geometry/Greifer groß.dae" -o gripper.dae
  amlx cat plant.amlx _rels/.rels"#)]
pub struct Cat {
    /// The container, or - for standard input
    file: PathBuf,
    /// The part, by its name or its path
    part: String,
    /// Write to this file. Use this in Windows PowerShell, where > changes the bytes
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Replace the output file if it exists
    #[arg(short, long)]
    force: bool,
}

impl Cat {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        let output = Output::new(&self.output, session);
        let replaced = output.file_to_replace(self.force, |_| false)?;
        let read = session.read_options().output_files(replaced);
        let container = Container::read_with(input.source.clone(), &read)?;
        let Some(name) = container.find(&self.part) else {
            return Err(Error::Usage(format!(
                "{} has no part `{}`; `amlx list` shows its parts",
                input.label, self.part
            )));
        };
        let bytes = container.read(name)?;
        if cfg!(windows) && matches!(output, Output::Standard) && session.out.is_terminal {
            session.out.text(&self.text_for_console(bytes)?);
        } else {
            output.write(bytes, self.force, session)?;
        }
        Ok(Status::Fine)
    }

    /// Decodes the part, because a Windows console takes characters and not bytes.
    fn text_for_console(&self, bytes: impl BufRead) -> Result<String> {
        let mut bounded = bytes.take(MAX_CONSOLE_BYTES);
        match decode_all(&mut bounded)? {
            Some(text) if bounded.limit() > 0 => Ok(text),
            _ => Err(Error::Usage(format!(
                "`{}` is not text that a console can show; write it to a file with -o",
                self.part
            ))),
        }
    }
}
