//! Which parts to unpack, and with which references rewritten.

use std::sync::Arc;

use amlx_text::advice;
use amlx_xml::Edit;
use opc::Package;
use opc::identifiers::CONTENT_TYPES_ITEM;

use super::UnpackOptions;
use super::account::{Account, Request};
use super::objects::{ObjectFiles, add_dependencies};
use super::wish::Wish;
use crate::check::{Which, look_inside};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::model::notice::listed;
use crate::naming::resolve::is_rooted;
use crate::plan::references::rewrites;
use crate::scan::{RawReference, Syntax};
use crate::{Change, Error, NotSeen, Notice, ReferenceStyle, Result};

pub(super) struct Wanted {
    pub part: opc::Part,
    /// Decoded, with `/` between its segments.
    pub path: String,
    pub edits: Vec<Edit>,
    pub syntax: Syntax,
}

impl Wanted {
    pub fn unchanged(part: &opc::Part) -> Self {
        let path = if part.name().is_content_types() {
            CONTENT_TYPES_ITEM.into()
        } else {
            part.name().to_path()
        };
        Self { path: path.into_owned(), part: part.clone(), edits: Vec::new(), syntax: Syntax::Xml }
    }
}

#[derive(Default)]
pub(super) struct Selection {
    pub files: Vec<Wanted>,
    pub account: Account,
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
    pub non_portable: u64,
}

pub(super) fn select(package: &Arc<Package>, options: &UnpackOptions) -> Result<Selection> {
    let wish = Wish::of(options);
    let mut selection = Selection::default();
    let mut is_selected: Vec<bool> =
        package.parts().iter().map(|part| wish.matches(&part.name().to_path())).collect();
    let mut graph = selection.scan(package, options)?;
    selection.account = match &mut graph {
        Some(graph) if options.is_selection() => {
            selection.narrow(graph, &mut is_selected, &wish, options)?
        }
        _ => Account::of_relationships(package, &wish, &options.read.limits),
    };
    require_matches(package, &wish, &selection.account)?;

    for (id, part) in package.parts().iter().enumerate().filter(|&(id, _)| is_selected[id]) {
        let mut file = Wanted::unchanged(part);
        if let Some(graph) = &graph {
            selection.respell(&mut file, graph, id, options.references);
        }
        selection.files.push(file);
    }
    if !options.goes_by_content() {
        // A pattern such as `*.xml` or a folder is after parts; half of the package XML would make no package.
        let is_asked_for = |item: &&opc::Part| {
            wish.patterns.as_ref().is_none_or(|patterns| patterns.names_package_xml(item.name()))
        };
        selection.files.extend(package.package_xml().filter(is_asked_for).map(Wanted::unchanged));
    }
    if selection.files.is_empty() && selection.notices.is_empty() {
        selection.notices.push(Notice::warning("nothing is selected"));
    }
    selection.notices.extend(NotSeen::notices(&selection.account.not_seen));
    Ok(selection)
}

/// A pattern that matches no part is a slip, or is after a file that the container should hold.
fn require_matches(package: &Package, wish: &Wish, account: &Account) -> Result<()> {
    let Some(patterns) = &wish.patterns else { return Ok(()) };
    let names = package.parts().iter().chain(package.package_xml()).map(opc::Part::name);
    patterns.require_matches(names).map_err(|error| {
        let mut message = error.to_string();
        for (state, paths) in [("missing", &account.missing), ("outside", &account.outside)] {
            let meant: Vec<String> =
                paths.iter().filter(|path| wish.matches(path)).cloned().collect();
            if !meant.is_empty() {
                message += &format!("; {state}: {}", listed(&meant));
            }
        }
        Error::Usage(message)
    })
}

impl Selection {
    /// There is no graph where everything is unpacked as it is.
    fn scan(&mut self, package: &Arc<Package>, options: &UnpackOptions) -> Result<Option<Graph>> {
        let is_needed = options.goes_by_content()
            || options.references != ReferenceStyle::Keep
            || (options.is_selection() && !options.without_dependencies);
        if !is_needed && !options.is_selection() {
            return Ok(None);
        }
        let read = options.read.without_maps();
        match Loader::from_package(package.clone(), &read, Reading::REFERENCES) {
            Err(error @ Error::Package(opc::Error::Limit { .. })) if !is_needed => {
                self.tell_of_limit("missing files were not looked for: ", &error);
                Ok(None)
            }
            loader => Ok(Some(loader?.into_graph())),
        }
    }

    /// A limit does not keep back files where it only keeps their account from being whole.
    fn tell_of_limit(&mut self, consequence: &str, error: &Error) {
        self.notices.push(Notice::warning(advice![consequence, error.advice()]));
    }

    /// Applies roles and objects, adds what the selected parts need, and accounts for the rest.
    fn narrow(
        &mut self,
        graph: &mut Graph,
        is_selected: &mut [bool],
        wish: &Wish,
        options: &UnpackOptions,
    ) -> Result<Account> {
        let follows = !options.without_dependencies;
        for &role in options.roles.iter().flatten() {
            if graph.nodes().iter().all(|node| node.role != role) {
                self.notices.push(Notice::idle_role(role));
            }
        }
        let names = options.objects.as_deref();
        let objects = names.map(|names| ObjectFiles::of(graph, names, follows)).transpose()?;
        for (id, node) in graph.live() {
            is_selected[id] &=
                wish.has(node.role) && objects.as_ref().is_none_or(|objects| objects.is_needed[id]);
        }
        if names.is_some_and(|names| !names.is_empty()) && !is_selected.contains(&true) {
            self.notices.push(Notice::idle_object());
        }
        if follows {
            add_dependencies(graph, is_selected);
        }
        if follows && graph.live().any(|(id, node)| is_selected[id] && node.is_container()) {
            match look_inside(graph, Which::Counting) {
                Err(error @ Error::Package(opc::Error::Limit { .. })) => {
                    self.tell_of_limit("the containers within it were not looked into: ", &error);
                }
                looked => looked?,
            }
        }
        Ok(Account::of(&Request { graph, wish, objects: objects.as_ref(), is_selected, follows }))
    }

    fn respell(&mut self, file: &mut Wanted, graph: &Graph, id: usize, style: ReferenceStyle) {
        let node = &graph[id];
        file.edits = rewrites(graph, node, style, false, &mut self.changes).edits;
        file.syntax = node.syntax();
        let is_kept = |(reference, ..): &(&RawReference, _, _)| {
            style == ReferenceStyle::Keep && reference.kind.is_needed()
        };
        let fails_on_disk = node.references().filter(is_kept).filter(|(_, value, link)| {
            link.quirk().is_some() || (link.file().is_some() && is_rooted(value))
        });
        self.non_portable += fails_on_disk.count() as u64;
    }
}
