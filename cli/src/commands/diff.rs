use std::path::PathBuf;

use amlx::{Difference, DifferenceKind, Error, Result, Subject, Verdict};
use amlx_report::json;
use amlx_report::text::{count, readable, safe};
use clap::Args;

use crate::arguments::{Sources, TextOrJson};
use crate::console::{Console, Tone};
use crate::input::Input;
use crate::session::{Session, Status};

/// Compare two containers or folders: parts, relationships, references and verdict
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx diff monday.amlx friday.amlx
  amlx diff sent.amlx project/ --patch

Compression, order, timestamps and relationship Ids are no difference.
Exit status: 0 the same; 1 different; 2 could not compare")]
pub struct Diff {
    /// The older container or folder, or - for standard input
    a: PathBuf,
    /// The newer one
    b: PathBuf,
    /// Show how the text of changed parts differs
    #[arg(short, long)]
    patch: bool,
    /// How to print
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    sources: Sources,
}

impl Diff {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let (old, new) =
            (Input::single(&self.a, &session.limits)?, Input::single(&self.b, &session.limits)?);
        let is_document =
            |input: &Input| input.is_stream() && !input.source.is_archive().unwrap_or(true);
        let read =
            self.sources.apply(session.read_options(), is_document(&old) || is_document(&new));
        let diff = match amlx::diff(old.source, new.source, &read) {
            // Here 1 means "different", which is not known of a damaged file.
            Err(error @ Error::Refused { .. }) => {
                return Ok(session.fail(&error).max(Status::CouldNotRun));
            }
            diff => diff?,
        };
        match self.format {
            TextOrJson::Json => session.out.text(&json::diff(&diff, self.patch)?),
            TextOrJson::Text if session.quiet => {}
            TextOrJson::Text => self.print(&mut session.out, &diff)?,
        }
        Ok(Status::faulty_if(!diff.is_empty()))
    }

    fn patch_of(&self, difference: &Difference) -> Result<Option<String>> {
        if self.patch { difference.patch() } else { Ok(None) }
    }

    fn print(&self, out: &mut Console, diff: &amlx::Diff) -> Result<()> {
        for difference in diff.differences() {
            let tone = match difference.kind() {
                DifferenceKind::Added => Tone::Good,
                DifferenceKind::Removed => Tone::Error,
                _ => Tone::Warning,
            };
            let subject = match difference.subject() {
                Subject::Relationship => "relationship of ",
                Subject::Reference => "reference in ",
                _ => "",
            };
            let kind = out.paint(tone, format_args!("{:<7}", difference.kind().name()));
            out.line(format_args!(
                "{kind} {subject}{}: {}",
                safe(&readable(difference.part())),
                safe(&readable(difference.detail()))
            ));
            for line in self.patch_of(difference)?.iter().flat_map(|patch| patch.lines()) {
                let text = line.split('\t').map(safe).collect::<Vec<_>>().join("\t");
                let tone = [('+', Tone::Good), ('-', Tone::Error), ('@', Tone::Frame)]
                    .into_iter()
                    .find(|&(mark, _)| line.starts_with(mark));
                out.line(tone.map_or(text.clone(), |(_, tone)| out.paint(tone, &text)));
            }
        }
        let word = |verdict: Option<Verdict>| {
            verdict.map_or("no container".to_owned(), |verdict| out.paint(verdict, verdict))
        };
        let verdict = match diff.container_verdicts() {
            (None, None) => String::new(),
            (old, new) if old == new => format!("; both are {}", word(old)),
            (old, new) => format!("; {} -> {}", word(old), word(new)),
        };
        out.line(format_args!("{}{verdict}", count(diff.differences().len(), "difference")));
        Ok(())
    }
}
