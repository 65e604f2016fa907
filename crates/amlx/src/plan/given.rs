//! Planning the relationships of a container that is put together from other containers.

use std::collections::{BTreeMap, HashSet};

use opc::Relationship;
use opc::toolkit::FreshIds;

use super::planned::{Layout, Planned};
use crate::Role;
use crate::graph::{GivenRelationship, Graph};
use crate::naming::names::PartId;

/// Returns the relationships of each source: those that are given, and those to the parts that are still to be related.
pub(super) fn plan(graph: &Graph, given: &[GivenRelationship]) -> Vec<Planned> {
    let mut by_source: BTreeMap<Option<PartId>, Planned> = BTreeMap::new();
    by_source.insert(None, Planned::new(None));
    let mut seen = HashSet::new();
    for GivenRelationship { source, relationship, target } in given {
        let relationship = match target {
            Some(id) => relationship.clone().with_target(graph[*id].name.clone()),
            None => relationship.clone(),
        };
        let relationship_type = relationship.relationship_type();
        // One input's library may be another input's root.
        let is_root = target.is_some_and(|id| graph[id].role == Role::Root);
        if source.is_none() && is_root && Role::meant_by(relationship_type) == Some(Role::Library) {
            continue;
        }
        // The content of a part in another format may name a relationship by its Id.
        let is_known_by_id = source.is_some() && Role::meant_by(relationship_type).is_none();
        let id = if is_known_by_id { relationship.id() } else { "" };
        let key = [relationship_type, relationship.target(), id].map(str::to_owned);
        if seen.insert((*source, relationship.is_external(), key)) {
            let planned = by_source.entry(*source).or_insert_with(|| Planned::new(*source));
            planned.push(relationship, *target);
        }
    }
    for planned in by_source.values_mut() {
        make_ids_unique(&mut planned.list);
        if planned.source.is_none() {
            let unrelated = graph.amendments().parts_to_relate.iter().copied().collect();
            planned.complete(graph, unrelated, Layout::Nested);
        }
    }
    by_source.into_values().collect()
}

/// Gives a new Id to each relationship whose Id an earlier one has.
fn make_ids_unique(relationships: &mut [Relationship]) {
    let mut fresh_ids = FreshIds::beside(relationships);
    let mut used_ids = HashSet::new();
    for relationship in relationships {
        if !used_ids.insert(relationship.id().to_ascii_uppercase()) {
            *relationship = relationship.clone().with_id(&fresh_ids.next_id());
        }
    }
}
