use std::io::Write;
use std::path::PathBuf;

use amlx::opc::internal::AtomicFile;
use amlx::{Error, Project, Result};
use clap::Args;

use super::check::Policy;
use crate::arguments::Sources;
use crate::paths::{Input, is_stream};
use crate::render::checked::summary;
use crate::session::{Session, Status};
use crate::text::safe;

/// Write the verdict, the findings and a picture of the references as one offline page
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx report plant.amlx                       Writes report.html
  amlx report project/ -o before-packing.html --allow caex-schema")]
pub struct Report {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// Replace the page if it exists
    #[arg(short, long)]
    force: bool,
    /// Give the verdict, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    policy: Policy,
    #[command(flatten)]
    sources: Sources,
}

impl Report {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.path, &session.limits)?;
        if !is_stream(&self.output) {
            if self
                .output
                .canonicalize()
                .is_ok_and(|output| input.path.canonicalize().is_ok_and(|input| input == output))
            {
                return Err(Error::Usage(format!(
                    "{} is both the input and the output",
                    input.label
                )));
            }
            AtomicFile::check_destination(&self.output, self.force)?;
        }
        let options = self.policy.options();
        let (project, checked) =
            match Project::open(&input.path, &self.sources.apply(session.read_options())) {
                Ok(project) => project.check(&options).map(|checked| (Some(project), checked))?,
                Err(error) => (None, amlx::Report::from_damage(error, &options)?),
            };
        // The page goes to other people, so it does not name this machine's folders.
        let name = input
            .path
            .canonicalize()
            .ok()
            .and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
        let page =
            crate::report::page(&name.unwrap_or(input.label.clone()), project.as_ref(), &checked);
        if is_stream(&self.output) {
            session.out.bytes(if self.dry_run { &[] } else { page.as_bytes() });
        } else {
            if !self.dry_run {
                let mut file = AtomicFile::create(&self.output, self.force)?;
                file.write_all(page.as_bytes())?;
                file.commit()?;
            }
            if !session.quiet {
                let done = if self.dry_run { "would write" } else { "wrote" };
                let summary = summary(&session.out, checked.verdict(), checked.findings());
                session.out.line(format_args!(
                    "{done} {}: {summary}",
                    safe(&self.output.to_string_lossy())
                ));
            }
        }
        Ok(Status::faulty_if(!checked.passed()))
    }
}
