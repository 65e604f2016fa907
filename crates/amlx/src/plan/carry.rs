//! Carrying a package's relationships over to the plan: following renames, and mending what is asked for.

use std::collections::{HashMap, HashSet};

use amlx_text::quoted;
use amlx_xml::is_ncname;
use opc::uri::scheme;
use opc::{FreshIds, Package, Relationship, RelationshipsPart};

use super::Intent;
use super::planned::{Layout, Planned, describe};
use crate::graph::Graph;
use crate::model::role::is_lost_on_engine;
use crate::naming::names::{PartId, at_root};
use crate::naming::resolve::{Link, Quirk};
use crate::{Change, ChangeKind, PartName, Role};

struct Carrier<'a> {
    graph: &'a Graph,
    mends: bool,
    flattens: bool,
    /// The names that documents need in vain, if relationships to other absent files are to go.
    needed_in_vain: Option<HashSet<&'a PartName>>,
    forgotten: &'a [PartName],
    /// Each part by its name in the package.
    stored: HashMap<&'a PartName, PartId>,
    /// The parts that maps have found for external Targets.
    mapped: HashMap<&'a str, PartId>,
}

pub(super) fn carry(
    graph: &Graph,
    package: &Package,
    intent: Intent,
    changes: &mut Vec<Change>,
) -> Vec<Planned> {
    let stored =
        package.parts().iter().enumerate().rev().map(|(id, part)| (part.name(), id)).collect();
    let mapped = graph
        .external_targets()
        .iter()
        .filter(|one| {
            one.link.quirk() == Some(Quirk::Redirected)
                || intent.mends
                || (intent.forgets_deleted && graph.is_rearranged())
        })
        .filter_map(|one| Some((one.value.as_str(), one.link.file()?)))
        .collect();
    let carrier = Carrier {
        graph,
        mends: intent.mends,
        flattens: intent.layout == Some(Layout::Flat),
        needed_in_vain: intent.forgets_deleted.then(|| {
            graph
                .live()
                .flat_map(|(_, node)| node.needed_links())
                .filter_map(Link::expected)
                .collect()
        }),
        forgotten: intent.forgotten,
        stored,
        mapped,
    };
    let kept: HashSet<&PartName> = orphans(graph, intent).map(|part| part.item.name()).collect();
    package
        .relationships_parts()
        .iter()
        .filter(|part| !kept.contains(part.item.name()))
        .filter_map(|part| carrier.carry_part(part, changes))
        .collect()
}

/// The relationships parts without a source that are handed on as they came. One whose source is
/// related, and so was there once, goes with it.
pub(super) fn orphans<'a>(
    graph: &'a Graph,
    intent: Intent,
) -> impl Iterator<Item = &'a RelationshipsPart> + use<'a> {
    let deleted: HashSet<&PartName> = graph.dangling_targets().flatten().collect();
    let package = graph.package().filter(|_| !intent.mends && intent.layout.is_none());
    package.into_iter().flat_map(Package::relationships_parts).filter(move |part| {
        part.is_sound
            && part.source.as_ref().is_some_and(|source| {
                package.is_some_and(|package| package.part(source).is_none())
                    && graph.names().get(source).is_none()
                    && !deleted.contains(source)
            })
    })
}

impl Carrier<'_> {
    /// What a name in package XML stands for: the part that had it, or one that has it now.
    fn part_named(&self, name: &PartName) -> Option<PartId> {
        self.stored.get(name).copied().or_else(|| self.graph.names().get(name))
    }

    fn carry_part(&self, part: &RelationshipsPart, changes: &mut Vec<Change>) -> Option<Planned> {
        // Relationships without a source go to a part that a repair has found, and to no other.
        let owner = |name: &PartName| {
            self.stored.get(name).copied().or_else(|| {
                self.graph.names().get(name).filter(|&id| self.mends && self.graph[id].is_new())
            })
        };
        let source =
            match part.source.as_ref().map(|name| owner(name).filter(|_| !name.is_relationships()))
            {
                Some(Some(id)) if self.graph[id].is_removed() => return None,
                Some(None) => {
                    changes.push(Change::new(
                        ChangeKind::Removed,
                        part.item.name(),
                        "the part that these relationships belong to is not there",
                    ));
                    return None;
                }
                source => source.flatten(),
            };
        if !part.is_sound && !self.mends {
            changes.push(Change::new(
                ChangeKind::Packaging,
                part.item.name(),
                "written anew, without what was invalid in it",
            ));
        }
        let label = source.map_or("/", |id| self.graph[id].name.as_str());
        let mut note =
            |detail: String| changes.push(Change::new(ChangeKind::Relationship, label, detail));
        // What new content no longer refers to, it no longer relates.
        let still_used: Option<HashSet<PartId>> = source
            .map(|id| &self.graph[id])
            .filter(|node| node.is_new())
            .map(|node| node.targets().collect());
        let (mut ids, mut fresh) = (HashSet::new(), FreshIds::beside(&part.relationships));
        let mut planned = Planned::new(source);
        for old in &part.relationships {
            let target = self.target(part, old);
            let is_stale = |id| {
                still_used.as_ref().is_some_and(|used| !used.contains(&id))
                    && Role::meant_by(old.relationship_type()).is_some()
            };
            let new = match target {
                Some(id) if self.graph[id].is_removed() || is_stale(id) => None,
                Some(_) if self.flattens && !fits_flat_layout(source, old) => None,
                Some(id) => Some(self.retype(self.retarget(part, source, old, id), source, id)),
                None => self.without_part(source, old),
            };
            let Some(mut new) = new else {
                let is_gone = target.is_none() && old.target_part().is_some();
                note(format!(
                    "removed {}{}",
                    describe(old),
                    if is_gone { ", which is not there" } else { "" }
                ));
                continue;
            };
            if !is_ncname(old.id()) || !ids.insert(old.id()) {
                new = new.with_id(&fresh.next_id());
                note(format!("Id {} -> `{}`", quoted(old.id()), new.id()));
            }
            let follows_rename = target.is_some_and(|id| self.graph[id].former_name.is_some())
                && new.relationship_type() == old.relationship_type();
            if differs_beyond_id(old, &new) && !follows_rename {
                note(format!("{} -> {}", describe(old), describe(&new)));
            }
            planned.push(new, target);
        }
        planned.verbatim = (part.is_sound && planned.list == part.relationships)
            .then(|| part.item.content().clone());
        Some(planned)
    }

    fn target(&self, part: &RelationshipsPart, old: &Relationship) -> Option<PartId> {
        if old.is_external() {
            return self
                .mapped
                .get(old.target())
                .copied()
                .filter(|_| Role::meant_by(old.relationship_type()).is_some());
        }
        let is_package_xml = |name: &&PartName| name.is_package_xml();
        if old.target_part().filter(is_package_xml).is_some() {
            return None;
        }
        old.target_part().and_then(|name| self.part_named(name)).or_else(|| {
            // Aml.Engine reads every Target from the root, so tools may have written it that way.
            let at_root = self.mends.then(at_root)?;
            part.source
                .iter()
                .chain([&at_root])
                .find_map(|from| self.graph.resolve_known(from, old.target()).file())
        })
    }

    fn retarget(
        &self,
        part: &RelationshipsPart,
        source: Option<PartId>,
        old: &Relationship,
        target: PartId,
    ) -> Relationship {
        let name = &self.graph[target].name;
        let is_moved = |id: PartId| self.graph[id].former_name.is_some();
        let is_right = old.target_part() == Some(name)
            && old.is_exactly_spelt(part.source.as_ref())
            && !is_moved(target)
            && !source.is_some_and(is_moved);
        let is_lost = self.mends
            && is_lost_on_engine(part.source.as_ref(), old)
            && Role::meant_by(old.relationship_type()).is_some();
        if is_right && !is_lost { old.clone() } else { old.clone().with_target(name.clone()) }
    }

    fn retype(&self, one: Relationship, source: Option<PartId>, target: PartId) -> Relationship {
        let node = &self.graph[target];
        let Some((role, kind)) = Role::meant_by(one.relationship_type())
            .zip(node.intended_kind())
            .filter(|_| self.mends || node.is_new())
        else {
            return one;
        };
        let fitting = if source.is_none() { node.role } else { node.role.by_content() };
        let is_overlooked = role == Role::Content
            && kind.is_document()
            && node.declared.role() == Some(Role::Content);
        let wanted =
            if !kind.fits(role) || is_overlooked || node.is_new() { fitting } else { role };
        let is_spelt_right = [wanted.relationship_type(), wanted.engine_type()]
            .contains(&Some(one.relationship_type()));
        match wanted.relationship_type().filter(|_| !is_spelt_right) {
            Some(standard) => one.with_type(standard.into()),
            None => one,
        }
    }

    fn is_unneeded(&self, absent: &PartName) -> bool {
        self.forgotten.contains(absent)
            || self.needed_in_vain.as_ref().is_some_and(|needed| !needed.contains(absent))
    }

    /// `None` removes it.
    fn without_part(&self, source: Option<PartId>, old: &Relationship) -> Option<Relationship> {
        let is_moved = source.is_some_and(|id| self.graph[id].former_name.is_some());
        match old.target_part() {
            _ if old.is_external() => Some(old.clone()),
            None if self.mends && scheme(old.target()).is_some() => {
                Some(Relationship::external(old.id(), old.relationship_type(), old.target()))
            }
            // Without it, nothing would show that the container has lost its root.
            _ if self.mends && !self.graph.is_lost_root(source, old) => None,
            Some(name)
                if self.is_unneeded(name)
                    && !name.is_package_xml()
                    && !self.graph.is_lost_root(source, old) =>
            {
                None
            }
            Some(name) if is_moved => Some(old.clone().with_target(name.clone())),
            _ => Some(old.clone()),
        }
    }
}

/// What goes here is related anew from the package, in the standard's spelling.
fn fits_flat_layout(source: Option<PartId>, one: &Relationship) -> bool {
    Role::meant_by(one.relationship_type())
        .is_none_or(|role| source.is_none() && role.engine_type() != Some(one.relationship_type()))
}

fn differs_beyond_id(old: &Relationship, new: &Relationship) -> bool {
    (old.relationship_type(), old.target(), old.is_external())
        != (new.relationship_type(), new.target(), new.is_external())
}
