//! Giving each part its role, and telling roots from libraries.

use super::{Node, Project};
use crate::names::PartId;
use crate::scan::Kind;
use crate::{Error, Result, Role};

fn has_hierarchy(node: &Node) -> bool {
    node.caex().is_some_and(|caex| caex.header.has_instance_hierarchy)
}

impl Project {
    /// Content decides, but for what only package XML can say: which documents are entry points.
    pub(crate) fn assign_roles(&mut self) {
        let (is_declared, referred) = (self.has_package_xml(), self.referred_to());
        for (node, is_referred_to) in self.nodes.iter_mut().zip(referred) {
            let is_ours =
                !is_declared || node.is_new || is_referred_to || node.declared.role().is_some();
            node.role = match node.kind {
                Some(Kind::Caex) if node.declared.by_package == Some(Role::Root) => Role::Root,
                Some(Kind::Other | Kind::OtherSchema) if !is_ours => Role::Other,
                Some(kind) => kind.role(),
                None => node.declared.role().unwrap_or(Role::Other),
            };
            let is_related =
                !is_declared || node.is_new || node.declared.by_package.is_some_and(Role::is_caex);
            node.is_entry_point = node.role.is_caex() && is_related;
        }
        if !is_declared {
            let mut roots = self.root_candidates();
            // Documents that include each other in a ring still need a way in.
            if roots.is_empty() {
                roots.extend(
                    self.live()
                        .filter(|(_, node)| has_hierarchy(node))
                        .min_by_key(|(_, node)| &node.name)
                        .map(|(id, _)| id),
                );
            }
            roots.into_iter().for_each(|id| self.nodes[id].role = Role::Root);
        }
    }

    /// The documents with an `InstanceHierarchy` that are inputs, or that no other document needs.
    pub(crate) fn root_candidates(&self) -> Vec<PartId> {
        let is_needed = self.needed_by_others();
        self.live()
            .filter(|&(id, node)| has_hierarchy(node) && (node.is_input || !is_needed[id]))
            .map(|(id, _)| id)
            .collect()
    }

    /// The one document that can be the root of a package that relates none.
    pub(crate) fn clear_root(&self) -> Option<PartId> {
        let is_needed = self.needed_by_others();
        let documents = || self.live().filter(|(_, node)| node.role.is_caex()).map(|(id, _)| id);
        let unneeded = documents().filter(|&id| !is_needed[id]).collect();
        let candidates = [self.root_candidates(), unneeded, documents().collect()]
            .into_iter()
            .find(|candidates| !candidates.is_empty())?;
        if let [only] = candidates[..] { Some(only) } else { None }
    }

    pub(crate) fn needed_by_others(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.nodes.len()];
        self.live()
            .flat_map(|(id, node)| node.needs().filter(move |&needed| needed != id))
            .for_each(|needed| is_needed[needed] = true);
        is_needed
    }

    /// Gives a part the role that the user asks for, if its content allows.
    pub(crate) fn cast(&mut self, id: PartId, role: Role) -> Result<()> {
        let node = &mut self.nodes[id];
        if let Some(kind) = node.kind.filter(|kind| role != Role::Other && !kind.fits(role)) {
            return Err(Error::Usage(format!(
                "`{}` cannot have the role {role}: it is {}",
                node.name,
                kind.describe()
            )));
        }
        (node.role, node.is_entry_point, node.is_new) = (role, role.is_caex(), true);
        Ok(())
    }
}
