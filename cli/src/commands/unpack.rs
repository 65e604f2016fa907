//! `amlx unpack` writes the parts of a container to a folder.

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

/// Unpack a container, or selected parts with the files that they need
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx unpack plant.amlx                       Everything, into plant/
  amlx unpack plant.amlx --role collada        The meshes with their textures
  amlx unpack plant.amlx --object Hall/Cell    The geometry, logic and documents of one station
  amlx unpack plant.amlx "*.pdf" -o manuals
  amlx unpack cut-off.amlx --keep-going        The parts that are still intact"#)]
pub struct Unpack {
    /// The container, or - for standard input
    file: PathBuf,
    /// Unpack only the parts that match
    #[arg(value_name = "PATTERN")]
    patterns: Vec<String>,
    /// The folder to unpack into [default: the name of the container, without its extension]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
    /// Unpack only parts of these roles
    #[arg(long, value_delimiter = ',', value_parser = role())]
    role: Vec<Role>,
    /// Unpack only the files of this object and of the objects below it. Give its path, name, ID or place
    #[arg(long, value_name = "PATH_OR_ID")]
    object: Vec<String>,
    /// Leave out the files that the selected parts need
    #[arg(long)]
    no_deps: bool,
    /// How references are spelled in the unpacked files
    #[arg(long, value_name = "STYLE", default_value = "keep", value_parser = reference_style())]
    refs: ReferenceStyle,
    /// Unpack the intact parts of a damaged container, and list the others
    #[arg(long)]
    keep_going: bool,
    /// Show what would be unpacked, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Unpack {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.prints_json = self.format == TextOrJson::Json;
        let input = Input::single(&self.file, &session.limits)?;
        let Some(folder) = self.folder(&input) else {
            return Err(Error::Usage("name the folder to unpack into with -o".to_owned()));
        };
        let options = self.options(session);
        let unpacked = interrupt::deferred(|| amlx::unpack(input.source, &folder, &options));
        let unpacked = unpacked.map_err(|error| self.with_hint(error))?;
        if session.prints_json {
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

    /// Returns the folder to unpack into: the value of `-o`, or else the name of the container
    /// without its extension. Standard output is not a folder.
    fn folder(&self, input: &Input) -> Option<PathBuf> {
        let folder = match (&self.output, input.source.path()) {
            (Some(folder), _) => folder.clone(),
            (None, Some(file)) if file.extension().is_some() => file.file_stem()?.into(),
            (None, _) => return None,
        };
        if folder.as_os_str() == "-" { None } else { Some(folder) }
    }

    fn options(&self, session: &Session) -> UnpackOptions {
        let mut options = UnpackOptions::default()
            .read(session.read_options())
            .without_dependencies(self.no_deps)
            .references(self.refs)
            .overwrite(self.force)
            .keep_going(self.keep_going)
            .dry_run(self.dry_run);
        // For the library, an empty list selects nothing. Here it means that no flag was given.
        if !self.patterns.is_empty() {
            options = options.patterns(&self.patterns);
        }
        if !self.role.is_empty() {
            options = options.roles(self.role.iter().copied());
        }
        if !self.object.is_empty() {
            options = options.objects(&self.object);
        }
        options
    }

    /// Adds a hint about `-o` if the last pattern may be meant as the output folder. Other archive
    /// tools take the folder in that position.
    fn with_hint(&self, error: Error) -> Error {
        let Error::Usage(message) = &error else { return error };
        let Some(last) = self.patterns.last() else { return error };
        let is_unmatched_without_hint =
            message.starts_with("nothing matches") && !message.contains("; ");
        let may_be_folder = self.output.is_none() && !last.contains(['*', '?']);
        if is_unmatched_without_hint && may_be_folder {
            Error::Usage(format!("{message}; to unpack into a folder, write `-o {last}`"))
        } else {
            error
        }
    }

    fn print(&self, session: &mut Session, unpacked: &Unpacked, folder: &Path) {
        Printer::new(&mut session.err, Folding::ListErrors)
            .findings(unpacked.skipped().iter().chain(unpacked.unmet_needs()));
        session.notices(unpacked.notices());
        let non_portable = unpacked.non_portable_references();
        if non_portable > 0 {
            session.note(&format!(
                "the spelling of {} does not work in a folder; --refs relative repairs that",
                count(non_portable, "reference")
            ));
        }
        if !session.quiet {
            outcome::print_changes(&mut session.out, unpacked.changes());
            if self.dry_run {
                for file in unpacked.files() {
                    session.out.line(safe(file));
                }
            }
            let action = if self.dry_run { "would unpack" } else { "unpacked" };
            let damaged =
                if unpacked.skipped().is_empty() { "" } else { "; the container is damaged" };
            session.out.line(format_args!(
                "{action} {} to {}{}{damaged}",
                count(unpacked.files().len(), "file"),
                safe(&folder.to_string_lossy()),
                unpacked_remark(unpacked)
            ));
        }
    }
}
