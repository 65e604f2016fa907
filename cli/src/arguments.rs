//! Flags that several commands share, and the parsers of their values.

use std::path::{Path, PathBuf};

use amlx::{
    CodePage, Limit, Limits, ReadOptions, ReferenceStyle, Role, Rule, Verdict, WriteOptions,
};
use amlx_report::catalog;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

/// The flags that every command takes.
#[derive(Debug, Args)]
#[command(next_help_heading = "General options")]
pub struct Global {
    /// Show no progress, and print only problems
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Use N threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// The code page of ZIP item names that are not UTF-8, such as cp850 [default: the one with which the references find their files]
    #[arg(long, global = true, hide_short_help = true, value_name = "LABEL")]
    pub name_encoding: Option<CodePage>,
    #[command(flatten)]
    limits: LimitFlags,
}

/// The flags that change limits. Only `amlx help limits` and the man page explain them.
#[derive(Debug, Args)]
#[command(next_help_heading = "Limits (sizes may end in K, M, G or T)")]
pub struct LimitFlags {
    /// Uncompressed size of all parts together [default: 64G]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_total_size: Option<u64>,
    /// Uncompressed size of one part [default: 16G]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_part_size: Option<u64>,
    /// Compression ratio of a part or package larger than 64M [default: 250]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_ratio: Option<u64>,
    /// Number of parts [default: 500000]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_parts: Option<u64>,
    /// Nesting depth of XML elements [default: 1024]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_depth: Option<u64>,
    /// Size of one XML tag, or of one text value such as a refURI [default: 16M]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_value_length: Option<u64>,
    /// Size of the content types and relationships together [default: 128M]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_package_xml: Option<u64>,
    /// Length of one item name, or of one XML namespace [default: 4K]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_name_length: Option<u64>,
    /// Number of references in all documents, inherited ones included [default: 4000000]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_references: Option<u64>,
    /// Findings kept for each rule; the rest are counted [default: 5000]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_findings: Option<u64>,
    /// Places (file and line) listed for each finding; the rest are counted [default: 100, and all for `check --all` and SARIF]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_places: Option<u64>,
    /// Memory for the objects of a plant, and for its meshes [default: 2G]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_model_size: Option<u64>,
    /// Signatures that are verified in one package; the rest count as unverifiable [default: 32]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_signatures: Option<u64>,
    /// Levels of embedded containers that are read [default: 3]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_nesting: Option<u64>,
    /// Nodes of a 3D scene; a node counts each time that it is instanced [default: 1000000]
    #[arg(long, global = true, hide_short_help = true, hide_long_help = true, value_name = "N")]
    max_scene_nodes: Option<u64>,
}

impl Global {
    /// Returns the default limits, changed by the limit flags that were given.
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
            (Limit::SceneNodes, flags.max_scene_nodes),
        ];
        let mut limits = Limits::default();
        for (limit, value) in given {
            if let Some(value) = value {
                limits = limits.with(limit, value);
            }
        }
        limits
    }
}

/// The flags that say where to look for loose files.
#[derive(Debug, Args)]
pub struct Sources {
    /// The folder that becomes the package root; nothing outside it is read [default: the folder of the input]
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
    #[command(flatten)]
    maps: Maps,
}

impl Sources {
    /// Adds the base and the maps to `options`. A document from a stream has no folder of its own,
    /// so its base is the current folder.
    pub fn apply(&self, options: ReadOptions, has_stream: bool) -> ReadOptions {
        let base = match &self.base {
            None if has_stream => Some(Path::new(".")),
            base => base.as_deref(),
        };
        self.maps.apply(options.maybe_base(base))
    }
}

/// The flag `--map`, which `repair` takes without `--base`.
#[derive(Debug, Args)]
pub struct Maps {
    /// Look in DIR for references that start with PREFIX, such as C:\Libs or https://host/libs
    #[arg(long, value_name = "PREFIX=DIR", value_parser = parse_map)]
    map: Vec<(String, String)>,
}

impl Maps {
    pub fn apply(&self, options: ReadOptions) -> ReadOptions {
        options.maps(self.map.iter().cloned())
    }
}

/// The flags that set core properties.
#[derive(Debug, Args)]
pub struct Properties {
    /// Set the core property `title`
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Set the core property `creator`
    #[arg(long, value_name = "TEXT")]
    creator: Option<String>,
    /// Set any core property, such as version=3 or created=2026-01-31
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_property)]
    property: Vec<(String, String)>,
}

impl Properties {
    /// Returns the name and the value of each property that is set.
    pub fn pairs(&self) -> Vec<(&str, &str)> {
        let mut pairs = Vec::new();
        pairs.extend(self.title.as_deref().map(|title| ("title", title)));
        pairs.extend(self.creator.as_deref().map(|creator| ("creator", creator)));
        pairs.extend(self.property.iter().map(|(name, value)| (name.as_str(), value.as_str())));
        pairs
    }
}

fn parse_property(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// The flags of every command that writes a container.
#[derive(Debug, Args)]
pub struct Writing {
    /// Show what would be done, and write nothing
    #[arg(short = 'n', long)]
    pub dry_run: bool,
    /// Remove the signatures. Without this flag, amlx refuses a change that would break a signature
    #[arg(long)]
    drop_signatures: bool,
    /// Compression level of new content, from 0 (none) to 9 (smallest)
    #[arg(long, value_name = "0..9", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=9))]
    level: u8,
    /// The format of the result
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

/// The values of `--format` for a command that has only these two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

/// Returns a parser that accepts one of `values` by its name. Help and completions list the names.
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

/// The largest edit distance at which an unknown name is taken for a typing error.
const MAX_TYPING_ERRORS: usize = 4;

/// Finds a rule by its name. The error suggests a rule with a similar name.
pub fn parse_rule(name: &str) -> Result<Rule, String> {
    if let Some(rule) = catalog::find_rule(name) {
        return Ok(rule);
    }
    let distance = |rule: &Rule| strsim::osa_distance(rule.name(), name);
    let hint = match catalog::rules().min_by_key(distance) {
        Some(rule) if distance(&rule) <= MAX_TYPING_ERRORS => format!("did you mean `{rule}`? "),
        _ => String::new(),
    };
    Err(format!("there is no such rule; {hint}`amlx explain` lists them"))
}

/// Splits `PREFIX=DIR` at the last `=`, because a URL may contain `=` too.
fn parse_map(text: &str) -> Result<(String, String), &'static str> {
    match text.rsplit_once('=') {
        Some((prefix, folder)) if !prefix.is_empty() && !folder.is_empty() => {
            Ok((prefix.to_owned(), folder.to_owned()))
        }
        _ => Err("write it as PREFIX=DIR"),
    }
}

/// Parses a size such as `512`, `64M` or `2GiB`. Units are powers of 1024.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    const INVALID: &str = "write a number of bytes; you can add K, M, G or T";
    let unit_start = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let (digits, unit) = text.split_at(unit_start);
    let number: u64 = digits.parse().map_err(|_| INVALID)?;
    let unit = unit.trim().to_ascii_uppercase();
    let bytes_per_unit: u64 = match unit.trim_end_matches("IB").trim_end_matches('B') {
        "" => 1,
        "K" => 1 << 10,
        "M" => 1 << 20,
        "G" => 1 << 30,
        "T" => 1 << 40,
        _ => return Err(INVALID),
    };
    number.checked_mul(bytes_per_unit).ok_or(INVALID)
}
