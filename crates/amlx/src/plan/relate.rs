//! The relationships of a container: those carried over, and those that its parts lack.
//!
//! Only CAEX documents get relationships of their own. Meshes would each need a relationships part,
//! which adds over a fifth to a container of many small ones, and no reader looks there.

use std::collections::BTreeMap;

use super::Intent;
use super::acyclic::keep_acyclic;
use super::carry::carry;
use super::planned::{Layout, Planned};
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::{Change, Role};

pub(crate) fn plan(graph: &Graph, intent: Intent, changes: &mut Vec<Change>) -> Vec<Planned> {
    let carried =
        graph.package().into_iter().flat_map(|package| carry(graph, package, intent, changes));
    let mut by_source: BTreeMap<Option<PartId>, Planned> =
        carried.map(|planned| (planned.source, planned)).collect();
    let layout = intent.layout.unwrap_or_else(|| layout_of(graph));
    let is_wanted = parts_to_relate(graph, intent);
    let mut wanted: BTreeMap<Option<PartId>, Vec<PartId>> = BTreeMap::new();
    wanted.insert(None, graph.live().map(|(id, _)| id).filter(|&id| is_wanted[id]).collect());
    if layout == Layout::Nested {
        let documents = graph.live().filter(|(_, node)| node.role.is_caex());
        let edges = documents.flat_map(|(id, node)| node.targets().map(move |target| (id, target)));
        let is_new = |&(source, target): &(PartId, PartId)| {
            (is_wanted[source] || is_wanted[target]) && !graph[target].is_removed()
        };
        let existing = by_source.values().flat_map(|planned| {
            planned.present.keys().filter_map(|&target| Some((planned.source?, target)))
        });
        for (source, target) in
            keep_acyclic(graph, existing.collect(), edges.filter(is_new).collect())
        {
            wanted.entry(Some(source)).or_default().push(target);
            // What a document relates, the package relates too.
            if !is_wanted[target] && graph[target].declared.by_package.is_none() {
                wanted.entry(None).or_default().push(target);
            }
        }
    }
    // Mending gives PLCopen parts the second spelling, in any layout.
    for planned in by_source.values().filter(|_| intent.mends) {
        wanted.entry(planned.source).or_default().extend(planned.present.keys());
    }
    for (source, targets) in wanted {
        let planned = by_source.entry(source).or_insert_with(|| Planned::new(source));
        let spelling =
            if intent.mends && intent.layout.is_none() { Layout::Nested } else { layout };
        planned.complete(graph, targets, spelling, graph.package().map(|_| &mut *changes));
    }
    by_source
        .into_values()
        .filter(|planned| !planned.list.is_empty() || planned.verbatim.is_some())
        .collect()
}

/// A package is flat if its documents refer to parts, and yet no part has relationships.
fn layout_of(graph: &Graph) -> Layout {
    let old_documents = || graph.live().filter(|(_, node)| node.role.is_caex() && !node.is_new());
    let has_edges = old_documents()
        .any(|(_, node)| node.targets().any(|id| graph[id].declared.by_package.is_some()));
    let is_flat = has_edges && graph.nodes().iter().all(|node| node.declared.by_parts.is_none());
    if is_flat { Layout::Flat } else { Layout::Nested }
}

/// A package that is merely packed again keeps its relationships; only what was plainly put into it
/// afterwards is related.
fn parts_to_relate(graph: &Graph, intent: Intent) -> Vec<bool> {
    let (is_declared, has_entry_point, is_needed) =
        (graph.has_package_xml(), graph.has_entry_point(), graph.needed_by_others());
    // Where a file is gone from an unpacked folder, one that nothing relates is most likely the same, renamed.
    let has_lost_files = intent.forgets_deleted && graph.dangling_targets().next().is_some();
    let wanted = |(node, is_needed): (&Node, bool)| match node.declared {
        _ if graph.is_foreign() => false,
        _ if node.is_new() => node.role != Role::Other,
        _ if !is_declared => true,
        _ if intent.keeps_package_xml => false,
        // Relating one of several documents would be a guess at the entry point.
        _ if !has_entry_point => false,
        declared if intent.layout.is_some() => node.role != Role::Other || !declared.is_related,
        declared if intent.mends => {
            declared.by_package.is_none() && (!declared.is_related || declared.by_parts.is_some())
        }
        declared => {
            !declared.is_related && (is_needed || has_lost_files || node.content_type.is_none())
        }
    };
    graph.nodes().iter().zip(is_needed).map(wanted).collect()
}
