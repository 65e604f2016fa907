//! Taking files from another place into a graph, so that no reference on either side gets other bytes.
//!
//! The files come with their references resolved where they lay. Those marked as inputs are the ones
//! that were asked for; the others come along because those need them.

use std::collections::{HashMap, HashSet};

use opc::uri::resolve_path;

use super::{Editor, name_taken};
use crate::graph::{Graph, Node, Origin};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Quirk};
use crate::{ChangeKind, Notice, PartName, Result};

/// What becomes of a file whose name is that of a part with other content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnClash {
    Refuse,
    /// A file that merely comes along gets another name if a part that stays uses the old one.
    Replace,
    /// It also stays clear of the names that other documents miss.
    Rename,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// A part that is there has its bytes.
    Same(PartId),
    Replaces(PartId),
    New,
    NewUnderOtherName,
}

/// What has become of one incoming file.
pub(super) struct Taken {
    pub id: PartId,
    pub was_asked_for: bool,
    /// False if a part had these bytes already.
    pub is_new: bool,
}

/// Gives the inputs their new names. What they need keeps its place relative to them, where the root allows.
pub(super) fn name_beside(nodes: &mut [Node], inputs: Vec<(PartId, PartName)>) {
    let mut pending: Vec<PartId> = inputs.iter().map(|&(id, _)| id).rev().collect();
    let mut new_names: HashMap<PartId, PartName> = inputs.into_iter().collect();
    while let Some(user) = pending.pop() {
        for needed in nodes[user].targets() {
            if new_names.contains_key(&needed) {
                continue;
            }
            let old = &nodes[needed].name;
            let beside =
                resolve_path(new_names[&user].folder(), &nodes[user].name.reference_to(old));
            let stays = beside.climbs > 0 || old.as_str().starts_with("/external/");
            let name = if stays { None } else { beside.name };
            new_names.insert(needed, name.unwrap_or(old.clone()));
            pending.push(needed);
        }
    }
    for (id, name) in new_names {
        nodes[id].name = name;
    }
}

/// Whether each incoming file has the bytes of the part that holds its name, and so has all that it needs.
pub(super) fn find_equals(
    graph: &Graph,
    incoming: &[Node],
    on_clash: OnClash,
) -> Result<Vec<bool>> {
    let mut is_equal = same_bytes(graph, incoming)?;
    let holder = |index: usize| graph.names().get(&incoming[index].name);
    let leads_alike = |link: &Link<PartId>, old: Option<&Link<PartId>>, is_equal: &[bool]| {
        let Some(target) = link.file() else { return true };
        let is_input = incoming[target].is_input();
        match old.and_then(Link::file) {
            Some(old) => holder(target) == Some(old) && (is_equal[target] || is_input),
            None => holder(target).is_none() && (is_input || on_clash != OnClash::Rename),
        }
    };
    loop {
        let differs = |&index: &usize| {
            let Some(old) = holder(index) else { return false };
            let mut links = incoming[index].links.iter().enumerate();
            is_equal[index]
                && !links
                    .all(|(value, link)| leads_alike(link, graph[old].links.get(value), &is_equal))
        };
        let differing: Vec<usize> = (0..incoming.len()).filter(differs).collect();
        if differing.is_empty() {
            return Ok(is_equal);
        }
        for index in differing {
            is_equal[index] = false;
        }
    }
}

fn same_bytes(graph: &Graph, incoming: &[Node]) -> Result<Vec<bool>> {
    let mut has_same_bytes = Vec::new();
    for node in incoming {
        let old = graph.names().get(&node.name).map(|id| &graph[id].content);
        has_same_bytes.push(match old {
            Some(old) if old.size() == node.content.size() => {
                old.fingerprint()? == node.content.fingerprint()?
            }
            _ => false,
        });
    }
    Ok(has_same_bytes)
}

fn missing_names(graph: &Graph) -> HashSet<PartName> {
    let links = graph.live().flat_map(|(_, node)| node.needed_links());
    links.filter_map(Link::expected).chain(graph.dangling_targets().flatten()).cloned().collect()
}

fn find_places(
    graph: &Graph,
    incoming: &[Node],
    on_clash: OnClash,
    earlier: &[Taken],
) -> Result<Vec<Place>> {
    let is_equal = find_equals(graph, incoming, on_clash)?;
    let mut reserved =
        if on_clash == OnClash::Rename { missing_names(graph) } else { HashSet::new() };
    reserved.extend(earlier.iter().map(|file| graph[file.id].name.clone()));
    let inputs = incoming.iter().filter(|node| node.is_input());
    let mut claimed: HashSet<&PartName> = inputs.map(|node| &node.name).collect();
    let mut places = Vec::new();
    for (node, is_equal) in incoming.iter().zip(is_equal) {
        let must_give_way =
            !node.is_input() && (!claimed.insert(&node.name) || reserved.contains(&node.name));
        places.push(match graph.names().get(&node.name) {
            Some(old) if is_equal => Place::Same(old),
            _ if must_give_way => Place::NewUnderOtherName,
            None => Place::New,
            Some(old) => match on_clash {
                OnClash::Refuse => return Err(name_taken(&node.name)),
                OnClash::Replace => Place::Replaces(old),
                OnClash::Rename => Place::NewUnderOtherName,
            },
        });
    }
    spare_parts_in_use(graph, incoming, &mut places);
    Ok(places)
}

/// A file that merely comes along replaces a part only if all that use this part are replaced too.
fn spare_parts_in_use(graph: &Graph, incoming: &[Node], places: &mut [Place]) {
    let mut doomed: HashMap<PartId, usize> = HashMap::new();
    for (index, place) in places.iter().enumerate() {
        if let Place::Replaces(old) = *place {
            doomed.insert(old, index);
        }
    }
    let mut staying: Vec<PartId> =
        graph.live().map(|(id, _)| id).filter(|id| !doomed.contains_key(id)).collect();
    while let Some(user) = staying.pop() {
        for used in graph[user].targets() {
            if let Some(&index) = doomed.get(&used)
                && !incoming[index].is_input()
            {
                doomed.remove(&used);
                places[index] = Place::NewUnderOtherName;
                staying.push(used);
            }
        }
    }
}

/// `a/t-2.png` for `a/t.png`.
fn numbered(name: &PartName, number: usize) -> Result<PartName> {
    let ending = name.extension().map_or(0, |extension| extension.len() + 1);
    let (stem, ending) = name.as_str().split_at(name.as_str().len() - ending);
    Ok(PartName::new(&format!("{stem}-{number}{ending}"))?)
}

impl Editor {
    /// Takes in scanned files under the names that they have now. `origins` tells for each where it has lain,
    /// and may be empty. What has been taken `earlier` in the same call is never replaced.
    pub(super) fn take_in(
        &mut self,
        mut incoming: Vec<Node>,
        origins: &[String],
        on_clash: OnClash,
        earlier: &[Taken],
    ) -> Result<Vec<Taken>> {
        let mut places = find_places(self.graph(), &incoming, on_clash, earlier)?;
        for (place, has_same_bytes) in places.iter_mut().zip(same_bytes(self.graph(), &incoming)?) {
            if let Place::Replaces(old) = *place
                && has_same_bytes
            {
                *place = Place::Same(old);
            }
        }
        self.name_and_record(&mut incoming, &places, origins)?;

        let mut taken = Vec::new();
        let mut next_id = self.graph().nodes().len();
        for (node, place) in incoming.iter().zip(&places) {
            let id = match *place {
                Place::Same(old) | Place::Replaces(old) => old,
                Place::New | Place::NewUnderOtherName => {
                    next_id += 1;
                    next_id - 1
                }
            };
            taken.push(Taken {
                id,
                was_asked_for: node.is_input(),
                is_new: !matches!(place, Place::Same(_)),
            });
        }
        let mut used_before = HashSet::new();
        for (index, mut node) in incoming.into_iter().enumerate() {
            for link in &mut node.links {
                if let Link::Inside { file, .. } = link {
                    *file = taken[*file].id;
                }
            }
            if let Place::Replaces(old) = places[index] {
                used_before.extend(self.graph()[old].targets().map(|target| (old, target)));
            }
            place(self.loader().graph_mut(), node, places[index]);
        }
        self.loader().graph_mut().set_rearranged();
        let new_ids = taken.iter().filter(|file| file.is_new).map(|file| file.id).collect();
        self.link_what_was_not_at_hand(new_ids, used_before)?;
        Ok(taken)
    }

    fn name_and_record(
        &mut self,
        incoming: &mut [Node],
        places: &[Place],
        origins: &[String],
    ) -> Result<()> {
        let mut reserved = missing_names(self.graph());
        reserved.extend(incoming.iter().map(|node| node.name.clone()));
        for (index, node) in incoming.iter_mut().enumerate() {
            let mut details =
                Vec::from_iter(origins.get(index).map(|origin| format!("from {origin}")));
            if places[index] == Place::NewUnderOtherName {
                let wished = node.name.clone();
                let mut number = 2;
                while reserved.contains(&node.name)
                    || self.graph().names().get(&node.name).is_some()
                {
                    node.name = numbered(&wished, number)?;
                    number += 1;
                }
                reserved.insert(node.name.clone());
                details.push(format!("{} is another file", wished.quoted()));
            }
            match places[index] {
                Place::Same(_) => {}
                Place::Replaces(_) => {
                    self.record(ChangeKind::Replaced, &node.name, details.join("; "))
                }
                _ => self.record(ChangeKind::Added, &node.name, details.join("; ")),
            }
        }
        Ok(())
    }

    /// A file that a new document did not find where it lay may be here. That is a guess, and is told,
    /// unless the document's earlier state has used the same part.
    fn link_what_was_not_at_hand(
        &mut self,
        ids: Vec<PartId>,
        mut used_before: HashSet<(PartId, PartId)>,
    ) -> Result<()> {
        let mut found_at_origin = HashSet::new();
        for &id in &ids {
            let found = self.graph()[id].references().filter(|(_, _, link)| link.file().is_some());
            found_at_origin.extend(found.map(|(reference, ..)| (id, reference.position.offset())));
        }
        self.loader().link_all(ids.clone())?;
        // A library that is here can make references of further attributes.
        self.loader().explore()?;
        let graph = self.graph();
        let mut notices = Vec::new();
        for id in ids {
            for (reference, _, link) in
                graph[id].references().filter(|(reference, ..)| reference.kind.is_needed())
            {
                if let Some(target) = link.file()
                    && link.quirk() != Some(Quirk::Redirected)
                    && !found_at_origin.contains(&(id, reference.position.offset()))
                    && used_before.insert((id, target))
                {
                    notices.push(Notice::stand_in(&graph[id].name, &graph[target].name));
                }
            }
        }
        self.notify(notices);
        Ok(())
    }
}

fn place(graph: &mut Graph, mut node: Node, place: Place) {
    node.origin = Origin::File;
    node.scan.leave_findings_behind();
    node.role = node.role.by_content();
    match place {
        Place::New | Place::NewUnderOtherName => _ = graph.push(node),
        Place::Same(id) => {
            for (old, new) in graph[id].links.iter_mut().zip(node.links) {
                if new.file().is_some() && new.file() != old.file() {
                    *old = new;
                }
            }
        }
        Place::Replaces(id) => {
            let old = &mut graph[id];
            if node.role.is_caex() && old.role.is_caex() {
                node.role = old.role;
            }
            *old = Node {
                name: old.name.clone(),
                content_type: old.content_type.take(),
                declared: old.declared,
                ..node
            };
        }
    }
}
