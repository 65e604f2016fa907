//! A last look at the files that are not packed, to tell the user which of them may be needed.

use amlx_fs::{Entry, Walk, ignored_prefix};
use opc::Content;

use super::disk::{Disk, Lookup};
use crate::PartName;
use crate::graph::Graph;
use crate::graph::classes::Scope;
use crate::naming::resolve::{Link, resolve};

/// The walk stops after this many entries, since the base may be as large as a home folder.
const MOST_ENTRIES: usize = 10_000;

/// Notes the files that are not packed although an attribute of the type `xs:anyURI` names them.
pub(super) fn note_possible_references(graph: &mut Graph, disk: &mut Disk) {
    let mut possibly_meant = Vec::new();
    for (_, node) in graph.live() {
        let Some(caex) = node.caex() else { continue };
        for value in caex.other_uris.keys() {
            let link = resolve(&node.name, value, |name, how| match disk.find(name, how) {
                Ok(Lookup::File { name, .. }) => Some((name.clone(), name)),
                _ => None,
            });
            if let Link::Inside { file, .. } = link
                && graph.names().get(&file).is_none()
                && !disk.exclude.matches(&file.to_path())
            {
                possibly_meant.push(((node.name.clone(), value.clone()), file));
            }
        }
    }
    graph.surroundings_mut().possibly_meant.extend(possibly_meant);
}

/// Notes the documents in the base that are not packed, if an alias is not declared. One of them may hold its library.
pub(super) fn note_other_documents(graph: &mut Graph, disk: &Disk) {
    let Some(base) = &disk.base else { return };
    let has_undeclared_alias = |scope: Scope| scope.undeclared_aliases().next().is_some();
    if !graph.live().filter_map(|(id, _)| Scope::of(graph, id)).any(has_undeclared_alias) {
        return;
    }
    let mut documents = Vec::new();
    let entries = Walk::new(base, base, |path| ignored_prefix(path).is_none());
    for entry in entries.take(MOST_ENTRIES).flatten() {
        if let Entry::File { relative, path, .. } = entry
            && relative.to_ascii_lowercase().ends_with(".aml")
            && let Ok(name) = PartName::from_path(&relative)
            && graph.names().get(&name).is_none()
            && let Ok(content) = Content::from_file(path)
        {
            documents.push((name, content));
        }
    }
    documents.sort_by(|(first, _), (second, _)| first.cmp(second));
    graph.surroundings_mut().other_documents = documents;
}
