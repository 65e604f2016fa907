//! Decides which parts to unpack, and which references in them to rewrite.

use std::sync::Arc;

use amlx_text::advice;
use amlx_xml::Edit;
use opc::Package;
use opc::identifiers::CONTENT_TYPES_ITEM;

use super::UnpackOptions;
use super::filter::FileFilter;
use super::objects::{ObjectFiles, add_dependencies};
use super::unmet::{SelectionRequest, UnmetNeeds};
use crate::check::{EmbeddedScope, look_inside};
use crate::edit::possible_references::{optional_files_left_out, possible_files_left_out};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::model::notice::listed;
use crate::naming::resolve::is_rooted;
use crate::plan::references::rewrites;
use crate::scan::Syntax;
use crate::{Change, Error, NotSeen, Notice, ReferenceStyle, Result};

/// A part that is to become a file.
pub(super) struct SelectedFile {
    pub part: opc::Part,
    /// The decoded path of the file, with `/` as the separator.
    pub path: String,
    /// The edits that rewrite references in the file.
    pub edits: Vec<Edit>,
    pub syntax: Syntax,
}

impl SelectedFile {
    pub fn unchanged(part: &opc::Part) -> Self {
        let path = if part.name().is_content_types() {
            CONTENT_TYPES_ITEM.into()
        } else {
            part.name().to_path()
        };
        Self { path: path.into_owned(), part: part.clone(), edits: Vec::new(), syntax: Syntax::Xml }
    }
}

/// The files to unpack, and everything that there is to report about the choice.
#[derive(Default)]
pub(super) struct FileSelection {
    pub files: Vec<SelectedFile>,
    pub unmet: UnmetNeeds,
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
    /// The number of references that stay as they are and do not work in a folder.
    pub non_portable: u64,
}

pub(super) fn select(package: &Arc<Package>, options: &UnpackOptions) -> Result<FileSelection> {
    let filter = FileFilter::of(options);
    let mut selection = FileSelection::default();
    let mut is_selected: Vec<bool> =
        package.parts().iter().map(|part| filter.matches(&part.name().to_path())).collect();
    let mut graph = selection.scan(package, options)?;
    selection.unmet = match &mut graph {
        Some(graph) => selection.narrow(graph, &mut is_selected, &filter, options)?,
        None => UnmetNeeds::of_relationships(package, &filter, &options.read.limits),
    };
    require_matches(package, &filter, &selection.unmet)?;

    for (id, part) in package.parts().iter().enumerate().filter(|&(id, _)| is_selected[id]) {
        let mut file = SelectedFile::unchanged(part);
        if let Some(graph) = &graph {
            selection.rewrite_references(&mut file, graph, id, options.references);
        }
        selection.files.push(file);
    }
    if !options.selects_by_content() {
        // A pattern such as `*.xml` or a folder name means parts only. Half of the package XML
        // would not make a package.
        let is_asked_for = |part: &&opc::Part| {
            filter.patterns.as_ref().is_none_or(|patterns| patterns.names_package_xml(part.name()))
        };
        selection
            .files
            .extend(package.package_xml().filter(is_asked_for).map(SelectedFile::unchanged));
    }
    if selection.files.is_empty() && selection.notices.is_empty() {
        selection.notices.push(Notice::warning("nothing is selected"));
    }
    selection.notices.extend(NotSeen::notices(&selection.unmet.not_seen));
    Ok(selection)
}

/// Fails if a pattern matches no part. Such a pattern is mistyped, or it means a file that is
/// missing or outside. The message names those files.
fn require_matches(package: &Package, filter: &FileFilter, unmet: &UnmetNeeds) -> Result<()> {
    let Some(patterns) = &filter.patterns else { return Ok(()) };
    let names = package.parts().iter().chain(package.package_xml()).map(opc::Part::name);
    patterns.require_matches(names).map_err(|error| {
        let mut message = error.to_string();
        for (state, paths) in [("missing", &unmet.missing), ("outside", &unmet.outside)] {
            let matching_paths: Vec<String> =
                paths.iter().filter(|path| filter.matches(path)).cloned().collect();
            if !matching_paths.is_empty() {
                message += &format!("; {state}: {}", listed(&matching_paths));
            }
        }
        Error::Usage(message)
    })
}

impl FileSelection {
    /// Scans the container for references. Returns `None` if the whole container is unpacked
    /// unchanged, or if the scan exceeds a limit and unpacking can do without the graph.
    fn scan(&mut self, package: &Arc<Package>, options: &UnpackOptions) -> Result<Option<Graph>> {
        let is_needed = options.selects_by_content()
            || options.references != ReferenceStyle::Keep
            || (options.is_selection() && !options.without_dependencies);
        if !is_needed && !options.is_selection() {
            return Ok(None);
        }
        let read = options.read.without_maps();
        match Loader::from_package(package.clone(), &read, Reading::REFERENCES) {
            Err(error @ Error::Package(opc::Error::Limit { .. })) if !is_needed => {
                self.warn_of_limit("missing files were not looked for: ", &error);
                Ok(None)
            }
            loader => Ok(Some(loader?.into_graph())),
        }
    }

    /// Warns of an exceeded limit. A limit does not stop the unpacking if it only makes the list of
    /// unmet needs incomplete.
    fn warn_of_limit(&mut self, consequence: &str, error: &Error) {
        self.notices.push(Notice::warning(advice![consequence, error.advice()]));
    }

    /// Narrows `is_selected` down to the roles and objects, and adds the parts that the selected
    /// parts need. Returns what cannot be unpacked.
    fn narrow(
        &mut self,
        graph: &mut Graph,
        is_selected: &mut [bool],
        filter: &FileFilter,
        options: &UnpackOptions,
    ) -> Result<UnmetNeeds> {
        let with_dependencies = !options.without_dependencies;
        for &role in options.roles.as_deref().unwrap_or_default() {
            if graph.nodes().iter().all(|node| node.role != role) {
                self.notices.push(Notice::unused_role(role));
            }
        }
        let names = options.objects.as_deref();
        let objects = match names {
            Some(names) => Some(ObjectFiles::of(graph, names, with_dependencies)?),
            None => None,
        };
        for (id, node) in graph.live() {
            is_selected[id] &= filter.accepts_role(node.role)
                && objects.as_ref().is_none_or(|objects| objects.is_needed[id]);
        }
        if names.is_some_and(|names| !names.is_empty()) && !is_selected.contains(&true) {
            self.notices.push(Notice::unused_object());
        }
        if with_dependencies {
            add_dependencies(graph, is_selected);
            self.notices.extend(optional_files_left_out(graph, |id| is_selected[id]));
            self.notices.extend(possible_files_left_out(graph, |id| is_selected[id]));
        }
        if with_dependencies
            && graph.live().any(|(id, node)| is_selected[id] && node.is_container())
        {
            match look_inside(graph, EmbeddedScope::Counting, &options.read.progress) {
                Err(error @ Error::Package(opc::Error::Limit { .. })) => {
                    self.warn_of_limit("the embedded containers were not checked: ", &error);
                }
                looked => looked?,
            }
        }
        Ok(UnmetNeeds::of(&SelectionRequest {
            graph,
            filter,
            objects: objects.as_ref(),
            is_selected,
            with_dependencies,
        }))
    }

    /// Gives `file` the edits that `style` requires, or counts the references that stay
    /// non-portable.
    fn rewrite_references(
        &mut self,
        file: &mut SelectedFile,
        graph: &Graph,
        id: usize,
        style: ReferenceStyle,
    ) {
        let node = &graph[id];
        file.edits = rewrites(graph, node, style, false, &mut self.changes).edits;
        file.syntax = node.syntax();
        if style != ReferenceStyle::Keep {
            return;
        }
        for (reference, value, link) in node.references() {
            if !reference.kind.is_needed() {
                continue;
            }
            if link.quirk().is_some() || (link.file().is_some() && is_rooted(value)) {
                self.non_portable += 1;
            }
        }
    }
}
