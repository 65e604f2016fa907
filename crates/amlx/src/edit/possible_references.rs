//! Attributes that may name files and are not followed: those of the type `xs:anyURI`, and those of an unknown type.
//! They are never rewritten, so an edit that may break one gives a warning.

use std::collections::BTreeSet;

use amlx_text::quoted;
use opc::toolkit::for_each_chunk;

use crate::graph::inheritance::Inheritance;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::{Notice, ReferenceKind};

/// A value of the type `xs:anyURI`, with the part that it leads to.
struct PossibleReference {
    document: PartId,
    value: String,
    target: PartId,
}

/// All such values of a graph, as they were before an edit.
#[derive(Default)]
pub(super) struct PossibleReferences(Vec<PossibleReference>);

impl PossibleReferences {
    pub fn of(graph: &Graph) -> Self {
        let mut references = Vec::new();
        for (document, node) in graph.live() {
            let Some(caex) = node.caex() else { continue };
            for value in caex.other_uris.keys() {
                if let Some(target) = graph.resolve_known(&node.name, value).file() {
                    references.push(PossibleReference { document, value: value.clone(), target });
                }
            }
        }
        Self(references)
    }

    /// Keeps only the values in the documents for which `is_wanted` holds.
    pub fn retain_in(&mut self, is_wanted: impl Fn(PartId) -> bool) {
        self.0.retain(|reference| is_wanted(reference.document));
    }

    /// Takes over the values of another graph. `new_id` tells what has become of each of its parts.
    pub fn take_over(&mut self, other: Self, new_id: impl Fn(PartId) -> Option<PartId>) {
        for PossibleReference { document, value, target } in other.0 {
            if let Some((document, target)) = new_id(document).zip(new_id(target)) {
                self.0.push(PossibleReference { document, value, target });
            }
        }
    }

    /// Returns a warning for each value that no longer leads to its part in the edited graph.
    pub fn broken_in(&self, graph: &Graph) -> Vec<Notice> {
        let mut notices = Vec::new();
        for PossibleReference { document, value, target } in &self.0 {
            let node = &graph[*document];
            let is_still_there = !node.is_removed()
                && node.caex().is_some_and(|caex| caex.other_uris.contains_key(value));
            if is_still_there && graph.resolve_known(&node.name, value).file() != Some(*target) {
                notices.push(Notice::warning(format!(
                    "{} in {} no longer leads to its file; it is not rewritten, because it is an xs:anyURI and not a refURI",
                    quoted(value),
                    node.name.quoted()
                )));
            }
        }
        notices
    }
}

/// Returns warnings about the files that may stay behind when the documents of `incoming` go into another graph.
pub(super) fn left_behind_by(incoming: &Graph) -> Vec<Notice> {
    let mut notices = Vec::new();
    for ((document, _), file) in &incoming.surroundings().possibly_meant {
        notices.push(Notice::stays_behind(file, document));
    }
    let inheritance = Inheritance::new(incoming);
    for (id, node) in incoming.live() {
        if inheritance.may_hide_references(id) {
            notices.push(Notice::warning(format!(
                "{} uses attribute types of a library that is not beside it; if these attributes name files, the files do not come along, and other files with the same names may be used",
                quoted(&node.name.to_path())
            )));
        }
    }
    notices
}

/// Returns the parts that a file names in a way that is not followed, as far as these names are known.
pub(super) fn possible_targets(graph: &Graph, node: &Node) -> Vec<PartId> {
    let mut values: Vec<&String> = Vec::new();
    if let Some(caex) = node.caex() {
        values.extend(caex.other_uris.keys());
    }
    if let Some(unfollowed) =
        node.document().and_then(|document| document.rare_details().unfollowed.as_ref())
    {
        values.extend(&unfollowed.name);
    }
    let named =
        values.into_iter().filter_map(|value| graph.resolve_known(&node.name, value).file());
    named.chain(mentioned_files(graph, node)).collect()
}

/// The extensions of formats that are not scanned, and whose files often name other files.
const MAY_MENTION_FILES: [&str; 11] =
    ["css", "fbx", "htm", "html", "jt", "md", "svg", "usd", "usda", "usdc", "xhtml"];

/// Returns the parts whose paths stand anywhere in such a file, between quotation marks, brackets or binary data.
fn mentioned_files(graph: &Graph, node: &Node) -> BTreeSet<PartId> {
    const LONGEST_PATH: usize = 1024;
    let mut mentioned = BTreeSet::new();
    let extension = node.name.extension().unwrap_or_default().to_ascii_lowercase();
    if !MAY_MENTION_FILES.contains(&extension.as_str()) {
        return mentioned;
    }
    let mut word = Vec::new();
    let mut take = |chunk: &[u8]| {
        for &byte in chunk {
            if byte >= b' ' && !b"\"'<>()@".contains(&byte) && word.len() < LONGEST_PATH {
                word.push(byte);
                continue;
            }
            if word.contains(&b'.') {
                mentioned.extend(
                    graph.resolve_known(&node.name, &String::from_utf8_lossy(&word)).file(),
                );
            }
            word.clear();
        }
        Ok(())
    };
    // The scan has reported a part that cannot be read.
    let _read = node.content.reader().and_then(|mut source| for_each_chunk(&mut source, &mut take));
    mentioned
}

/// Returns a warning for each file that is not kept, although the `DefaultValue` of a kept document names it.
pub(crate) fn optional_files_left_out(
    graph: &Graph,
    is_kept: impl Fn(PartId) -> bool,
) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (_, node) in graph.live().filter(|&(id, _)| is_kept(id)) {
        let defaults = node
            .references()
            .filter(|(reference, ..)| reference.kind == ReferenceKind::DefaultRefUri);
        let targets: BTreeSet<PartId> = defaults.filter_map(|(_, _, link)| link.file()).collect();
        for target in targets.into_iter().filter(|&target| !is_kept(target)) {
            notices.push(Notice::warning(format!(
                "{} is left out, although a default value in {} names it",
                graph[target].name.quoted(),
                node.name.quoted()
            )));
        }
    }
    notices
}

/// Returns a warning for each file that is not kept, although an `xs:anyURI` of a kept document names it.
pub(crate) fn possible_files_left_out(
    graph: &Graph,
    is_kept: impl Fn(PartId) -> bool,
) -> Vec<Notice> {
    let mut notices = Vec::new();
    for PossibleReference { document, target, .. } in PossibleReferences::of(graph).0 {
        if is_kept(document) && !is_kept(target) {
            notices.push(Notice::warning(format!(
                "{} is left out, although an xs:anyURI in {} names it",
                graph[target].name.quoted(),
                graph[document].name.quoted()
            )));
        }
    }
    notices
}
