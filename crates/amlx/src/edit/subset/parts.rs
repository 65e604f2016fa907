//! Puts the parts of a subset together, with their roles and relationships.

use foldhash::HashSet;

use super::files::Kept;
use crate::edit::assembly::Assembly;
use crate::edit::delivery::Delivery;
use crate::graph::{GivenRelationship, Graph};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::plant::cutout::CutText;
use crate::{Change, ChangeKind, PartName, ReadOptions, Role};

/// Makes the new container of the `kept` parts. `documents` are the CAEX documents among them.
pub(super) fn assemble(
    delivery: Delivery,
    kept: &Kept,
    documents: &[(PartId, CutText)],
    read: &ReadOptions,
) -> Assembly {
    let Delivery { mut graph, relationships, properties, changes, notices } = delivery;
    let mut assembly = Assembly { properties, changes, notices, ..Assembly::new(read) };
    let with_new_role = assign_roles(&mut graph, documents);
    for (_, node) in graph.live().filter(|&(id, _)| !kept.contains(id)) {
        assembly.changes.push(Change::new(ChangeKind::Removed, &node.name, ""));
    }

    let mut new_ids = vec![None; graph.nodes().len()];
    for (new_id, id) in (0..new_ids.len()).filter(|&id| kept.contains(id)).enumerate() {
        new_ids[id] = Some(new_id);
    }
    let mut unrelated = with_new_role.clone();
    unrelated.extend(relationships.iter().filter_map(|given| given.target));
    for given in relationships {
        if stays(&given, kept, &with_new_role) {
            if let Some(target) = given.target
                && !with_new_role.contains(&target)
            {
                unrelated.remove(&target);
            }
            let [source, target] = [given.source, given.target].map(|end| new_ids[end?]);
            assembly.relationships.push(GivenRelationship { source, target, ..given });
        }
    }
    assembly.graph.amendments_mut().parts_to_relate =
        unrelated.iter().filter_map(|&id| new_ids[id]).collect();

    let names: Vec<PartName> = graph.nodes().iter().map(|node| node.name.clone()).collect();
    let renumber = |link: &mut Link<PartId>| {
        let Link::Inside { file, .. } = link else { return };
        match new_ids[*file] {
            Some(new_id) => *file = new_id,
            None => *link = Link::Missing { expected: Some(names[*file].clone()) },
        }
    };
    for (id, node) in graph.into_nodes().into_iter().enumerate() {
        if kept.contains(id) {
            assembly.push(node, renumber);
        }
    }
    assembly
}

/// Gives the documents their roles in the subset. Returns those that the package has to relate anew.
///
/// A document with chosen elements is a root, and a root that has lost its hierarchies is a library.
fn assign_roles(graph: &mut Graph, documents: &[(PartId, CutText)]) -> HashSet<PartId> {
    let included: HashSet<PartId> =
        documents.iter().flat_map(|&(id, _)| graph[id].needs()).collect();
    let mut with_new_role = HashSet::default();
    for (id, text) in documents {
        let is_top = !included.contains(id) || text.has_chosen_object;
        let node = &mut graph[*id];
        let role = match node.role {
            Role::Root if text.has_lost_hierarchies => Role::Library,
            _ if text.has_chosen_instance => Role::Root,
            role => role,
        };
        if role != node.role || (is_top && !node.is_entry_point) {
            node.role = role;
            with_new_role.insert(*id);
        }
    }
    with_new_role
}

/// Returns whether a relationship of the source is one of the subset too.
fn stays(given: &GivenRelationship, kept: &Kept, with_new_role: &HashSet<PartId>) -> bool {
    if given.source.is_some_and(|id| !kept.contains(id)) {
        return false;
    }
    // A Target that is missing or outside belongs to no object, and may tell of the rest of the plant.
    let Some(target) = given.target else { return false };
    let gives_old_role = given.source.is_none()
        && with_new_role.contains(&target)
        && Role::meant_by(given.relationship.relationship_type()).is_some();
    kept.contains(target) && !gives_old_role
}
