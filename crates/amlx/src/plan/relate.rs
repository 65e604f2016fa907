//! Planning the relationships of a container: those copied from the package, and those that are missing.
//!
//! Only CAEX documents get relationships of their own. Meshes would each need a relationships part,
//! which adds over a fifth to a container of many small meshes, and no reader looks there.

use std::collections::BTreeMap;

use super::Intent;
use super::acyclic::keep_acyclic;
use super::carry::{copy_relationships, kept_orphans};
use super::planned::{Layout, Planned};
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::{Change, PartName, Role};

/// A value for each source of relationships. The source `None` is the package.
type BySource<T> = BTreeMap<Option<PartId>, T>;

/// Returns the relationships of each source, and records how they differ from those of the package.
pub(crate) fn plan(graph: &Graph, intent: Intent, changes: &mut Vec<Change>) -> Vec<Planned> {
    if let Some(given) = &graph.amendments().given_relationships {
        return super::given::plan(graph, given);
    }
    let mut by_source = BySource::new();
    if let Some(package) = graph.package() {
        for planned in copy_relationships(graph, package, intent.layout, changes) {
            by_source.insert(planned.source, planned);
        }
    }
    let layout = intent.layout.unwrap_or_else(|| layout_of(graph));
    let mut wanted = wanted_targets(graph, intent, layout, &by_source);
    let mut spellings = layout;
    if graph.amendments().completes_spellings {
        for planned in by_source.values() {
            wanted.entry(planned.source).or_default().extend(planned.present.keys());
        }
        // Only a flat layout that the user has asked for rules out the second spelling.
        spellings = intent.layout.unwrap_or(Layout::Nested);
    }
    for (source, targets) in wanted {
        let planned = by_source.entry(source).or_insert_with(|| Planned::new(source));
        let added = planned.complete(graph, targets, spellings);
        // For loose files every relationship is new, so none is a change.
        if graph.package().is_some() {
            planned.record_last(added, graph, changes);
        }
    }
    by_source
        .into_values()
        .filter(|planned| !planned.list.is_empty() || planned.verbatim.is_some())
        .collect()
}

/// Returns the names of the relationships parts that have no source, and so are not in the [`plan`].
pub(crate) fn orphans(graph: &Graph) -> impl Iterator<Item = &PartName> {
    kept_orphans(graph, None).into_iter().map(|part| part.item.name())
}

/// Returns for each source the parts that it has to relate.
fn wanted_targets(
    graph: &Graph,
    intent: Intent,
    layout: Layout,
    existing: &BySource<Planned>,
) -> BySource<Vec<PartId>> {
    let is_wanted = parts_to_relate(graph, intent);
    let mut wanted = BySource::new();
    wanted.insert(None, Vec::from_iter(graph.live().map(|(id, _)| id).filter(|&id| is_wanted[id])));
    if layout == Layout::Flat {
        return wanted;
    }
    let mut new_edges = Vec::new();
    for (source, node) in graph.live().filter(|(_, node)| node.role.is_caex()) {
        for target in node.targets() {
            if (is_wanted[source] || is_wanted[target]) && !graph[target].is_removed() {
                new_edges.push((source, target));
            }
        }
    }
    let mut existing_edges = Vec::new();
    for planned in existing.values() {
        if let Some(source) = planned.source {
            existing_edges.extend(planned.present.keys().map(|&target| (source, target)));
        }
    }
    for (source, target) in keep_acyclic(graph, existing_edges, new_edges) {
        wanted.entry(Some(source)).or_default().push(target);
        // The package relates every part that a document relates.
        if !is_wanted[target] && graph[target].declared.by_package.is_none() {
            wanted.entry(None).or_default().push(target);
        }
    }
    wanted
}

/// Returns the layout of the package. It is flat if documents refer to parts, and yet no part has relationships.
fn layout_of(graph: &Graph) -> Layout {
    let mut old_documents = graph.live().filter(|(_, node)| node.role.is_caex() && !node.is_new());
    let has_edges = old_documents
        .any(|(_, node)| node.targets().any(|id| graph[id].declared.by_package.is_some()));
    let is_flat = has_edges && graph.nodes().iter().all(|node| node.declared.by_parts.is_none());
    if is_flat { Layout::Flat } else { Layout::Nested }
}

/// Says for each part whether it is to get relationships.
///
/// A package that is only packed again keeps its relationships. New ones go only to the files that
/// were clearly put into it later.
fn parts_to_relate(graph: &Graph, intent: Intent) -> Vec<bool> {
    let has_package_xml = graph.has_package_xml();
    let has_entry_point = graph.has_entry_point();
    let is_needed = graph.needed_by_others();
    let is_wanted = |id: PartId| {
        let node = &graph[id];
        if graph.is_foreign() {
            return false;
        }
        if node.is_new() {
            return node.role != Role::Other;
        }
        if !has_package_xml {
            return true;
        }
        // Without an entry point, relating one of several documents would be a guess.
        if intent.keeps_package_xml || !has_entry_point {
            return false;
        }
        if intent.layout.is_some() {
            return node.role != Role::Other || !node.declared.is_related;
        }
        graph.amendments().parts_to_relate.contains(&id)
            || (!node.declared.is_related && (is_needed[id] || node.content_type.is_none()))
    };
    (0..graph.nodes().len()).map(is_wanted).collect()
}
