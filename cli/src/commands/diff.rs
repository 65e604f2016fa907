//! `amlx diff` compares two inputs.

use std::path::PathBuf;

use amlx::{Buffer, Error, Result};
use amlx_report::changes::not_compared_remark;
use amlx_report::text::{count, safe};
use amlx_report::{HtmlDiffReport, command_line, json};
use clap::{Args, ValueEnum};

use crate::arguments::Sources;
use crate::console::Console;
use crate::input::Input;
use crate::output::Output;
use crate::render::differences::{self, Detail};
use crate::session::{Session, Status};

/// Compare two containers or folders: objects, parts, relationships, references and verdict
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx diff monday.amlx friday.amlx
  amlx diff monday.amlx friday.amlx --format html -o changes.html
  amlx diff sent.amlx project/ --patch

Compression, order, timestamps and relationship Ids do not count as differences.
Exit status: 0 the same; 1 different; 2 could not compare")]
pub struct Diff {
    /// The older container or folder, or - for standard input
    a: PathBuf,
    /// The newer container or folder
    b: PathBuf,
    /// Show every change to the objects and every file that was not compared
    #[arg(long)]
    all: bool,
    /// Show how the text of changed parts differs
    #[arg(short, long)]
    patch: bool,
    /// The format of the result; html gives one file that you can send
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to this file, as UTF-8
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Replace the output file if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    sources: Sources,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Html,
}

impl Diff {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let old = Input::single(&self.a, &session.limits)?;
        let new = Input::single(&self.b, &session.limits)?;
        let output = Output::new(&self.output, session);
        let is_streamed_document =
            |input: &Input| input.is_stream() && !input.source.is_archive().unwrap_or(true);
        let read = self.sources.apply(
            session.read_options(),
            is_streamed_document(&old) || is_streamed_document(&new),
        );
        let read = read.output_files(output.file_to_replace(self.force, is_result)?);
        let titles = [old.title(), new.title()];
        let diff = match amlx::diff(old.source, new.source, &read) {
            // For `diff`, status 1 means "different". That is not known if an input is damaged.
            Err(error @ Error::Refused { .. }) => {
                return Ok(session.fail(&error).max(Status::CouldNotRun));
            }
            diff => diff?,
        };

        if !matches!(output, Output::Standard) {
            self.write(session, &diff, &titles, &output)?;
        } else if !session.quiet || !matches!(self.format, Format::Text) {
            self.print(&mut session.out, &diff, &titles)?;
        }
        session.out.flush();
        session.notices(diff.notices());
        // Without this warning, the exit status would suggest that everything was compared.
        if let Some(remark) = not_compared_remark(&diff)
            && session.quiet
            && diff.is_empty()
        {
            session.warn(&remark);
        }
        Ok(Status::faulty_if(!diff.is_empty()))
    }

    /// Writes the result to a file, and prints a summary.
    fn write(
        &self,
        session: &mut Session,
        diff: &amlx::Diff,
        titles: &[String; 2],
        output: &Output,
    ) -> Result<()> {
        let buffer = Buffer::default();
        self.print(&mut Console::capturing(buffer.clone()), diff, titles)?;
        output.write(buffer.take().as_slice(), self.force, session)?;
        if !session.quiet {
            let mut summary = count(diff.differences().len(), "difference");
            if let Some(remark) = not_compared_remark(diff) {
                summary += &format!("; {remark}");
            }
            session.out.line(format_args!("wrote {} ({summary})", safe(&output.label())));
        }
        Ok(())
    }

    fn print(&self, out: &mut Console, diff: &amlx::Diff, [old, new]: &[String; 2]) -> Result<()> {
        match self.format {
            Format::Json => out.text(&json::diff(diff, self.patch, command_line)?),
            Format::Html => out.text(&HtmlDiffReport::new(old, new, diff).to_html()),
            Format::Text => differences::print(
                out,
                diff,
                Detail { all_objects: self.all, patches: self.patch },
            )?,
        }
        Ok(())
    }
}

/// Returns whether `text` is a result that `diff` has written as JSON or as HTML.
fn is_result(text: &str) -> bool {
    text.starts_with(r#"{"format":1,"same":"#) || HtmlDiffReport::is_report(text)
}
