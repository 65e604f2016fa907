//! Copying the relationships of a package into the plan, with the renames and amendments of the graph.

use std::collections::HashSet;

use amlx_text::quoted;
use amlx_xml::is_ncname;
use opc::toolkit::{FreshIds, RelationshipsPart};
use opc::{Package, Relationship};

use super::planned::{Layout, Planned, describe};
use crate::graph::{Graph, RelationshipEdit, RelationshipKey, RelationshipTargets};
use crate::naming::names::PartId;
use crate::{Change, ChangeKind, PartName, Role};

/// Returns the relationships of each source as they are to be written, and records what differs.
pub(super) fn copy_relationships(
    graph: &Graph,
    package: &Package,
    layout: Option<Layout>,
    changes: &mut Vec<Change>,
) -> Vec<Planned> {
    let copier = RelationshipCopier {
        graph,
        targets: RelationshipTargets::new(graph, package),
        flattens: layout == Some(Layout::Flat),
    };
    let orphans: HashSet<&PartName> =
        kept_orphans(graph, layout).into_iter().map(|part| part.item.name()).collect();
    let mut sources = Vec::new();
    for (part_index, part) in package.relationships_parts().iter().enumerate() {
        if orphans.contains(part.item.name()) {
            continue;
        }
        let mut source = None;
        if let Some(name) = &part.source {
            let Some(id) = copier.source_named(name) else {
                let detail = "the part that these relationships belong to is missing";
                changes.push(Change::new(ChangeKind::Removed, part.item.name(), detail));
                continue;
            };
            if graph[id].is_removed() {
                continue;
            }
            source = Some(id);
        }
        sources.push(copier.copy_part(part_index, part, source, changes));
    }
    sources
}

/// Returns the relationships parts that have no source and are copied unchanged.
///
/// Nothing shows that such a part is of no use, so an edit does not drop it. But if a relationship names
/// the source, then the source was there once and was deleted. Its relationships are then deleted too.
pub(super) fn kept_orphans(graph: &Graph, layout: Option<Layout>) -> Vec<&RelationshipsPart> {
    // A new layout writes all relationships anew.
    if layout.is_some() {
        return Vec::new();
    }
    let Some(package) = graph.package() else { return Vec::new() };
    let deleted: HashSet<&PartName> = graph.dangling_targets().flatten().collect();
    let is_kept_orphan = |part: &&RelationshipsPart| {
        let Some(source) = &part.source else { return false };
        part.is_sound
            && package.part(source).is_none()
            && graph.names().get(source).is_none()
            && !deleted.contains(source)
            && !graph.amendments().new_sources.contains_key(source)
    };
    package.relationships_parts().iter().filter(is_kept_orphan).collect()
}

struct RelationshipCopier<'a> {
    graph: &'a Graph,
    targets: RelationshipTargets<'a>,
    /// Whether the result is to have the flat layout.
    flattens: bool,
}

impl RelationshipCopier<'_> {
    /// Returns the part that gets the relationships whose source has this name in the package.
    fn source_named(&self, name: &PartName) -> Option<PartId> {
        // A relationships part cannot have relationships, so as a source it counts as missing.
        if name.is_relationships() {
            return None;
        }
        self.targets.stored(name).or_else(|| *self.graph.amendments().new_sources.get(name)?)
    }

    fn copy_part(
        &self,
        part_index: usize,
        part: &RelationshipsPart,
        source: Option<PartId>,
        changes: &mut Vec<Change>,
    ) -> Planned {
        let graph = self.graph;
        let name = part.item.name();
        if !part.is_sound && !graph.amendments().reported_relationships_parts.contains(name) {
            let detail = "written again, without its invalid content";
            changes.push(Change::new(ChangeKind::Packaging, name, detail));
        }
        let label = source.map_or("/", |id| graph[id].name.as_str());
        let mut record =
            |detail: String| changes.push(Change::new(ChangeKind::Relationship, label, detail));

        // New content keeps a relationship of an AutomationML type only if it still refers to the target.
        let still_used: Option<HashSet<PartId>> = match source {
            Some(id) if graph[id].is_new() => Some(graph[id].targets().collect()),
            _ => None,
        };
        let mut used_ids = HashSet::new();
        let mut fresh_ids = FreshIds::beside(&part.relationships);
        let mut planned = Planned::new(source);
        for (index, old) in part.relationships.iter().enumerate() {
            let key = RelationshipKey { part: part_index, index };
            let (amended, target) = match graph.amendments().relationships.get(&key) {
                None => (old, self.targets.target_of(old)),
                Some(RelationshipEdit::Replace { relationship, target }) => (relationship, *target),
                Some(RelationshipEdit::Remove) => {
                    let reason =
                        if old.target_part().is_some() { ", which is missing" } else { "" };
                    record(format!("removed {}{reason}", describe(old)));
                    continue;
                }
            };
            let mut new = match target {
                Some(id) if self.is_dropped(source, old, id, still_used.as_ref()) => {
                    record(format!("removed {}", describe(old)));
                    continue;
                }
                Some(id) => self.leading_to(id, part, source, amended),
                None => self.without_target(source, amended),
            };
            if !is_ncname(old.id()) || !used_ids.insert(old.id()) {
                new = new.with_id(&fresh_ids.next_id());
                record(format!("Id {} -> `{}`", quoted(old.id()), new.id()));
            }
            let follows_rename = target.is_some_and(|id| graph[id].is_renamed())
                && new.relationship_type() == old.relationship_type();
            if differs_beyond_id(old, &new) && !follows_rename {
                record(format!("{} -> {}", describe(old), describe(&new)));
            }
            planned.push(new, target);
        }
        if part.is_sound && planned.list == part.relationships {
            planned.verbatim = Some(part.item.content().clone());
        }
        planned
    }

    /// Whether a relationship to a part goes: the part is removed or out of use, or the layout has no place for it.
    fn is_dropped(
        &self,
        source: Option<PartId>,
        relationship: &Relationship,
        target: PartId,
        still_used: Option<&HashSet<PartId>>,
    ) -> bool {
        let is_stale = still_used.is_some_and(|used| !used.contains(&target))
            && Role::meant_by(relationship.relationship_type()).is_some();
        self.graph[target].is_removed()
            || is_stale
            || (self.flattens && !fits_flat_layout(source, relationship))
    }

    /// Returns the relationship with the current name of its target, and with the type that fits new content.
    fn leading_to(
        &self,
        target: PartId,
        part: &RelationshipsPart,
        source: Option<PartId>,
        old: &Relationship,
    ) -> Relationship {
        let node = &self.graph[target];
        let is_target_right = old.target_part() == Some(&node.name)
            && old.is_exactly_spelt(part.source.as_ref())
            && !node.is_renamed()
            && !self.is_renamed(source);
        let mut new = old.clone();
        if !is_target_right {
            new = new.with_target(node.name.clone());
        }
        if node.is_new()
            && let Some(fitting) = node.better_relationship_type(&new, source.is_none())
        {
            new = new.with_type(fitting.into());
        }
        new
    }

    /// Returns a relationship that leads to no part. It names the same place even if its source has moved.
    fn without_target(&self, source: Option<PartId>, old: &Relationship) -> Relationship {
        match old.target_part() {
            Some(name) if !old.is_external() && self.is_renamed(source) => {
                old.clone().with_target(name.clone())
            }
            _ => old.clone(),
        }
    }

    fn is_renamed(&self, source: Option<PartId>) -> bool {
        source.is_some_and(|id| self.graph[id].is_renamed())
    }
}

/// Whether the flat layout keeps a relationship. If not, the package relates the target anew, in the standard's spelling.
fn fits_flat_layout(source: Option<PartId>, relationship: &Relationship) -> bool {
    let Some(role) = Role::meant_by(relationship.relationship_type()) else { return true };
    source.is_none() && role.engine_type() != Some(relationship.relationship_type())
}

fn differs_beyond_id(old: &Relationship, new: &Relationship) -> bool {
    old.relationship_type() != new.relationship_type()
        || old.target() != new.target()
        || old.is_external() != new.is_external()
}
