//! What an OPC UA FX descriptor has beyond a container: a manifest, its own content type for CAEX, and
//! relationships that lead from a root to every file (OPC 10000-83, 7.3 and 7.5.2).

use std::collections::HashSet;

use opc::toolkit::FreshIds;
use opc::{Content, Package, PackageWriter, Relationship};

use super::planned::Planned;
use crate::check::uafx::has_manifest;
use crate::graph::{Graph, Node, Related, service_parts};
use crate::model::role::UA_FX_CAEX_TYPE;
use crate::model::uafx::{EMBEDDED_DESCRIPTOR, MANIFEST};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside};
use crate::{Descriptor, MediaType, PartName, Result, Role};

/// Adds to a planned container all that makes it a descriptor.
pub(super) fn complete(
    graph: &Graph,
    descriptor: &Descriptor,
    writer: &mut PackageWriter,
    planned: &mut Vec<Planned>,
) -> Result<()> {
    for (_, node) in graph.live().filter(|(_, node)| node.role.is_caex()) {
        writer.set_content_type(&node.name, MediaType::known(UA_FX_CAEX_TYPE));
    }
    let mut name = PartName::new("/manifest.xml")?;
    let mut number = 1;
    while graph.names().get(&name).is_some() {
        number += 1;
        name = PartName::new(&format!("/manifest{number}.xml"))?;
    }
    writer.add_default_type("xml", MediaType::known("text/xml"));
    writer.add_part(
        name.clone(),
        MediaType::known("text/xml"),
        Content::from_bytes(descriptor.to_xml()),
    )?;

    let root =
        graph.live().filter(|(_, node)| node.role == Role::Root).min_by_key(|(_, node)| &node.name);
    if let Some((root, _)) = root {
        let missing = missing_relationships(graph, planned);
        relate(planned, Some(root), missing);
    }
    for (id, node) in graph.live() {
        relate_libraries_outside(planned, id, node);
    }
    relate(planned, None, vec![(MANIFEST, name)]);
    Ok(())
}

/// Adds an external relationship for each library that a document includes by its URL (7.4).
fn relate_libraries_outside(planned: &mut Vec<Planned>, id: PartId, node: &Node) {
    let Some(caex) = node.caex() else { return };
    let Some(document) = node.document() else { return };
    let library_type = Role::Library.relationship_type().unwrap_or_default();
    for path in caex.header.includes.iter().filter_map(|include| include.path) {
        if node.links[path as usize] != Link::Outside(Outside::Url) {
            continue;
        }
        let url = document.value(path).trim().replace(' ', "%20");
        let source = planned_for(planned, Some(id));
        if !source.list.iter().any(|existing| existing.is_external() && existing.target() == url) {
            let fresh_id = FreshIds::beside(&source.list).next_id();
            source.list.push(Relationship::external(&fresh_id, library_type, &url));
            source.verbatim = None;
        }
    }
}

/// Returns the relationships of a source, and starts a list for a source that has none.
fn planned_for(planned: &mut Vec<Planned>, source: Option<PartId>) -> &mut Planned {
    let index = match planned.iter().position(|existing| existing.source == source) {
        Some(index) => index,
        None => {
            planned.push(Planned::new(source));
            planned.len() - 1
        }
    };
    &mut planned[index]
}

/// Returns the type and the target of each relationship that a root has to get, so that every file is
/// reached and is related under its type.
fn missing_relationships(graph: &Graph, planned: &[Planned]) -> Vec<(&'static str, PartName)> {
    let mut edges = Vec::new();
    let mut related_as = HashSet::new();
    for Planned { source, list, .. } in planned {
        for relationship in list {
            let Some(target) = relationship.target_part().and_then(|name| graph.names().get(name))
            else {
                continue;
            };
            if let Some(source) = *source {
                edges.push((source, target));
            }
            related_as.insert((target, relationship.relationship_type()));
        }
    }
    let is_reached = Related::new(graph, edges).reached_from_roots(graph);
    let service = graph.package().map(service_parts).unwrap_or_default();
    let mut missing = Vec::new();
    for (id, node) in graph.live() {
        if node.role == Role::Root || service.contains(&node.name) {
            continue;
        }
        let wanted_type = relationship_type(graph, node);
        if !is_reached[id] || !related_as.contains(&(id, wanted_type)) {
            missing.push((wanted_type, node.name.clone()));
        }
    }
    missing.sort();
    missing
}

/// Returns the type under which a descriptor relates a part.
fn relationship_type(graph: &Graph, node: &Node) -> &'static str {
    if node.is_container()
        && Package::from_content(&node.content, *graph.limits())
            .is_ok_and(|package| has_manifest(&package))
    {
        return EMBEDDED_DESCRIPTOR;
    }
    let role = if node.role.is_caex() { Role::Library } else { Role::Content };
    role.relationship_type().unwrap_or_default()
}

/// Adds relationships, each given by its type and its target, to a source.
fn relate(planned: &mut Vec<Planned>, source: Option<PartId>, targets: Vec<(&str, PartName)>) {
    if targets.is_empty() {
        return;
    }
    let source = planned_for(planned, source);
    let mut ids = FreshIds::beside(&source.list);
    for (relationship_type, name) in targets {
        source.list.push(Relationship::internal(&ids.next_id(), relationship_type, name));
    }
    source.verbatim = None;
}
