use std::path::PathBuf;

use amlx::{
    Buffer, CheckOptions, Error, Limits, NotSeen, OutputFile, Profile, ReadOptions, Result, Rule,
    Survey, Verdict,
};
use amlx_report::checked::{Checked, Ending, total};
use amlx_report::text::safe;
use amlx_report::{command_line, json, junit, sarif};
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

/// Report everything that will go wrong at the receiver, and give a verdict
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx check plant.amlx
  amlx check project/                          Before packing
  amlx check -r hand-offs/ --require self-contained --format junit -o amlx.xml
  amlx check plant.amlx --strict --allow caex-schema
  amlx check plant.amlx --profile conformance  Also the model within the documents
  amlx check --opc shell.aasx                  Any OPC package"#)]
pub struct Check {
    /// Containers, folders or documents, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to this file, as UTF-8
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(short, long, requires = "output")]
    force: bool,
    /// Check each .amlx and .mtp file below a folder, instead of the folder as a project
    #[arg(short, long)]
    recursive: bool,
    /// Show every finding and every place instead of folding repeats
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

/// What counts as failure.
#[derive(Debug, Args)]
pub struct Policy {
    /// Fail if the verdict is worse
    #[arg(long, value_name = "VERDICT", value_parser = required_verdict())]
    require: Option<Verdict>,
    /// Also apply the rules of a profile: conformance for the model (IEC 62714-1), uafx for OPC UA FX descriptors
    #[arg(long, value_delimiter = ',', value_parser = one_of(Profile::ALL, Profile::name))]
    profile: Vec<Profile>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Drop the findings of these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = parse_rule)]
    allow: Vec<Rule>,
    /// Make the findings of these rules errors
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = parse_rule)]
    deny: Vec<Rule>,
}

impl Policy {
    pub fn options(&self) -> CheckOptions {
        let mut options = CheckOptions::default().strict(self.strict);
        options = self.require.into_iter().fold(options, CheckOptions::require);
        options = self.profile.iter().copied().fold(options, CheckOptions::profile);
        options = self.allow.iter().copied().fold(options, CheckOptions::allow);
        self.deny.iter().copied().fold(options, CheckOptions::deny)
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
            Some(output) => output.replaced(self.force, is_result)?,
            None => OutputFile::standard_output(),
        };
        let read = replaced.iter().cloned().fold(session.read_options(), ReadOptions::output_file);

        let limits = session.limits;
        let mut not_seen = Vec::new();
        let paths: Vec<Target> = expand(&self.paths)
            .into_iter()
            .flat_map(|path| self.targets(path, &limits, &mut not_seen))
            .collect();
        let all: Vec<Checked> = paths
            .into_par_iter()
            .with_max_len(1)
            .map(|path| self.check(path, &read, &limits))
            .collect();

        match output.filter(|output| !matches!(output, Output::Standard)) {
            None => self.print(session, &all),
            // A path that could not be checked may have needed the very file that is in the way.
            Some(_)
                if replaced.is_some_and(|file| !file.is_earlier_output())
                    && all.iter().any(|one| one.outcome.is_err()) =>
            {
                all.iter().for_each(|checked| print_failure(checked, &mut session.err));
            }
            Some(output) => self.write(session, &all, &output)?,
        }
        // An option is idle only if it is so for every path.
        let reports = || all.iter().filter_map(|checked| checked.outcome.as_ref().ok());
        let mut notices = NotSeen::notices(&not_seen);
        for notice in reports().flat_map(amlx::Report::notices) {
            let is_shared = || reports().all(|report| report.notices().contains(notice));
            if !notices.contains(notice) && (notice.is_warning() || is_shared()) {
                notices.push(notice.clone());
            }
        }
        session.out.flush();
        session.notices(&notices);
        Ok(match all.iter().map(Checked::ending).max() {
            Some(Ending::Unchecked) => Status::CouldNotRun,
            ending => Status::faulty_if(ending == Some(Ending::Failed)),
        })
    }

    /// A folder stands for its containers if that is asked for, or if it holds nothing else to check.
    fn targets(&self, path: PathBuf, limits: &Limits, not_seen: &mut Vec<NotSeen>) -> Vec<Target> {
        let survey = if self.recursive && path.is_dir() {
            Survey::following_links(&path, limits).map(Some)
        } else {
            Survey::of_containers_alone(&path.as_path().into(), limits)
        };
        let survey = match survey {
            Ok(Some(survey)) => survey,
            Ok(None) => return vec![(path, Ok(()))],
            Err(error) => return vec![(path, Err(error))],
        };
        not_seen.extend_from_slice(survey.not_seen());
        if survey.containers().is_empty() {
            let reason = "there is no .amlx file below it, and no .mtp file";
            return vec![(path, Err(Error::Usage(reason.to_owned())))];
        }
        survey.containers().iter().map(|container| (container.clone(), Ok(()))).collect()
    }

    fn check(&self, (path, found): Target, read: &ReadOptions, limits: &Limits) -> Checked {
        let outcome = found.and_then(|()| Input::new(&path, limits)).and_then(|input| {
            let read = self.sources.apply(read.clone(), input.is_stream());
            let mut options = self.policy.options().opc_only(self.opc).read(read);
            if matches!(self.format, Format::Text) && !self.all {
                options = options.explain_first(MOST_SHOWN);
            }
            amlx::check(input.source, &options)
        });
        Checked::new(path.display().to_string(), outcome.map_err(|error| error.advice()))
    }

    fn print(&self, session: &mut Session, all: &[Checked]) {
        match self.format {
            Format::Text => return print_text(session, all, self.all),
            Format::Short => print_short(session, all, self.all),
            Format::Json => session.out.text(&json::checked(all, command_line)),
            Format::Sarif => session.out.text(&sarif::render(all, command_line)),
            Format::Junit => session.out.text(&junit::render(all, self.all, command_line)),
        }
        all.iter().for_each(|checked| print_failure(checked, &mut session.err));
    }

    fn write(&self, session: &mut Session, all: &[Checked], output: &Output) -> Result<()> {
        let buffer = Buffer::default();
        let terminal = std::mem::replace(&mut session.out, Console::capturing(buffer.clone()));
        self.print(session, all);
        session.out = terminal;
        output.write(buffer.take().as_slice(), self.force, session)?;
        if !session.quiet {
            session.out.line(format_args!("wrote {} ({})", safe(&output.label()), total(all)));
        }
        Ok(())
    }
}

/// A path to check, or why it stands for nothing to check.
type Target = (PathBuf, Result<()>);

/// Whether a text is a result that `check` has written, in any format.
fn is_result(text: &str) -> bool {
    let second_line = text.lines().nth(1).unwrap_or_default();
    let is_json = text.starts_with(r#"{"format":1,"results":"#);
    let is_sarif =
        text.starts_with(r#"{"$schema":"#) && text.contains(r#""driver":{"name":"amlx""#);
    let is_junit =
        text.starts_with("<?xml") && second_line.starts_with(r#"<testsuites name="amlx""#);
    // Somebody's notes may quote a result, but hardly both start and end with one.
    let mut ends = [text.lines().next(), text.lines().next_back()].into_iter();
    is_json || is_sarif || is_junit || ends.all(|line| line.is_some_and(is_line_of_result))
}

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
    is_summary || amlx::rules::all().any(|rule| line.contains(&format!("[{rule}]: ")))
}
