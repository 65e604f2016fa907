//! Giving each part its role, and telling roots from libraries.

use opc::Relationship;

use super::{EditState, Graph, Node, PackageKind};
use crate::naming::names::PartId;
use crate::scan::Kind;
use crate::{Error, Result, Role};

fn has_hierarchy(node: &Node) -> bool {
    node.caex().is_some_and(|caex| caex.header.has_instance_hierarchy)
}

impl Graph {
    /// Content decides, but for what only package XML can say: which documents are entry points.
    pub(crate) fn assign_roles(&mut self) {
        self.kind = self.package().map_or(PackageKind::Plain, |package| {
            PackageKind::of(package, &self.nodes, &self.names)
        });
        let is_foreign = self.is_foreign();
        let (is_declared, referred) = (self.has_package_xml(), self.referred_to());
        for (node, is_referred_to) in self.nodes.iter_mut().zip(referred) {
            let is_ours =
                !is_declared || node.is_new() || is_referred_to || node.declared.role().is_some();
            node.role =
                match node.kind() {
                    Some(Kind::Caex) if node.declared.by_package == Some(Role::Root) => Role::Root,
                    Some(
                        Kind::Other | Kind::PrivateKey | Kind::OtherSchema | Kind::Placeholder(_),
                    ) if !is_ours => Role::Other,
                    Some(kind) => kind.role(),
                    None => node.declared.role().unwrap_or(Role::Other),
                };
            let is_related = !is_declared
                || node.is_new()
                || node.declared.by_package.is_some_and(Role::is_caex);
            node.is_entry_point = node.role.is_caex() && is_related && !is_foreign;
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
            .filter(|&(id, node)| has_hierarchy(node) && (node.is_input() || !is_needed[id]))
            .map(|(id, _)| id)
            .collect()
    }

    /// The one document that can be the root of a package that has none. A declared library is
    /// none: where the root is lost, that would hide the loss.
    pub(crate) fn clear_root(&self) -> Option<PartId> {
        if self.is_foreign() {
            return None;
        }
        let is_needed = self.needed_by_others();
        let documents = || {
            self.live().filter(|(_, node)| {
                node.role.is_caex() && node.declared.role() != Some(Role::Library)
            })
        };
        let those = |keep: &dyn Fn(PartId, &Node) -> bool| {
            documents().filter(|&(id, node)| keep(id, node)).map(|(id, _)| id).collect::<Vec<_>>()
        };
        let ranks = [
            those(&|id, node| !is_needed[id] && has_hierarchy(node)),
            those(&|id, _| !is_needed[id]),
            those(&|_, _| true),
        ];
        if let [only] = ranks.into_iter().find(|candidates| !candidates.is_empty())?[..] {
            Some(only)
        } else {
            None
        }
    }

    pub(crate) fn has_root(&self) -> bool {
        self.live().any(|(_, node)| node.role == Role::Root)
    }

    /// Whether a relationship that leads nowhere is to a root that nothing can stand in for.
    pub(crate) fn is_lost_root(&self, source: Option<PartId>, dangling: &Relationship) -> bool {
        let means_root =
            source.is_none() && Role::meant_by(dangling.relationship_type()) == Some(Role::Root);
        means_root
            && dangling.target_part().is_some_and(|name| self.names.get(name).is_none())
            && !self.has_root()
            && self.clear_root().is_none()
    }

    /// Gives a part the role that the user asks for, if its content allows.
    pub(crate) fn set_role(&mut self, id: PartId, role: Role) -> Result<()> {
        let node = &mut self.nodes[id];
        if let Some(kind) = node.kind().filter(|kind| role != Role::Other && !kind.fits(role)) {
            return Err(Error::Usage(format!(
                "{} cannot have the role {role}: it is {}",
                node.name.quoted(),
                kind.describe()
            )));
        }
        node.role = role;
        node.is_entry_point = role.is_caex();
        node.state = EditState::RoleAssigned;
        // Naming an entry point is how a user asks for another format to become a container.
        if role.is_caex() && self.is_foreign() {
            self.kind = PackageKind::Container;
        }
        Ok(())
    }
}
