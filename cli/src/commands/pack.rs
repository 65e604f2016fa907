use std::path::{Path, PathBuf};

use amlx::{Layout, PackOptions, ReferenceStyle, Result, Verdict};
use clap::Args;
use clap::builder::TypedValueParser;

use crate::arguments::{Sources, Writing, one_of, reference_style, required_verdict};
use crate::paths::{Output, expand};
use crate::render::human::{Folding, Printer};
use crate::render::outcome;
use crate::session::{Session, Status};
use crate::text::{count, shown};

const LAYOUTS: &[(&str, Layout)] = &[("nested", Layout::Nested), ("flat", Layout::Flat)];

/// Pack documents with all that they need, or whole folders
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx pack plant.aml                          Writes plant.amlx
  amlx pack project/ -o hand-off.amlx          All of a folder but its hidden files
  amlx pack plant.aml --map "C:\Libs=libs"     Brings in what lies on another machine
  amlx pack plant.aml --include "docs/*.pdf" --title "Line 4""#)]
pub struct Pack {
    /// Documents or folders
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The container to write, or - for standard output [default: the first input's name with .amlx]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace the container if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    sources: Sources,
    /// Pack even if files are missing
    #[arg(long)]
    allow_missing: bool,
    /// Write nothing if the verdict would be worse
    #[arg(long, value_name = "VERDICT", value_parser = required_verdict())]
    require: Option<Verdict>,
    /// Make this document a root
    #[arg(long, value_name = "FILE")]
    root: Vec<PathBuf>,
    /// Make this document a library
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,
    /// Also pack the files below the base that match
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,
    /// Leave out the files that match
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
    /// How references are spelt in the container; source files are never changed
    #[arg(long, value_name = "STYLE", default_value = "keep", value_parser = reference_style())]
    refs: ReferenceStyle,
    /// Relate parts also from their documents (nested, the default), or from the package only (flat)
    #[arg(long, value_parser = one_of(LAYOUTS, |(name, _)| name).map(|(_, layout)| layout))]
    layout: Option<Layout>,
    /// Set the core property `title`
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Set the core property `creator`
    #[arg(long, value_name = "TEXT")]
    creator: Option<String>,
    /// Set any core property, such as version=3 or created=2026-01-31
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_property)]
    property: Vec<(String, String)>,
    #[command(flatten)]
    writing: Writing,
}

fn parse_property(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("write it as NAME=VALUE")
}

impl Pack {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let inputs = expand(&self.inputs);
        let output = Output::new(
            &self.output.clone().unwrap_or_else(|| default_output(&inputs[0])),
            &session.out,
        )?;
        let packed = amlx::pack(&inputs, &output.path, &self.options(session))?;
        output.deliver(&mut session.out)?;

        let findings = packed
            .findings()
            .iter()
            .filter(|finding| !session.quiet || finding.severity() > amlx::Severity::Note);
        Printer::new(&mut session.err, Folding::ListRest).findings(findings);
        if let remaining @ 1.. = packed.non_portable_references() {
            session.note(&format!(
                "{} in a spelling that other tools may not follow; --refs relative mends that",
                count(remaining, "reference")
            ));
        }
        let listed = packed
            .parts()
            .iter()
            .filter(|_| self.writing.dry_run && !session.quiet)
            .collect::<Vec<_>>();
        outcome::print(
            session,
            &packed,
            &output,
            outcome::Done::new(self.writing.dry_run),
            |console| {
                listed.iter().for_each(|part| {
                    console.line(format_args!("{:<14} {}", part.role(), shown(part.name())))
                });
            },
        );
        Ok(Status::Fine)
    }

    fn options(&self, session: &Session) -> PackOptions {
        let mut options = PackOptions::default()
            .read(self.sources.apply(session.read_options()))
            .write(self.writing.options(self.force))
            .allow_missing(self.allow_missing)
            .references(self.refs);
        options = self.require.into_iter().fold(options, PackOptions::require);
        options = self.layout.into_iter().fold(options, PackOptions::layout);
        options = self.root.iter().fold(options, PackOptions::root);
        options = self.library.iter().fold(options, PackOptions::library);
        options = self.include.iter().fold(options, PackOptions::include);
        options = self.exclude.iter().fold(options, PackOptions::exclude);
        options =
            self.title.iter().fold(options, |options, title| options.property("title", title));
        options = self
            .creator
            .iter()
            .fold(options, |options, creator| options.property("creator", creator));
        self.property.iter().fold(options, |options, (name, value)| options.property(name, value))
    }
}

fn default_output(input: &Path) -> PathBuf {
    let folder = input.canonicalize().ok().filter(|real| real.is_dir());
    let mut name = folder
        .as_deref()
        .map_or(input.file_stem(), Path::file_name)
        .unwrap_or("container".as_ref())
        .to_owned();
    name.push(".amlx");
    name.into()
}
