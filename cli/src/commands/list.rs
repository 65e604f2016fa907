use std::collections::HashMap;
use std::path::PathBuf;

use amlx::opc::Relationship;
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
    /// Also show packed sizes, and each document's version and source tool; this reads all parts
    #[arg(short, long)]
    long: bool,
    /// How to print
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
        let mut parts: Vec<&Part> = container
            .parts()
            .iter()
            .filter(|part| self.role.is_empty() || self.role.contains(&part.role()))
            .collect();
        parts.sort_by_key(|part| part.name());
        for role in self.role.iter().filter(|&&role| parts.iter().all(|part| part.role() != role)) {
            session.note(&format!("--role {role} matches nothing: no part has this role"));
        }
        let is_listed = |(_, one): &(_, &Relationship)| {
            self.role.is_empty()
                || one.target_part().is_some_and(|name| {
                    parts.binary_search_by_key(&name, |part| part.name()).is_ok()
                })
        };
        let package = container.package();
        let relationships: Vec<_> = package.all_relationships().filter(is_listed).collect();
        let parts: Vec<Row> =
            parts.iter().map(|&part| (part, scanned.get(part.name()).copied())).collect();
        let out = &mut session.out;
        match self.format {
            TextOrJson::Json => out.text(&json::listing(package, &parts, &relationships)?),
            TextOrJson::Text if self.relationships => print_relationships(out, &relationships),
            TextOrJson::Text => {
                self.print_parts(out, &parts);
                let total = parts.iter().map(|(part, _)| part.size()).fold(0, u64::saturating_add);
                let signed = if package.is_signed() { ", signed (not verified)" } else { "" };
                out.line(format_args!("{}, {}{signed}", count(parts.len(), "part"), size(total)));
                for (name, value) in package.core_properties()?.iter() {
                    out.line(format_args!("{name}: {}", safe(value)));
                }
            }
        }
        Ok(Status::Fine)
    }

    fn print_parts(&self, out: &mut Console, parts: &[Row]) {
        if self.tree {
            let entry = |(part, _): &Row| {
                (shown(part.name()), format!("{}, {}", part.role(), size(part.size())))
            };
            return tree::print(out, parts.iter().map(entry));
        }
        let mut table = if self.long {
            Table::new(&[
                "role",
                ">size",
                ">packed",
                "content type",
                "version",
                "source tool",
                "name",
            ])
        } else {
            Table::new(&["role", ">size", "content type", "name"])
        };
        for &(part, scanned) in parts {
            let (role, name) = (part.role().name(), readable(part.name().as_str()));
            let content_type = part.content_type().map_or("-", |known| known.as_str());
            if self.long {
                let version = scanned.and_then(Part::version).unwrap_or("-");
                let tool = scanned.and_then(Part::source_tool).unwrap_or("-");
                table.row(&[
                    role,
                    &size(part.size()),
                    &size(part.compressed_size()),
                    content_type,
                    version,
                    tool,
                    &name,
                ]);
            } else {
                table.row(&[role, &size(part.size()), content_type, &name]);
            }
        }
        table.print(out);
    }
}

/// A part, and the same after a scan if that was asked for.
type Row<'a> = (&'a Part, Option<&'a Part>);

fn print_relationships(out: &mut Console, relationships: &[(Option<&PartName>, &Relationship)]) {
    let mut table = Table::new(&["source", "id", "type", "target"]);
    for &(source, one) in relationships {
        let mode = if one.is_external() { " (external)" } else { "" };
        let target =
            one.target_part().map_or_else(|| mask_passwords(one.target().to_owned()) + mode, shown);
        let kind = one.relationship_type().rsplit('/').next().unwrap_or_default();
        table.row(&[&source.map_or("/".to_owned(), shown), one.id(), kind, &target]);
    }
    table.print(out);
}
