//! What an OPC UA FX descriptor has beyond a container: a manifest, its own content type for CAEX, and
//! relationships that lead from a root to every file (OPC 10000-83, 7.3 and 7.5.2).

use std::collections::HashSet;

use opc::{Content, FreshIds, Package, PackageWriter, Relationship};

use super::planned::Planned;
use crate::check::uafx::has_manifest;
use crate::graph::{Graph, Node, Related, service_parts};
use crate::model::role::UA_FX_CAEX_TYPE;
use crate::model::uafx::{EMBEDDED_DESCRIPTOR, MANIFEST};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside};
use crate::{Descriptor, MediaType, PartName, Result, Role};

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
        let lacking = lacking(graph, planned);
        relate(planned, Some(root), lacking);
    }
    for (id, node) in graph.live() {
        relate_libraries_outside(planned, id, node);
    }
    relate(planned, None, vec![(MANIFEST, name)]);
    Ok(())
}

/// A library that a document includes by its URL is the target of an external relationship (7.4).
fn relate_libraries_outside(planned: &mut Vec<Planned>, id: PartId, node: &Node) {
    let (Some(caex), Some(document)) = (node.caex(), node.document()) else { return };
    let kind = Role::Library.relationship_type().unwrap_or_default();
    for path in caex.header.includes.iter().filter_map(|include| include.path) {
        if node.links[path as usize] != Link::Outside(Outside::Url) {
            continue;
        }
        let url = document.value(path).trim().replace(' ', "%20");
        let own = planned_for(planned, Some(id));
        if !own.list.iter().any(|known| known.is_external() && known.target() == url) {
            let fresh = FreshIds::beside(&own.list).next_id();
            own.list.push(Relationship::external(&fresh, kind, &url));
            own.verbatim = None;
        }
    }
}

fn planned_for(planned: &mut Vec<Planned>, source: Option<PartId>) -> &mut Planned {
    let index = planned.iter().position(|known| known.source == source).unwrap_or_else(|| {
        planned.push(Planned::new(source));
        planned.len() - 1
    });
    &mut planned[index]
}

/// The relationships that a root has to get, so that every file is reached and has its type.
fn lacking(graph: &Graph, planned: &[Planned]) -> Vec<(&'static str, PartName)> {
    let (mut edges, mut typed) = (Vec::new(), HashSet::new());
    for one_source in planned {
        for one in &one_source.list {
            let Some(target) = one.target_part().and_then(|name| graph.names().get(name)) else {
                continue;
            };
            edges.extend(one_source.source.map(|source| (source, target)));
            typed.insert((target, one.relationship_type()));
        }
    }
    let is_reached = Related::new(graph, edges).reached_from_roots(graph);
    let service = graph.package().map(service_parts).unwrap_or_default();
    let mut lacking = Vec::new();
    for (id, node) in
        graph.live().filter(|(_, node)| node.role != Role::Root && !service.contains(&node.name))
    {
        let kind = relationship_type(graph, node);
        if !is_reached[id] || !typed.contains(&(id, kind)) {
            lacking.push((kind, node.name.clone()));
        }
    }
    lacking.sort();
    lacking
}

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

fn relate(planned: &mut Vec<Planned>, source: Option<PartId>, targets: Vec<(&str, PartName)>) {
    if targets.is_empty() {
        return;
    }
    let own = planned_for(planned, source);
    let mut ids = FreshIds::beside(&own.list);
    own.list.extend(
        targets.into_iter().map(|(kind, name)| Relationship::internal(&ids.next_id(), kind, name)),
    );
    own.verbatim = None;
}
