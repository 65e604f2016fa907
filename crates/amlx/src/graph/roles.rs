//! Giving each part its role, and telling roots from libraries.

use opc::Relationship;

use super::{EditState, Graph, Node, PackageKind};
use crate::naming::names::PartId;
use crate::scan::Kind;
use crate::{Error, Result, Role};

fn has_hierarchy(node: &Node) -> bool {
    node.caex().is_some_and(|caex| caex.header.has_instance_hierarchy)
}

/// Returns the role of a part. `belongs_to_model` says whether anything shows that AutomationML uses the part.
fn role_of(node: &Node, belongs_to_model: bool) -> Role {
    match node.kind() {
        Some(Kind::Caex) if node.declared.by_package == Some(Role::Root) => Role::Root,
        Some(Kind::Other | Kind::PrivateKey | Kind::OtherSchema | Kind::Placeholder(_))
            if !belongs_to_model =>
        {
            Role::Other
        }
        Some(kind) => kind.role(),
        None => node.declared.role().unwrap_or(Role::Other),
    }
}

impl Graph {
    /// Gives each part its role. The content decides, except that only package XML can say which
    /// documents are entry points.
    pub(crate) fn assign_roles(&mut self) {
        self.kind = match self.package() {
            Some(package) => PackageKind::of(package, &self.nodes, &self.names),
            None => PackageKind::Plain,
        };
        let is_foreign = self.is_foreign();
        let has_package_xml = self.has_package_xml();
        let referred_to = self.referred_to();
        for (node, is_referred_to) in self.nodes.iter_mut().zip(referred_to) {
            let is_undeclared = !has_package_xml || node.is_new();
            node.role =
                role_of(node, is_undeclared || is_referred_to || node.declared.role().is_some());
            let is_related = is_undeclared || node.declared.by_package.is_some_and(Role::is_caex);
            node.is_entry_point = node.role.is_caex() && is_related && !is_foreign;
        }
        if !has_package_xml {
            self.choose_roots();
        }
    }

    /// Makes roots of the top documents, where no package XML names the roots.
    fn choose_roots(&mut self) {
        let mut roots = self.root_candidates();
        // Documents that include each other in a cycle still need one root.
        if roots.is_empty() {
            let with_hierarchy = self.live().filter(|(_, node)| has_hierarchy(node));
            if let Some((first, _)) = with_hierarchy.min_by_key(|(_, node)| &node.name) {
                roots.push(first);
            }
        }
        for id in roots {
            self.nodes[id].role = Role::Root;
        }
    }

    /// Returns the documents with an `InstanceHierarchy` that are inputs, or that no other document needs.
    pub(crate) fn root_candidates(&self) -> Vec<PartId> {
        let is_needed = self.needed_by_others();
        self.live()
            .filter(|&(id, node)| has_hierarchy(node) && (node.is_input() || !is_needed[id]))
            .map(|(id, _)| id)
            .collect()
    }

    /// Returns the only document that can be the root of a package that has no root.
    ///
    /// A declared library is no candidate: if the root is lost, that would hide the loss.
    pub(crate) fn only_possible_root(&self) -> Option<PartId> {
        if self.is_foreign() {
            return None;
        }
        let is_needed = self.needed_by_others();
        // The best candidates are needed by no other document, and have an instance hierarchy.
        let rank = |id: PartId| match (is_needed[id], has_hierarchy(&self.nodes[id])) {
            (false, true) => 0,
            (false, false) => 1,
            (true, _) => 2,
        };
        let mut candidates = Vec::new();
        for (id, node) in self.live() {
            if node.role.is_caex() && node.declared.role() != Some(Role::Library) {
                candidates.push(id);
            }
        }
        let best_rank = candidates.iter().map(|&id| rank(id)).min()?;
        candidates.retain(|&id| rank(id) == best_rank);
        match candidates[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    pub(crate) fn has_root(&self) -> bool {
        self.live().any(|(_, node)| node.role == Role::Root)
    }

    /// Whether a dangling relationship names a root that no other document can replace.
    pub(crate) fn is_lost_root(&self, source: Option<PartId>, dangling: &Relationship) -> bool {
        let means_root =
            source.is_none() && Role::meant_by(dangling.relationship_type()) == Some(Role::Root);
        means_root
            && dangling.target_part().is_some_and(|name| self.names.get(name).is_none())
            && !self.has_root()
            && self.only_possible_root().is_none()
    }

    /// Gives a part the role that the user asks for, if its content allows.
    pub(crate) fn set_role(&mut self, id: PartId, role: Role) -> Result<()> {
        let node = &mut self.nodes[id];
        if role != Role::Other
            && let Some(kind) = node.kind()
            && !kind.fits(role)
        {
            return Err(Error::Usage(format!(
                "{} cannot have the role {role}: it is {}",
                node.name.quoted(),
                kind.describe()
            )));
        }
        node.role = role;
        node.is_entry_point = role.is_caex();
        node.state = EditState::RoleAssigned;
        // By naming an entry point, the user asks to make a container of a package of another format.
        if role.is_caex() && self.is_foreign() {
            self.kind = PackageKind::Container;
        }
        Ok(())
    }
}
