//! `amlx check` checks several inputs in parallel, and reports them in order.

use std::path::{Path, PathBuf};

use amlx::{
    Buffer, CheckOptions, Error, FolderContents, Limits, NotSeen, Notice, OutputFile, ReadOptions,
    Result, Rule, Verdict,
};
use amlx_report::checked::{Checked, Ending, total};
use amlx_report::text::safe;
use amlx_report::{catalog, command_line, json, junit, sarif};
use clap::{Args, ValueEnum};
use rayon::prelude::*;

use super::checked::{print_failure, print_short, print_text};
use crate::arguments::{Sources, one_of, parse_rule, required_verdict};
use crate::console::Console;
use crate::input::Input;
use crate::output::Output;
use crate::render::findings::MOST_SHOWN;
use crate::session::{Session, Status};
use crate::wildcards::expand;

/// Find the problems that the receiver will have, and give a verdict
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx check plant.amlx
  amlx check project/                          Check a folder before packing
  amlx check -r hand-offs/ --require self-contained --format junit -o amlx.xml
  amlx check plant.amlx --strict --allow caex-schema
  amlx check plant.amlx --profile conformance  Also check the model in the documents
  amlx check --opc shell.aasx                  Check any OPC package"#)]
pub struct Check {
    /// Containers, folders or documents, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to this file, as UTF-8
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(short, long, requires = "output")]
    force: bool,
    /// Check each .amlx and .mtp file below a folder. Without this flag, the folder is one project
    #[arg(short, long)]
    recursive: bool,
    /// Show every finding with all its places, and do not fold repeated findings
    #[arg(long)]
    all: bool,
    /// Apply only the rules for any OPC package, and give no verdict
    #[arg(long, conflicts_with_all = ["require", "profile"])]
    opc: bool,
    #[command(flatten)]
    policy: Policy,
    #[command(flatten)]
    sources: Sources,
}

/// The flags that decide what counts as failure. `report` takes them too.
#[derive(Debug, Args)]
pub struct Policy {
    /// Fail if the verdict is worse than this
    #[arg(long, value_name = "VERDICT", value_parser = required_verdict())]
    require: Option<Verdict>,
    /// Also apply the rules of a profile: conformance for the model (IEC 62714-1), geometry for meshes and Frames, uafx for OPC UA FX descriptors
    #[arg(long, value_delimiter = ',', value_parser = one_of(catalog::PROFILES, |name| name))]
    profile: Vec<&'static str>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Hide the findings of these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = parse_rule)]
    allow: Vec<Rule>,
    /// Turn the findings of these rules into errors
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = parse_rule)]
    deny: Vec<Rule>,
}

impl Policy {
    pub fn options(&self) -> CheckOptions {
        catalog::with_profiles(CheckOptions::default(), &self.profile, &self.deny)
            .strict(self.strict)
            .maybe_require(self.require)
            .allow_all(self.allow.iter().copied())
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Short,
    Json,
    Sarif,
    Junit,
}

impl Check {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let lists_every_place = matches!(self.format, Format::Sarif) || self.all;
        if lists_every_place {
            session.limits = sarif::keeping_every_place(session.limits);
        }
        let output = self.output.as_ref().map(|path| Output::new(path, session));
        let replaced = match &output {
            Some(output) => output.file_to_replace(self.force, is_result)?,
            // The shell may have redirected standard output to a file, which must not be read as an input.
            None => OutputFile::standard_output(),
        };
        let read = session.read_options().output_files(replaced.clone());

        let limits = session.limits;
        let mut not_seen = Vec::new();
        let mut targets = Vec::new();
        for path in expand(&self.paths) {
            targets.extend(self.targets(path, &limits, &mut not_seen));
        }
        let results: Vec<Checked> = targets
            .into_par_iter()
            .with_max_len(1)
            .map(|target| self.check(target, &read, &limits))
            .collect();

        // An input that could not be checked may need the file that the output would replace.
        let may_replace_input = replaced.is_some_and(|file| !file.is_earlier_output())
            && results.iter().any(|checked| checked.outcome.is_err());
        match output {
            None | Some(Output::Standard) => self.print(session, &results),
            Some(_) if may_replace_input => print_failures(session, &results),
            Some(output) => self.write(session, &results, &output)?,
        }
        session.out.flush();
        session.notices(&notices(&results, &not_seen));
        // Endings are ordered from best to worst, and the worst one decides.
        Ok(match results.iter().map(Checked::ending).max() {
            Some(Ending::Unchecked) => Status::CouldNotRun,
            ending => Status::faulty_if(ending == Some(Ending::Failed)),
        })
    }

    /// Returns what to check for `path`. A folder is replaced by the containers below it if
    /// `--recursive` is given, or if it holds nothing else to check.
    fn targets(&self, path: PathBuf, limits: &Limits, not_seen: &mut Vec<NotSeen>) -> Vec<Target> {
        let contents = if self.recursive && path.is_dir() {
            FolderContents::following_links(&path, limits).map(Some)
        } else {
            FolderContents::of_containers_alone(&path.as_path().into(), limits)
        };
        let contents = match contents {
            Ok(Some(contents)) => contents,
            Ok(None) => return vec![Target { path, error: None }],
            Err(error) => return vec![Target { path, error: Some(error) }],
        };
        not_seen.extend_from_slice(contents.not_seen());
        if contents.containers().is_empty() {
            let reason = "there is no .amlx file or .mtp file in this folder or below it";
            return vec![Target { path, error: Some(Error::Usage(reason.to_owned())) }];
        }
        contents
            .containers()
            .iter()
            .map(|path| Target { path: path.clone(), error: None })
            .collect()
    }

    fn check(&self, target: Target, read: &ReadOptions, limits: &Limits) -> Checked {
        let outcome = match target.error {
            Some(error) => Err(error),
            None => self.check_path(&target.path, read, limits),
        };
        Checked::new(target.path.display().to_string(), outcome.map_err(|error| error.advice()))
    }

    fn check_path(&self, path: &Path, read: &ReadOptions, limits: &Limits) -> Result<amlx::Report> {
        let input = Input::new(path, limits)?;
        let read = self.sources.apply(read.clone(), input.is_stream());
        let mut options = self.policy.options().opc_only(self.opc).read(read);
        if matches!(self.format, Format::Text) && !self.all {
            // Only so many findings of a rule are shown, so only those need their source line and object.
            options = options.explain_first(MOST_SHOWN);
        }
        amlx::check(input.source, &options)
    }

    fn print(&self, session: &mut Session, results: &[Checked]) {
        match self.format {
            // The text has the inputs that could not be checked among the others.
            Format::Text => return print_text(session, results, self.all),
            Format::Short => print_short(session, results, self.all),
            Format::Json => session.out.text(&json::checked(results, command_line)),
            Format::Sarif => session.out.text(&sarif::render(results, command_line)),
            Format::Junit => session.out.text(&junit::render(results, self.all, command_line)),
        }
        print_failures(session, results);
    }

    /// Writes the results to a file, in the same form in which they would be printed.
    fn write(&self, session: &mut Session, results: &[Checked], output: &Output) -> Result<()> {
        let buffer = Buffer::default();
        let terminal = std::mem::replace(&mut session.out, Console::capturing(buffer.clone()));
        self.print(session, results);
        session.out = terminal;
        output.write(buffer.take().as_slice(), self.force, session)?;
        if !session.quiet {
            session.out.line(format_args!("wrote {} ({})", safe(&output.label()), total(results)));
        }
        Ok(())
    }
}

/// A path to check.
struct Target {
    path: PathBuf,
    /// Why the path cannot be checked, if that is known already.
    error: Option<Error>,
}

fn print_failures(session: &mut Session, results: &[Checked]) {
    for checked in results {
        print_failure(checked, &mut session.err);
    }
}

/// Returns the notices of all inputs, each only once.
fn notices(results: &[Checked], not_seen: &[NotSeen]) -> Vec<Notice> {
    let reports: Vec<&amlx::Report> =
        results.iter().filter_map(|checked| checked.outcome.as_ref().ok()).collect();
    let mut notices = NotSeen::notices(not_seen);
    for notice in reports.iter().flat_map(|report| report.notices()) {
        if notices.contains(notice) {
            continue;
        }
        // Every note here says that a flag had no effect. That is true only if it applies to every input.
        if notice.is_warning() || reports.iter().all(|report| report.notices().contains(notice)) {
            notices.push(notice.clone());
        }
    }
    notices
}

/// Returns whether `text` is a result that `check` has written, in any format.
fn is_result(text: &str) -> bool {
    let second_line = text.lines().nth(1).unwrap_or_default();
    let is_json = text.starts_with(r#"{"format":1,"results":"#);
    let is_sarif =
        text.starts_with(r#"{"$schema":"#) && text.contains(r#""driver":{"name":"amlx""#);
    let is_junit =
        text.starts_with("<?xml") && second_line.starts_with(r#"<testsuites name="amlx""#);
    if is_json || is_sarif || is_junit {
        return true;
    }
    // A user's own notes may quote a result, but they are unlikely to start and end with one.
    text.lines().next().is_some_and(is_line_of_result)
        && text.lines().next_back().is_some_and(is_line_of_result)
}

/// Returns whether `line` is a summary or the first line of a finding.
fn is_line_of_result(line: &str) -> bool {
    const ENDINGS: [&str; 8] = [
        "self-contained",
        "environment-dependent",
        "incomplete",
        "damaged",
        "no entry point",
        "no findings",
        " failed",
        " could not be checked",
    ];
    let is_tally =
        ["error", "warning", "note"].iter().any(|word| line.trim_end_matches('s').ends_with(word));
    let is_summary =
        line.contains(": ") && (is_tally || ENDINGS.iter().any(|ending| line.ends_with(ending)));
    is_summary || catalog::rules().any(|rule| line.contains(&format!("[{rule}]: ")))
}
