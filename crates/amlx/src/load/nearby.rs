//! A last look at the files that are not packed, for telling the user which of them may be meant.

use amlx_fs::{Entry, Walk, clutter_in};
use opc::Content;

use super::Loader;
use super::disk::Lookup;
use crate::PartName;
use crate::graph::classes::Scope;
use crate::naming::resolve::{Link, resolve};

/// The base may be as large as a home folder.
const MOST_ENTRIES: usize = 10_000;

impl Loader {
    /// Notes the files that attributes of the type `xs:anyURI` name.
    pub(super) fn note_possible_references(&mut self) {
        let mut found = Vec::new();
        for (_, node) in self.graph.live() {
            for value in node.caex().into_iter().flat_map(|caex| caex.other_uris.keys()) {
                let link =
                    resolve(&node.name, value, |name, how| match self.disk.find(name, how) {
                        Ok(Lookup::File { name, .. }) => Some((name.clone(), name)),
                        _ => None,
                    });
                if let Link::Inside { file, .. } = link
                    && self.graph.names().get(&file).is_none()
                    && !self.disk.exclude.matches(&file.to_path())
                {
                    found.push(((node.name.clone(), value.clone()), file));
                }
            }
        }
        self.graph.surroundings_mut().possibly_meant.extend(found);
    }

    /// Notes the documents in the base that are not packed, if one of them may hold a library that is not declared.
    pub(super) fn note_other_documents(&mut self) {
        let Some(base) = &self.disk.base else { return };
        let lacks_alias = |scope: Scope| scope.undeclared_aliases().next().is_some();
        if !self.graph.live().filter_map(|(id, _)| Scope::of(&self.graph, id)).any(lacks_alias) {
            return;
        }
        let mut documents = Vec::new();
        let entries = Walk::new(base, base, |path| clutter_in(path).is_none());
        for entry in entries.take(MOST_ENTRIES).flatten() {
            if let Entry::File { relative, path, .. } = entry
                && relative.to_ascii_lowercase().ends_with(".aml")
                && let Ok(name) = PartName::from_path(&relative)
                && self.graph.names().get(&name).is_none()
                && let Ok(content) = Content::from_file(path)
            {
                documents.push((name, content));
            }
        }
        documents.sort_by(|a, b| a.0.cmp(&b.0));
        self.graph.surroundings_mut().other_documents = documents;
    }
}
