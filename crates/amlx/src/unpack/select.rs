//! Which parts to unpack, and with which references rewritten.

use std::sync::Arc;

use amlx_xml::Edit;
use opc::Package;
use opc::identifiers::CONTENT_TYPES_ITEM;

use super::UnpackOptions;
use super::objects::{ObjectFiles, files_of};
use crate::check::Judge;
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::naming::pattern::Patterns;
use crate::naming::resolve::is_rooted;
use crate::plan::references::rewrites;
use crate::scan::Syntax;
use crate::{Change, Finding, Notice, ReferenceStyle, Result, Severity};

pub(super) struct Wanted {
    pub part: opc::Part,
    /// Decoded, with `/` between its segments.
    pub path: String,
    pub edits: Vec<Edit>,
    pub syntax: Syntax,
}

impl Wanted {
    fn unchanged(part: &opc::Part) -> Self {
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
    pub unmet: Vec<Finding>,
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
    pub non_portable: u64,
}

pub(super) fn select(package: &Arc<Package>, options: &UnpackOptions) -> Result<Selection> {
    let patterns = Patterns::new(&options.patterns);
    patterns.require_matches(
        package.parts().iter().chain(package.package_xml()).map(opc::Part::name),
    )?;
    let matches =
        |part: &opc::Part| patterns.is_empty() || patterns.matches(&part.name().to_path());
    let mut is_selected: Vec<bool> = package.parts().iter().map(matches).collect();
    let goes_by_content = !options.roles.is_empty() || !options.objects.is_empty();
    let is_everything = patterns.is_empty() && !goes_by_content;
    let follows = !is_everything && !options.without_dependencies;

    let mut selection = Selection::default();
    let mut edits = vec![(Vec::new(), Syntax::Xml); is_selected.len()];
    if follows || goes_by_content || options.references != ReferenceStyle::Keep {
        let read = options.read.without_maps();
        let graph = Loader::from_package(package.clone(), &read, Reading::REFERENCES)?.into_graph();
        for &role in &options.roles {
            if graph.nodes().iter().all(|node| node.role != role) {
                selection.notices.push(Notice::idle_role(role));
            }
        }
        for (node, is_selected) in graph.nodes().iter().zip(&mut is_selected) {
            *is_selected &= options.roles.is_empty() || options.roles.contains(&node.role);
        }
        if !options.objects.is_empty() {
            selection.keep_files_of_objects(&graph, &mut is_selected, options)?;
        }
        if follows {
            add_dependencies(&graph, &mut is_selected);
            let faults = Judge::new(&graph).faults_in(|id| is_selected[id]);
            selection.unmet.extend(faults.into_iter().filter(|finding| {
                finding.severity() == Severity::Error && finding.rule() != opc::rules::CORRUPT_ITEM
            }));
        }
        for (id, node) in graph.live().filter(|&(id, _)| is_selected[id]) {
            let rewrites =
                rewrites(&graph, node, options.references, false, &mut selection.changes);
            edits[id] = (rewrites.edits, node.syntax());
            let is_kept = |(mention, ..): &(&crate::scan::Mention, _, _)| {
                options.references == ReferenceStyle::Keep && mention.kind.is_needed()
            };
            let fails_on_disk = node.mentions().filter(is_kept).filter(|(_, value, link)| {
                link.quirk().is_some() || (link.file().is_some() && is_rooted(value))
            });
            selection.non_portable += fails_on_disk.count() as u64;
        }
    }
    let parts =
        package.parts().iter().zip(edits).zip(is_selected).filter(|&(_, is_selected)| is_selected);
    selection.files.extend(parts.map(|((part, (edits, syntax)), _)| Wanted {
        edits,
        syntax,
        ..Wanted::unchanged(part)
    }));
    // A pattern such as `*.xml` or a folder is after parts; half of the package XML would make no package.
    let is_asked_for =
        |item: &&opc::Part| patterns.is_empty() || patterns.names_package_xml(item.name());
    selection.files.extend(
        package
            .package_xml()
            .filter(|_| !goes_by_content)
            .filter(is_asked_for)
            .map(Wanted::unchanged),
    );
    Ok(selection)
}

impl Selection {
    /// A role or a pattern may also pick what those files need in turn, such as textures.
    fn keep_files_of_objects(
        &mut self,
        graph: &Graph,
        is_selected: &mut [bool],
        options: &UnpackOptions,
    ) -> Result<()> {
        let ObjectFiles { mut is_needed, unmet } = files_of(graph, &options.objects)?;
        if !options.without_dependencies {
            add_dependencies(graph, &mut is_needed);
        }
        for (is_selected, is_needed) in is_selected.iter_mut().zip(is_needed) {
            *is_selected &= is_needed;
        }
        if !is_selected.contains(&true) {
            self.notices.push(Notice::idle_object());
        }
        self.unmet = unmet;
        Ok(())
    }
}

fn add_dependencies(graph: &Graph, is_selected: &mut [bool]) {
    let mut pending: Vec<usize> = (0..is_selected.len()).filter(|&id| is_selected[id]).collect();
    while let Some(id) = pending.pop() {
        pending.extend(
            graph[id].needs().filter(|&needed| !std::mem::replace(&mut is_selected[needed], true)),
        );
    }
}
