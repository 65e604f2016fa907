//! Taking files from another place into a graph, so that every reference on both sides still leads to the same bytes.
//!
//! The references of the incoming files were resolved in the place that they come from. The files that
//! are marked as inputs were asked for. The other files are their dependencies.

use std::collections::{HashMap, HashSet};

use opc::uri::{resolve_path, scheme};

use super::possible_references::possible_targets;
use super::{Editor, name_taken};
use crate::graph::{Graph, Node, Origin};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Quirk};
use crate::{ChangeKind, Notice, PartName, Result, Role};

/// What becomes of a file whose name is that of a part with other content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnClash {
    Refuse,
    /// The file replaces the part. But a dependency gets another name if a part that stays uses the old part.
    Replace,
    /// The file gets another name. A dependency also avoids the names of missing parts.
    Rename,
}

/// Where an incoming file goes in the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    /// This part has the same bytes already.
    Same(PartId),
    Replaces(PartId),
    New,
    NewUnderOtherName,
}

/// What has become of one incoming file.
pub(super) struct TakenFile {
    pub id: PartId,
    pub was_asked_for: bool,
    /// False if a part had these bytes already.
    pub is_new: bool,
}

/// Gives the inputs their new names. Their dependencies keep their places relative to them, unless that is above the root.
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

/// Says for each incoming file whether it equals the part of its name: the bytes are the same, and all
/// references lead to equal files.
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
    // A file that differs makes the files that refer to it differ too, so this repeats until nothing changes.
    loop {
        let mut differing = Vec::new();
        for (index, node) in incoming.iter().enumerate() {
            if !is_equal[index] {
                continue;
            }
            let Some(old) = holder(index) else { continue };
            let mut links = node.links.iter().enumerate();
            if !links.all(|(value, link)| leads_alike(link, graph[old].links.get(value), &is_equal))
            {
                differing.push(index);
            }
        }
        if differing.is_empty() {
            return Ok(is_equal);
        }
        for index in differing {
            is_equal[index] = false;
        }
    }
}

/// Says for each incoming file whether the part of its name has the same bytes.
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

/// Returns the names of the missing parts that references or relationships ask for.
fn missing_names(graph: &Graph) -> HashSet<PartName> {
    let links = graph.live().flat_map(|(_, node)| node.needed_links());
    links.filter_map(Link::expected).chain(graph.dangling_targets().flatten()).cloned().collect()
}

/// Decides where each incoming file goes.
fn find_places(
    graph: &Graph,
    incoming: &[Node],
    on_clash: OnClash,
    earlier: &[TakenFile],
) -> Result<Vec<Placement>> {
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
        let holder = graph.names().get(&node.name);
        let place = if is_equal && let Some(old) = holder {
            Placement::Same(old)
        } else if must_give_way {
            Placement::NewUnderOtherName
        } else if let Some(old) = holder {
            match on_clash {
                OnClash::Refuse => return Err(name_taken(&node.name)),
                OnClash::Replace => Placement::Replaces(old),
                OnClash::Rename => Placement::NewUnderOtherName,
            }
        } else {
            Placement::New
        };
        places.push(place);
    }
    spare_parts_in_use(graph, incoming, &mut places);
    // A part need not be replaced with the same bytes. Only its links change.
    for (place, has_same_bytes) in places.iter_mut().zip(same_bytes(graph, incoming)?) {
        if let Placement::Replaces(old) = *place
            && has_same_bytes
        {
            *place = Placement::Same(old);
        }
    }
    Ok(places)
}

/// Lets a dependency replace a part only if all parts that use this part are replaced too. The package
/// itself uses each root.
fn spare_parts_in_use(graph: &Graph, incoming: &[Node], places: &mut [Placement]) {
    let mut doomed: HashMap<PartId, usize> = HashMap::new();
    for (index, place) in places.iter_mut().enumerate() {
        let Placement::Replaces(old) = *place else { continue };
        if graph[old].role == Role::Root && !incoming[index].is_input() {
            *place = Placement::NewUnderOtherName;
        } else {
            doomed.insert(old, index);
        }
    }
    let mut staying: Vec<PartId> =
        graph.live().map(|(id, _)| id).filter(|id| !doomed.contains_key(id)).collect();
    while let Some(user) = staying.pop() {
        for used in graph[user].targets().chain(possible_targets(graph, &graph[user])) {
            if let Some(&index) = doomed.get(&used)
                && !incoming[index].is_input()
            {
                doomed.remove(&used);
                places[index] = Placement::NewUnderOtherName;
                staying.push(used);
            }
        }
    }
}

/// Numbers a name: returns `a/t-2.png` for `a/t.png`.
fn numbered(name: &PartName, number: usize) -> Result<PartName> {
    let ending = name.extension().map_or(0, |extension| extension.len() + 1);
    let (stem, ending) = name.as_str().split_at(name.as_str().len() - ending);
    Ok(PartName::new(&format!("{stem}-{number}{ending}"))?)
}

impl Editor {
    /// Takes in scanned files under the names that they have now.
    ///
    /// `origins` says where each file comes from, and may be empty. A file that the same call has taken
    /// `earlier` is never replaced.
    pub(super) fn take_in(
        &mut self,
        mut incoming: Vec<Node>,
        origins: &[String],
        on_clash: OnClash,
        earlier: &[TakenFile],
    ) -> Result<Vec<TakenFile>> {
        let places = find_places(self.graph(), &incoming, on_clash, earlier)?;
        self.name_and_record(&mut incoming, &places, origins)?;

        let mut taken = Vec::new();
        let mut next_id = self.graph().nodes().len();
        for (node, place) in incoming.iter().zip(&places) {
            let id = match *place {
                Placement::Same(old) | Placement::Replaces(old) => old,
                Placement::New | Placement::NewUnderOtherName => {
                    next_id += 1;
                    next_id - 1
                }
            };
            taken.push(TakenFile {
                id,
                was_asked_for: node.is_input(),
                is_new: !matches!(place, Placement::Same(_)),
            });
        }
        let mut used_before = HashSet::new();
        for (index, mut node) in incoming.into_iter().enumerate() {
            for link in &mut node.links {
                if let Link::Inside { file, .. } = link {
                    *file = taken[*file].id;
                }
            }
            if let Placement::Replaces(old) = places[index] {
                used_before.extend(self.graph()[old].targets().map(|target| (old, target)));
            }
            place(self.loader().graph_mut(), node, places[index]);
        }
        self.loader().graph_mut().set_rearranged();
        let new_ids = taken.iter().filter(|file| file.is_new).map(|file| file.id).collect();
        self.link_what_was_not_at_hand(new_ids, used_before)?;
        Ok(taken)
    }

    /// Finds a free name for each file that needs another name, and records the changes.
    fn name_and_record(
        &mut self,
        incoming: &mut [Node],
        places: &[Placement],
        origins: &[String],
    ) -> Result<()> {
        let mut reserved = missing_names(self.graph());
        reserved.extend(incoming.iter().map(|node| node.name.clone()));
        for (index, node) in incoming.iter_mut().enumerate() {
            let mut details = Vec::new();
            if let Some(origin) = origins.get(index) {
                details.push(format!("from {origin}"));
            }
            if places[index] == Placement::NewUnderOtherName {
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
                Placement::Same(_) => {}
                Placement::Replaces(_) => {
                    self.record(ChangeKind::Replaced, &node.name, details.join("; "))
                }
                _ => self.record(ChangeKind::Added, &node.name, details.join("; ")),
            }
        }
        Ok(())
    }

    /// Links the references of new documents that found no file in the place that they come from.
    ///
    /// A part of that name may be here. That is a guess, so the user gets a notice, unless the earlier
    /// version of the document has used the same part.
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
            for (reference, value, link) in
                graph[id].references().filter(|(reference, ..)| reference.kind.means_own_file())
            {
                // A map says where a URL or an absolute path leads, wherever the document has come from.
                let is_absolute = scheme(value).is_some() || value.starts_with(['/', '\\']);
                let is_mapped_for_sure = is_absolute && link.quirk() == Some(Quirk::Redirected);
                if let Some(target) = link.file()
                    && !is_mapped_for_sure
                    && !found_at_origin.contains(&(id, reference.position.offset()))
                    && used_before.insert((id, target))
                {
                    notices.push(Notice::substitute(&graph[id].name, &graph[target].name));
                }
            }
        }
        self.notify(notices);
        Ok(())
    }
}

/// Puts one incoming file into the graph.
fn place(graph: &mut Graph, mut node: Node, place: Placement) {
    node.origin = Origin::File;
    node.scan.leave_findings_behind();
    node.role = node.role.by_content();
    match place {
        Placement::New | Placement::NewUnderOtherName => _ = graph.push(node),
        Placement::Same(id) => {
            for (old, new) in graph[id].links.iter_mut().zip(node.links) {
                if new.file().is_some() && new.file() != old.file() {
                    *old = new;
                }
            }
        }
        Placement::Replaces(id) => {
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
