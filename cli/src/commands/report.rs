//! `amlx report` checks an input, and writes the HTML report.

use std::path::PathBuf;

use amlx::{Part, Result};
use amlx_report::json::Written;
use amlx_report::text::safe;
use amlx_report::{HtmlReport, command_line};
use clap::Args;

use super::check::Policy;
use super::checked::summary;
use crate::arguments::{Sources, TextOrJson};
use crate::input::Input;
use crate::output::Output;
use crate::session::{Session, Status};

/// Write an HTML report with the verdict, the findings and a graph of the references
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx report plant.amlx                       Write report.html
  amlx report project/ -o before-packing.html --allow caex-schema")]
pub struct Report {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// The HTML file to write, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// Replace the HTML file if it exists
    #[arg(short, long)]
    force: bool,
    /// Give the verdict, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    policy: Policy,
    #[command(flatten)]
    sources: Sources,
}

impl Report {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.prints_json = self.format == TextOrJson::Json;
        let input = Input::single(&self.path, &session.limits)?;
        let output = Output::new(&self.output, session);
        let read = self.sources.apply(session.read_options(), input.is_stream());
        let read = read.output_files(output.file_to_replace(self.force, HtmlReport::is_report)?);

        let (project, checked) =
            amlx::examine(input.source.clone(), &self.policy.options().read(read))?;
        if !self.dry_run {
            let html = HtmlReport::new(&input.title(), project.as_ref(), &checked)
                .about(&input.source)
                .to_html(command_line);
            output.write(html.as_bytes(), self.force, session)?;
        }

        if session.prints_json {
            let parts: Vec<Part> = match &project {
                Some(project) => project.parts().collect(),
                None => Vec::new(),
            };
            let written = Written {
                output: &output.name(),
                is_written: !self.dry_run,
                wording: command_line,
            };
            session.results().text(&written.html_report(&checked, &parts));
        } else {
            session.notices(checked.notices());
            if !session.quiet && !session.is_stdout_taken {
                let action = if self.dry_run { "would write" } else { "wrote" };
                let summary = summary(&session.out, &checked);
                session.out.line(format_args!("{action} {}: {summary}", safe(&output.label())));
            }
        }
        Ok(Status::faulty_if(!checked.passed()))
    }
}
