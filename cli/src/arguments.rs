//! Options that several commands share, and the parsers of their values.

use std::path::PathBuf;

use amlx::{
    CodePage, Limit, Limits, ReadOptions, ReferenceStyle, Role, Rule, Verdict, WriteOptions,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

#[derive(Debug, Args)]
#[command(next_help_heading = "General options")]
pub struct Global {
    /// Show no progress, and say only what is wrong
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Work on N threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// The code page of ZIP item names that are not UTF-8, such as cp850 [default: the one that references fit]
    #[arg(long, global = true, hide_short_help = true, value_name = "LABEL")]
    pub name_encoding: Option<CodePage>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Limits (sizes may end in K, M, G or T)")]
struct LimitFlags {
    /// All parts together, inflated [default: 64G]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_total_size: Option<u64>,
    /// One part, inflated [default: 16G]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_part_size: Option<u64>,
    /// Compression ratio of a part or package past 64M [default: 250]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_ratio: Option<u64>,
    /// Number of parts [default: 500000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_parts: Option<u64>,
    /// Nesting of XML elements [default: 1024]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_depth: Option<u64>,
    /// One XML tag, or one value that is kept [default: 16M]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_value_length: Option<u64>,
    /// Content types and relationships together [default: 128M]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_package_xml: Option<u64>,
    /// The name of one item, or one XML namespace [default: 4K]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_name_length: Option<u64>,
    /// References in all documents [default: 4000000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_references: Option<u64>,
    /// Findings kept for each rule; the rest are counted [default: 5000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_findings: Option<u64>,
    /// Places kept for each finding [default: 100, and all for `check --all` and SARIF]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_places: Option<u64>,
    /// Memory for the objects of a plant, in a tree, a diff or a profile [default: 2G]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_model_size: Option<u64>,
    /// Signatures of one package that are verified [default: 32]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_signatures: Option<u64>,
    /// Levels of containers within containers that are looked into [default: 3]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_nesting: Option<u64>,
}

impl Global {
    pub fn limits(&self) -> Limits {
        let flags = &self.limits;
        let given = [
            (Limit::TotalSize, flags.max_total_size),
            (Limit::PartSize, flags.max_part_size),
            (Limit::Ratio, flags.max_ratio),
            (Limit::Parts, flags.max_parts),
            (Limit::Depth, flags.max_depth),
            (Limit::ValueLength, flags.max_value_length),
            (Limit::PackageXml, flags.max_package_xml),
            (Limit::NameLength, flags.max_name_length),
            (Limit::References, flags.max_references),
            (Limit::Findings, flags.max_findings),
            (Limit::Places, flags.max_places),
            (Limit::ModelSize, flags.max_model_size),
            (Limit::Signatures, flags.max_signatures),
            (Limit::Nesting, flags.max_nesting),
        ];
        given.into_iter().fold(Limits::default(), |limits, (limit, value)| {
            value.map_or(limits, |value| limits.with(limit, value))
        })
    }
}

/// Where loose files are looked for.
#[derive(Debug, Args)]
pub struct Sources {
    /// The folder that stands for the package root; nothing outside it is read [default: the input's folder]
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
    #[command(flatten)]
    maps: Maps,
}

impl Sources {
    /// A document from a stream has no folder of its own, so it finds its files in the current one.
    pub fn apply(&self, options: ReadOptions, has_stream: bool) -> ReadOptions {
        let base = self.base.clone().or_else(|| has_stream.then(|| PathBuf::from(".")));
        self.maps.apply(base.into_iter().fold(options, ReadOptions::base))
    }
}

#[derive(Debug, Args)]
pub struct Maps {
    /// Find references that start with PREFIX, such as C:\Libs or https://host/libs, in DIR
    #[arg(long, value_name = "PREFIX=DIR", value_parser = parse_map)]
    map: Vec<(String, String)>,
}

impl Maps {
    pub fn apply(&self, options: ReadOptions) -> ReadOptions {
        self.map.iter().fold(options, |options, (prefix, folder)| options.map(prefix, folder))
    }
}

/// For every command that writes a container.
#[derive(Debug, Args)]
pub struct Writing {
    /// Say what would be done, and write nothing
    #[arg(short = 'n', long)]
    pub dry_run: bool,
    /// Remove the package's signatures; otherwise a change that would break one is refused
    #[arg(long)]
    drop_signatures: bool,
    /// Compression level of new content, from 0 (store) to 9 (smallest)
    #[arg(long, value_name = "0..9", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=9))]
    level: u8,
    /// How to tell what was done
    #[arg(long, default_value = "text")]
    pub format: TextOrJson,
}

impl Writing {
    pub fn options(&self, overwrite: bool) -> WriteOptions {
        WriteOptions::default()
            .overwrite(overwrite)
            .dry_run(self.dry_run)
            .drop_signatures(self.drop_signatures)
            .level(self.level)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

/// A parser that takes one of `values` by its name, and lists the names in help and completions.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |text: String| {
        values.iter().copied().find(|&value| name(value) == text).ok_or("unknown value")
    };
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(find)
}

pub fn role() -> impl TypedValueParser<Value = Role> {
    one_of(Role::ALL, Role::name)
}

pub fn required_verdict() -> impl TypedValueParser<Value = Verdict> {
    one_of(&[Verdict::SelfContained, Verdict::EnvironmentDependent], Verdict::name)
}

pub fn reference_style() -> impl TypedValueParser<Value = ReferenceStyle> {
    one_of(ReferenceStyle::ALL, ReferenceStyle::name)
}

pub fn parse_rule(name: &str) -> Result<Rule, String> {
    amlx::rules::find(name).ok_or_else(|| {
        let nearest = amlx::rules::all().min_by_key(|rule| strsim::osa_distance(rule.name(), name));
        let hint = nearest
            .filter(|rule| strsim::osa_distance(rule.name(), name) <= 4)
            .map(|rule| format!("did you mean `{rule}`? "));
        format!("there is no such rule; {}`amlx explain` lists them", hint.unwrap_or_default())
    })
}

/// A URL may hold `=`, so the last one counts.
fn parse_map(text: &str) -> Result<(String, String), &'static str> {
    let (prefix, folder) = text
        .rsplit_once('=')
        .filter(|(prefix, folder)| !prefix.is_empty() && !folder.is_empty())
        .ok_or("write it as PREFIX=DIR")?;
    Ok((prefix.to_owned(), folder.to_owned()))
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches("IB").trim_end_matches('B'));
    let size = digits
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(number, power)| number.checked_mul(1 << (10 * power)));
    size.ok_or("write a number of bytes, perhaps followed by K, M, G or T")
}
