use std::path::PathBuf;

use amlx::{Error, ReferenceStyle, Result, Role, UnpackOptions};
use clap::Args;

use crate::arguments::{reference_style, role};
use crate::paths::{Input, is_stream};
use crate::render::human::{Folding, Printer};
use crate::render::outcome;
use crate::session::{Session, Status};
use crate::text::{count, safe};

/// Unpack a container, or some of its parts with all that they need
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx unpack plant.amlx                       Everything, into plant/
  amlx unpack plant.amlx --role collada        The meshes with their textures
  amlx unpack plant.amlx "*.pdf" -o manuals
  amlx unpack cut-off.amlx --keep-going        What is still sound"#)]
pub struct Unpack {
    /// The container, or - for standard input
    file: PathBuf,
    /// Unpack only the parts that match
    #[arg(value_name = "PATTERN")]
    patterns: Vec<String>,
    /// The folder to unpack into [default: the container's name without its extension]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
    /// Unpack only parts of these roles
    #[arg(long, value_delimiter = ',', value_parser = role())]
    role: Vec<Role>,
    /// Leave out the files that the selected parts need
    #[arg(long)]
    no_deps: bool,
    /// How references are spelt in the unpacked files
    #[arg(long, value_name = "STYLE", default_value = "keep", value_parser = reference_style())]
    refs: ReferenceStyle,
    /// Unpack the sound parts of a damaged container, and list the others
    #[arg(long)]
    keep_going: bool,
    /// Say what would be unpacked, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
}

impl Unpack {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        let by_name = input
            .path
            .file_stem()
            .filter(|_| !input.is_stream() && input.path.extension().is_some())
            .map(PathBuf::from);
        let folder = self.output.or(by_name).filter(|folder| !is_stream(folder));
        let folder = folder
            .ok_or_else(|| Error::Usage("name the folder to unpack into with -o".to_owned()))?;
        let options = UnpackOptions::default()
            .read(session.read_options())
            .without_dependencies(self.no_deps)
            .references(self.refs)
            .overwrite(self.force)
            .keep_going(self.keep_going)
            .dry_run(self.dry_run);
        let options = self
            .role
            .into_iter()
            .fold(self.patterns.iter().fold(options, UnpackOptions::pattern), UnpackOptions::role);
        let unpacked = amlx::unpack(&input.path, &folder, &options)?;

        Printer::new(&mut session.err, Folding::ListRest)
            .findings(unpacked.skipped().iter().chain(unpacked.unmet_needs()));
        if let remaining @ 1.. = unpacked.non_portable_references() {
            session.note(&format!(
                "{} in a spelling that does not work in a folder; --refs relative mends that",
                count(remaining, "reference")
            ));
        }
        if !session.quiet {
            outcome::print_changes(&mut session.out, unpacked.changes());
            unpacked
                .files()
                .iter()
                .filter(|_| self.dry_run)
                .for_each(|file| session.out.line(safe(file)));
            let done = if self.dry_run { "would unpack" } else { "unpacked" };
            let damaged =
                if unpacked.skipped().is_empty() { "" } else { "; the container is damaged" };
            session.out.line(format_args!(
                "{done} {} to {}{damaged}",
                count(unpacked.files().len(), "file"),
                safe(&folder.to_string_lossy())
            ));
        }
        Ok(Status::faulty_if(!unpacked.skipped().is_empty()))
    }
}
