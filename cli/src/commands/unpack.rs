use std::path::{Path, PathBuf};

use amlx::{Error, ReferenceStyle, Result, Role, UnpackOptions, Unpacked};
use amlx_report::command_line;
use amlx_report::json::Written;
use amlx_report::plant::unpacked_remark;
use amlx_report::text::{count, safe};
use clap::Args;

use super::outcome;
use crate::arguments::{TextOrJson, reference_style, role};
use crate::input::Input;
use crate::interrupt;
use crate::render::findings::{Folding, Printer};
use crate::session::{Session, Status};

/// Unpack a container, or some of its parts with all that they need
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx unpack plant.amlx                       Everything, into plant/
  amlx unpack plant.amlx --role collada        The meshes with their textures
  amlx unpack plant.amlx --object Hall/Cell    The geometry, logic and documents of one station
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
    /// Unpack only the files of this object and all below it, by its path, its name, its ID or its place
    #[arg(long, value_name = "PATH_OR_ID")]
    object: Vec<String>,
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
    /// How to tell what was done
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Unpack {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.tells_json = self.format == TextOrJson::Json;
        let input = Input::single(&self.file, &session.limits)?;
        let by_name =
            input.source.path().filter(|path| path.extension().is_some()).and_then(Path::file_stem);
        let folder = self
            .output
            .clone()
            .or(by_name.map(PathBuf::from))
            .filter(|folder| folder.as_os_str() != "-");
        let folder = folder
            .ok_or_else(|| Error::Usage("name the folder to unpack into with -o".to_owned()))?;
        let options = UnpackOptions::default()
            .read(session.read_options())
            .without_dependencies(self.no_deps)
            .references(self.refs)
            .overwrite(self.force)
            .keep_going(self.keep_going)
            .dry_run(self.dry_run);
        let options = self.patterns.iter().fold(options, UnpackOptions::pattern);
        let options = self.role.iter().copied().fold(options, UnpackOptions::role);
        let options = self.object.iter().fold(options, UnpackOptions::object);
        let unpacked = interrupt::deferred(|| amlx::unpack(input.source, &folder, &options));
        let unpacked = unpacked.map_err(|error| self.with_hint(error))?;
        if session.tells_json {
            let written = Written {
                output: &folder.to_string_lossy(),
                is_written: !self.dry_run,
                wording: command_line,
            };
            session.out.text(&written.unpacked(&unpacked));
        } else {
            self.print(session, &unpacked, &folder);
        }
        Ok(Status::faulty_if(!unpacked.skipped().is_empty()))
    }

    /// Other archivers take the folder where this takes a pattern.
    fn with_hint(&self, error: Error) -> Error {
        match (error, self.patterns.last()) {
            (Error::Usage(message), Some(last))
                if self.output.is_none()
                    && message.starts_with("nothing matches")
                    && !message.contains("; ")
                    && !last.contains(['*', '?']) =>
            {
                Error::Usage(format!("{message}; to unpack into a folder, write `-o {last}`"))
            }
            (error, _) => error,
        }
    }

    fn print(&self, session: &mut Session, unpacked: &Unpacked, folder: &Path) {
        Printer::new(&mut session.err, Folding::ListErrors)
            .findings(unpacked.skipped().iter().chain(unpacked.unmet_needs()));
        session.notices(unpacked.notices());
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
                "{done} {} to {}{}{damaged}",
                count(unpacked.files().len(), "file"),
                safe(&folder.to_string_lossy()),
                unpacked_remark(unpacked)
            ));
        }
    }
}
