//! `amlx list` shows the parts or the relationships of a container.

use std::collections::HashMap;
use std::path::PathBuf;

use amlx::opc::{Package, Relationship};
use amlx::{Container, Part, PartName, Result, Role};
use amlx_report::json;
use amlx_report::text::{count, readable, safe, shown, size};
use amlx_text::mask_passwords;
use clap::Args;

use crate::arguments::{TextOrJson, role};
use crate::console::Console;
use crate::input::Input;
use crate::render::table::Table;
use crate::render::tree;
use crate::session::{Session, Status};

/// List the parts of a container, with role, type and size
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx list plant.amlx
  amlx list plant.amlx --tree
  amlx list plant.amlx --role root,library --long
  amlx list plant.amlx --format json")]
pub struct List {
    /// The container, or - for standard input
    file: PathBuf,
    /// Show the parts in their folders
    #[arg(long, conflicts_with_all = ["relationships", "long"])]
    tree: bool,
    /// Show the relationships instead of the parts
    #[arg(long)]
    relationships: bool,
    /// Show only parts of these roles
    #[arg(long, value_delimiter = ',', value_parser = role())]
    role: Vec<Role>,
    /// Also show compressed sizes, and the version and source tool of each document. This reads all parts
    #[arg(short, long)]
    long: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl List {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        let container = Container::read_with(input.source.clone(), &session.read_options())?;
        let scanned = if self.long { container.scan(&session.read_options())? } else { Vec::new() };
        let scanned: HashMap<&PartName, &Part> =
            scanned.iter().map(|part| (part.name(), part)).collect();
        let parts = self.selected_parts(&container);
        for &role in &self.role {
            if !parts.iter().any(|part| part.role() == role) {
                session.note(&format!("--role {role} matches nothing: no part has this role"));
            }
        }
        let package = container.package();
        let relationships: Vec<_> = package
            .all_relationships()
            .filter(|(_, relationship)| self.role.is_empty() || targets_any(relationship, &parts))
            .collect();
        let rows: Vec<Row> =
            parts.iter().map(|&part| (part, scanned.get(part.name()).copied())).collect();
        let out = &mut session.out;
        match self.format {
            TextOrJson::Json => out.text(&json::listing(package, &rows, &relationships)?),
            TextOrJson::Text if self.relationships => print_relationships(out, &relationships),
            TextOrJson::Text => {
                if self.tree {
                    print_tree(out, &parts);
                } else if self.long {
                    print_long_table(out, &rows);
                } else {
                    print_table(out, &parts);
                }
                print_summary(out, package, &parts)?;
            }
        }
        Ok(Status::Fine)
    }

    /// Returns the parts that `--role` selects, sorted by name.
    fn selected_parts<'a>(&self, container: &'a Container) -> Vec<&'a Part> {
        let mut parts: Vec<&Part> = container
            .parts()
            .iter()
            .filter(|part| self.role.is_empty() || self.role.contains(&part.role()))
            .collect();
        parts.sort_by_key(|part| part.name());
        parts
    }
}

/// A part as it is declared, and with `--long` the same part as the scan found it.
type Row<'a> = (&'a Part, Option<&'a Part>);

/// Returns whether the target of `relationship` is among `sorted_parts`.
fn targets_any(relationship: &Relationship, sorted_parts: &[&Part]) -> bool {
    let Some(name) = relationship.target_part() else { return false };
    sorted_parts.binary_search_by_key(&name, |part| part.name()).is_ok()
}

fn content_type(part: &Part) -> &str {
    part.content_type().map_or("-", |content_type| content_type.as_str())
}

fn print_tree(out: &mut Console, parts: &[&Part]) {
    let remark = |part: &Part| format!("{}, {}", part.role(), size(part.size()));
    tree::print(out, parts.iter().map(|part| (shown(part.name()), remark(part))));
}

fn print_table(out: &mut Console, parts: &[&Part]) {
    let mut table = Table::new(&["role", ">size", "content type", "name"]);
    for part in parts {
        let name = readable(part.name().as_str());
        table.row(&[part.role().name(), &size(part.size()), content_type(part), &name]);
    }
    table.print(out);
}

fn print_long_table(out: &mut Console, rows: &[Row]) {
    let mut table =
        Table::new(&["role", ">size", ">packed", "content type", "version", "source tool", "name"]);
    for &(part, scanned) in rows {
        table.row(&[
            part.role().name(),
            &size(part.size()),
            &size(part.compressed_size()),
            content_type(part),
            scanned.and_then(Part::version).unwrap_or("-"),
            scanned.and_then(Part::source_tool).unwrap_or("-"),
            &readable(part.name().as_str()),
        ]);
    }
    table.print(out);
}

/// Prints the number and the total size of the parts, and then the core properties.
fn print_summary(out: &mut Console, package: &Package, parts: &[&Part]) -> Result<()> {
    let total = parts.iter().map(|part| part.size()).fold(0, u64::saturating_add);
    let signed = if package.is_signed() { ", signed (not verified)" } else { "" };
    out.line(format_args!("{}, {}{signed}", count(parts.len(), "part"), size(total)));
    for (name, value) in package.core_properties()?.iter() {
        out.line(format_args!("{name}: {}", safe(value)));
    }
    Ok(())
}

fn print_relationships(out: &mut Console, relationships: &[(Option<&PartName>, &Relationship)]) {
    let mut table = Table::new(&["source", "id", "type", "target"]);
    for &(source, relationship) in relationships {
        let source = source.map_or("/".to_owned(), shown);
        let mode = if relationship.is_external() { " (external)" } else { "" };
        let target = match relationship.target_part() {
            Some(part) => shown(part),
            None => mask_passwords(relationship.target().to_owned()) + mode,
        };
        let short_type = relationship.relationship_type().rsplit('/').next().unwrap_or_default();
        table.row(&[&source, relationship.id(), short_type, &target]);
    }
    table.print(out);
}
