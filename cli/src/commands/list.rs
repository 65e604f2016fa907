use std::collections::HashMap;
use std::path::PathBuf;

use amlx::opc::{CoreProperties, Relationship};
use amlx::{Container, Part, PartName, Project, Result, Role};
use clap::Args;
use serde::Serialize;

use crate::arguments::{TextOrJson, role};
use crate::console::Console;
use crate::input::Input;
use crate::render::json::PartRow;
use crate::render::table::Table;
use crate::render::{json, tree};
use crate::session::{Session, Status};
use crate::text::{count, readable, safe, shown, size};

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

#[derive(Serialize)]
struct Listing<'a> {
    parts: Vec<PartRow<'a>>,
    relationships: Vec<RelationshipRow<'a>>,
    properties: std::collections::BTreeMap<&'a str, &'a str>,
    signed: bool,
}

#[derive(Serialize)]
struct RelationshipRow<'a> {
    source: &'a str,
    id: &'a str,
    r#type: &'a str,
    target: String,
    external: bool,
}

impl<'a> RelationshipRow<'a> {
    fn new((source, one): (Option<&'a PartName>, &'a Relationship)) -> Self {
        let target = one.target_part().map_or_else(
            || amlx::opc::internal::mask_passwords(one.target().to_owned()),
            PartName::to_string,
        );
        Self {
            source: source.map_or("/", PartName::as_str),
            id: one.id(),
            r#type: one.relationship_type(),
            target,
            external: one.is_external(),
        }
    }
}

impl List {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let input = Input::single(&self.file, &session.limits)?;
        let container = Container::read_with(input.source.clone(), &session.read_options())?;
        let project = self
            .long
            .then(|| Project::open(input.source.clone(), &session.read_options()))
            .transpose()?;
        let scanned: HashMap<PartName, Part> = project
            .iter()
            .flat_map(Project::parts)
            .map(|part| (part.name().clone(), part))
            .collect();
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
        let (package, properties) = (container.package(), container.package().core_properties()?);
        let listing = Listing {
            parts: parts.iter().map(|part| PartRow::new(part, scanned.get(part.name()))).collect(),
            relationships: package
                .all_relationships()
                .filter(is_listed)
                .map(RelationshipRow::new)
                .collect(),
            properties: properties.iter().collect(),
            signed: package.is_signed(),
        };
        let out = &mut session.out;
        match self.format {
            TextOrJson::Json => json::print(out, &listing),
            TextOrJson::Text if self.relationships => {
                print_relationships(out, &listing.relationships)
            }
            TextOrJson::Text => {
                match self.tree {
                    true => tree::print(
                        out,
                        parts.iter().map(|part| {
                            (shown(part.name()), format!("{}, {}", part.role(), size(part.size())))
                        }),
                    ),
                    false => self.print_parts(out, &listing.parts),
                }
                let total = parts.iter().map(|part| part.size()).fold(0, u64::saturating_add);
                out.line(format_args!(
                    "{}, {}{}",
                    count(parts.len(), "part"),
                    size(total),
                    if listing.signed { ", signed (not verified)" } else { "" }
                ));
                print_properties(out, &properties);
            }
        }
        Ok(Status::Fine)
    }

    fn print_parts(&self, out: &mut Console, parts: &[PartRow]) {
        let mut table = match self.long {
            true => Table::new(&[
                "role",
                ">size",
                ">packed",
                "content type",
                "version",
                "source tool",
                "name",
            ]),
            false => Table::new(&["role", ">size", "content type", "name"]),
        };
        for part in parts {
            let [content_type, version, tool] =
                [part.content_type, part.version, part.source_tool].map(|text| text.unwrap_or("-"));
            match self.long {
                true => table.row(&[
                    part.role,
                    &size(part.size),
                    &size(part.compressed_size),
                    content_type,
                    version,
                    tool,
                    &readable(part.name),
                ]),
                false => {
                    table.row(&[part.role, &size(part.size), content_type, &readable(part.name)])
                }
            }
        }
        table.print(out);
    }
}

fn print_relationships(out: &mut Console, relationships: &[RelationshipRow]) {
    let mut table = Table::new(&["source", "id", "type", "target"]);
    for one in relationships {
        let target = if one.external {
            format!("{} (external)", one.target)
        } else {
            readable(&one.target).into_owned()
        };
        table.row(&[
            &readable(one.source),
            one.id,
            one.r#type.rsplit('/').next().unwrap_or_default(),
            &target,
        ]);
    }
    table.print(out);
}

fn print_properties(out: &mut Console, properties: &CoreProperties) {
    properties.iter().for_each(|(name, value)| out.line(format_args!("{name}: {}", safe(value))));
}
