//! `amlx tree` shows the objects of the plant with their files, and on request with much more.

use std::path::PathBuf;

use amlx::{Error, NotSeen, Outline, OutlineOptions, Project, Result, TreeFilter};
use amlx_report::csv::{self, Dialect};
use amlx_report::text::{is_hazard, safe};
use amlx_report::{ShownAttributes, json};
use amlx_text::quoted;
use clap::{Args, ValueEnum};

use crate::arguments::Sources;
use crate::console::Console;
use crate::input::Input;
use crate::output::Output;
use crate::render::objects::{ObjectPrinter, classes_remark};
use crate::session::{Session, Status};

/// Show the objects of the plant with their files, or write them as a table
#[derive(Debug, Args)]
#[command(after_help = r#"Examples:
  amlx tree plant.amlx
  amlx tree plant.amlx --lacking               Show the objects whose files are missing
  amlx tree device.amlx --classes --attributes
  amlx tree plant.amlx --format csv --attribute Payload --attribute Frame/x -o parts.csv
  amlx tree module.mtp --interfaces --class OPCUAItem --attributes --format csv -o signals.csv
  amlx tree plant.amlx --attributes --format csv --separator ";" --decimal-comma -o german.csv"#)]
pub struct Tree {
    /// A container, a folder or a document, or - for standard input
    path: PathBuf,
    /// Also show the libraries and their classes
    #[arg(long)]
    classes: bool,
    /// Also show the interfaces, with their links
    #[arg(long)]
    interfaces: bool,
    /// Also show all attributes, with their values and units
    #[arg(long)]
    attributes: bool,
    /// Also show this attribute, such as Payload or Frame/x
    #[arg(long, value_name = "NAME")]
    attribute: Vec<String>,
    /// Show only objects that derive from this class or have this role
    #[arg(long, value_name = "NAME")]
    class: Vec<String>,
    /// Show only N levels below each hierarchy or library
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show only objects with a missing file or an unknown class, and the objects above them
    #[arg(long)]
    lacking: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to this file, as UTF-8
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(short, long, requires = "output")]
    force: bool,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    table: TableFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Options for --format csv")]
struct TableFlags {
    /// What stands between two cells: "," or ";" or tab. A German Excel expects ";" [default: ,]
    #[arg(long, alias = "delimiter", value_name = "CHARACTER", value_parser = parse_separator)]
    separator: Option<u8>,
    /// Write numbers with a decimal comma, so that a German Excel does not take 1.5 for a date
    #[arg(long)]
    decimal_comma: bool,
    /// Add a last column with the other ends of the links of each interface
    #[arg(long, requires = "interfaces")]
    links: bool,
}

fn parse_separator(text: &str) -> Result<u8, &'static str> {
    match text {
        "," | "comma" => Ok(b','),
        ";" | "semicolon" => Ok(b';'),
        "\t" | "\\t" | "tab" => Ok(b'\t'),
        _ => Err("write comma, semicolon or tab"),
    }
}

impl TableFlags {
    fn dialect(&self) -> Dialect {
        let mut dialect = Dialect::default();
        dialect.separator = self.separator.unwrap_or(dialect.separator);
        dialect.has_decimal_comma = self.decimal_comma;
        dialect.has_links = self.links;
        dialect
    }

    fn is_any_set(&self) -> bool {
        self.separator.is_some() || self.decimal_comma || self.links
    }
}

impl Tree {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        if self.table.is_any_set() && self.format != Format::Csv {
            return Err(Error::Usage(
                "--separator, --decimal-comma and --links need --format csv".to_owned(),
            ));
        }
        let extension = self.output.as_ref().and_then(|path| path.extension()).unwrap_or_default();
        if self.format != Format::Csv && extension.eq_ignore_ascii_case("csv") {
            return Err(Error::Usage("a .csv file needs --format csv".to_owned()));
        }
        let input = Input::single(&self.path, &session.limits)?;
        let output = self.output.as_ref().map(|path| Output::new(path, session));
        let mut read = self.sources.apply(session.read_options(), input.is_stream());
        if let Some(output) = &output {
            read = read.output_files(
                output.file_to_replace(self.force, |text| text.starts_with("\u{feff}path"))?,
            );
        }
        let project = Project::open(input.source, &read)?;
        session.notices(project.notices());

        let buffer = amlx::Buffer::default();
        let mut file = output.as_ref().map(|_| Console::capturing(buffer.clone()));
        let warnings = self.print(&project, file.as_mut().unwrap_or(&mut session.out))?;
        session.out.flush();
        if let Some((mut file, output)) = file.zip(output) {
            file.flush();
            output.write(&buffer.take()[..], self.force, session)?;
        }
        warnings.iter().for_each(|warning| session.warn(warning));
        session.notices(&NotSeen::notices(&project.not_seen()));
        if !project.is_fully_scanned() {
            session.note("the input is damaged, so this tree may be incomplete; `amlx check` shows the details");
        }
        Ok(Status::faulty_if(!project.is_fully_scanned()))
    }

    /// Prints the result, and returns the warnings about it.
    fn print(&self, project: &Project, out: &mut Console) -> Result<Vec<String>> {
        let shown = ShownAttributes::new(self.attributes, self.attribute.clone());
        let filter = TreeFilter::default().lacking(self.lacking).maybe_depth(self.depth);
        let printer = ObjectPrinter { depth: self.depth, shown: &shown };
        let tree = project.tree()?;
        let mut warnings = Vec::new();
        let hides_classes = !self.classes
            && tree.objects().iter().all(|object| object.depth() == 0)
            && !tree.libraries().is_empty();
        if hides_classes && self.format != Format::Text {
            warnings.push(format!("there are no elements, but {}", classes_remark(&tree)));
        }

        // The plain tree needs no attributes, and so much less memory.
        let is_plain =
            !self.classes && !self.interfaces && shown.is_none() && self.class.is_empty();
        match self.format {
            Format::Json if is_plain => {
                out.text(&json::tree_with(tree.select(&filter), tree.not_seen()))
            }
            Format::Text if is_plain => printer.print_tree(&tree, &filter, out),
            _ => {
                let plant = project.plant()?;
                let options =
                    OutlineOptions::default().classes(self.classes).interfaces(self.interfaces);
                let outline = plant.outline(&options.filter(filter).of_classes(&self.class))?;
                for path in shown.unknown_among(outline.matches().map(|row| row.object())) {
                    warnings.push(format!(
                        "no object that is shown has the attribute {}",
                        quoted(path)
                    ));
                }
                // A tree shows these things in its lines, unless it leaves lines out.
                if self.format != Format::Text || !self.class.is_empty() {
                    warnings
                        .extend(outline.notices().iter().map(|notice| notice.advice().to_string()));
                }
                warnings.extend(self.print_outline(&outline, &printer, tree.not_seen(), out)?);
            }
        }
        if self.format == Format::Text {
            printer.print_summary(&tree, project, self.classes, out);
        }
        Ok(warnings)
    }

    fn print_outline(
        &self,
        outline: &Outline,
        printer: &ObjectPrinter,
        not_seen: &[NotSeen],
        out: &mut Console,
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        match self.format {
            Format::Text => return printer.print_outline(outline, out).map(|()| warnings),
            Format::Json => out.text(&json::outline(outline, printer.shown, not_seen)?),
            Format::Csv => {
                let table = csv::table(outline, printer.shown, self.table.dialect())?;
                warnings = table.warnings;
                if out.is_terminal
                    && table
                        .text
                        .trim_start_matches('\u{feff}')
                        .contains(|c| is_hazard(c) && !"\r\n\t".contains(c))
                {
                    table.text.lines().for_each(|line| out.line(safe(line)));
                } else {
                    out.copy(table.text.as_bytes())?;
                }
            }
        }
        Ok(warnings)
    }
}
