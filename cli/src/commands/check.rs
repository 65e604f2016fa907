use std::path::PathBuf;

use amlx::{CheckOptions, Result, Rule, Verdict};
use clap::{Args, ValueEnum};
use rayon::prelude::*;

use crate::arguments::{Sources, parse_rule, required_verdict};
use crate::paths::{Input, expand};
use crate::render::checked::Checked;
use crate::render::{human, json, junit, sarif, short};
use crate::session::{Session, Status};

/// Report everything that will go wrong at the receiver, and give a verdict
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx check plant.amlx
  amlx check project/                          Before packing
  amlx check "*.amlx" --require self-contained --format junit
  amlx check plant.amlx --strict --allow caex-schema
  amlx check --opc shell.aasx                  Any OPC package"#)]
pub struct Check {
    /// Containers, folders or documents, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show every finding and every place instead of folding repeats
    #[arg(long)]
    all: bool,
    /// Apply only the rules for any OPC package, and give no verdict
    #[arg(long, conflicts_with = "require")]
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
        let options = self
            .require
            .into_iter()
            .fold(CheckOptions::default().strict(self.strict), CheckOptions::require);
        self.deny
            .iter()
            .copied()
            .fold(self.allow.iter().copied().fold(options, CheckOptions::allow), CheckOptions::deny)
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
        let options = self
            .policy
            .options()
            .opc_only(self.opc)
            .read(self.sources.apply(session.read_options()));
        let limits = session.limits;
        let check = |path: &PathBuf| Checked {
            label: path.display().to_string(),
            outcome: Input::new(path, &limits)
                .and_then(|input| amlx::check(&input.path, &options))
                .map_err(|error| error.to_string()),
        };
        let all: Vec<Checked> = expand(&self.paths).par_iter().with_max_len(1).map(check).collect();
        match self.format {
            Format::Text => human::print_checked(session, &all, self.all),
            Format::Short => short::print(session, &all, self.all),
            Format::Json => json::print_checked(&mut session.out, &all),
            Format::Sarif => sarif::print(&mut session.out, &all),
            Format::Junit => junit::print(&mut session.out, &all),
        }
        if !matches!(self.format, Format::Text) {
            all.iter().for_each(|checked| checked.print_failure(&mut session.err));
        }
        Ok(all.iter().map(Checked::status).max().unwrap_or(Status::Fine))
    }
}
