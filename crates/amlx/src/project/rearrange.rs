//! Removing, renaming and merging parts. Links keep their targets, and the plan rewrites the text to match.

use std::collections::HashMap;

use super::{Node, Project};
use crate::names::PartId;
use crate::resolve::Link;
use crate::{PartName, Result, Role};

impl Project {
    pub(crate) fn remove(&mut self, id: PartId) {
        self.names.remove(&self.nodes[id].name, id);
        self.nodes[id].is_removed = true;
    }

    /// Removes parts, and lets their successors take over what referred to them, and their being a root.
    pub(crate) fn supersede(&mut self, successors: &HashMap<PartId, PartId>) -> Result<()> {
        for link in self.nodes.iter_mut().flat_map(|node| &mut node.links) {
            if let Link::Inside { file, .. } = link {
                *file = successors.get(file).copied().unwrap_or(*file);
            }
        }
        for (&id, &successor) in successors {
            self.remove(id);
            if self.nodes[id].role == Role::Root && self.nodes[successor].role.is_caex() {
                self.cast(successor, Role::Root)?;
            }
        }
        Ok(())
    }

    /// Renames parts all at once, so that one may take a name that another gives up.
    pub(crate) fn rename(&mut self, renames: &[(PartId, PartName)]) {
        renames.iter().for_each(|(id, _)| self.names.remove(&self.nodes[*id].name, *id));
        for (id, name) in renames {
            let node = &mut self.nodes[*id];
            let former = std::mem::replace(&mut node.name, name.clone());
            node.former_name.get_or_insert(former);
            self.names.insert(name, *id);
        }
        self.is_rearranged |= !renames.is_empty();
    }

    /// The parts within a folder, such as `/a/`, with the names they would have in the folder `to`.
    pub(crate) fn moved_folder(&self, from: &str, to: &str) -> Vec<(PartId, PartName)> {
        self.live().filter_map(|(id, node)| Some((id, moved(&node.name, from, to)?))).collect()
    }

    /// Lets the files that a folder lacks move along with it.
    pub(crate) fn move_missing(&mut self, from: &str, to: &str) {
        for link in self.nodes.iter_mut().flat_map(|node| &mut node.links) {
            if let Link::Missing { expected: Some(name) } = link
                && let Some(new) = moved(name, from, to)
            {
                *name = new;
            }
        }
    }

    /// Resolves again what did not lead to a part.
    pub(crate) fn relink(&mut self) -> Result<()> {
        self.link_all(0..self.nodes.len())
    }

    /// Takes over scanned parts under the names that they have now. One whose name is taken replaces
    /// that part, unless `keeps` says that the part stays. Gives the ids that they get.
    pub(crate) fn merge(&mut self, incoming: Vec<Node>, keeps: &[bool]) -> Vec<PartId> {
        let mut fresh = self.nodes.len()..;
        let ids: Vec<PartId> = incoming
            .iter()
            .filter_map(|node| self.names.get(&node.name).or_else(|| fresh.next()))
            .collect();
        for ((mut node, &id), _) in
            incoming.into_iter().zip(&ids).zip(keeps).filter(|(_, keeps)| !**keeps)
        {
            for link in &mut node.links {
                if let Link::Inside { file, .. } = link {
                    *file = ids[*file];
                }
            }
            match self.nodes.get_mut(id) {
                Some(old) => {
                    let role = if node.role.is_caex() && old.role.is_caex() {
                        old.role
                    } else {
                        node.role
                    };
                    *old = Node {
                        name: old.name.clone(),
                        content_type: old.content_type.take(),
                        declared: old.declared,
                        role,
                        ..node
                    };
                }
                None => {
                    self.names.insert(&node.name, id);
                    self.nodes.push(node);
                }
            }
        }
        self.is_rearranged = true;
        ids
    }
}

fn moved(name: &PartName, from: &str, to: &str) -> Option<PartName> {
    let (start, rest) = name.as_str().split_at_checked(from.len())?;
    start.eq_ignore_ascii_case(from).then(|| PartName::new(&format!("{to}{rest}")).ok())?
}
