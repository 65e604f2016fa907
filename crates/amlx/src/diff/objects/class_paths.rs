//! Decides whether an old and a new class path name the same class.

use std::collections::HashMap;

use crate::diff::sides::{Side, Sides};
use crate::graph::Graph;
use crate::graph::classes::Scope;
use crate::naming::names::PartId;
use crate::plant::{Element, ElementKind};
use crate::scan::caex::ClassKind;

/// Resolves the class paths of one document, on the old side and on the new side.
pub(in crate::diff) struct ClassPaths<'a> {
    graphs: Sides<&'a Graph>,
    scopes: Sides<Option<Scope<'a>>>,
    /// The new part for each old one.
    partners: &'a HashMap<PartId, PartId>,
}

impl<'a> ClassPaths<'a> {
    pub fn new(
        graphs: Sides<&'a Graph>,
        documents: Sides<PartId>,
        partners: &'a HashMap<PartId, PartId>,
    ) -> Self {
        let scopes = Sides::from_fn(|side| Scope::of(graphs[side], documents[side]));
        Self { graphs, scopes, partners }
    }

    /// Returns whether the two paths name the same class. `users` are the elements that have
    /// the paths.
    pub(super) fn name_same_class(&self, users: Sides<Element>, paths: Sides<&str>) -> bool {
        let resolve = |side| self.resolve(side, users[side], paths[side].trim());
        let Some((old_part, old_names)) = resolve(Side::Old) else { return false };
        let Some((new_part, new_names)) = resolve(Side::New) else { return false };
        self.partners.get(&old_part) == Some(&new_part) && old_names == new_names
    }

    /// Returns the document of the class that `path` names, and the names from that class up to its
    /// library.
    fn resolve(&self, side: Side, user: Element, path: &str) -> Option<(PartId, Vec<&'a str>)> {
        let scope = self.scopes[side].as_ref()?;
        let kind = match (user.kind(), user.tag_name()) {
            (ElementKind::Class(kind), _) => kind,
            (ElementKind::InternalElement, _) => ClassKind::SystemUnit,
            (ElementKind::Interface, _) => ClassKind::Interface,
            (ElementKind::Attribute, _) => ClassKind::AttributeType,
            (_, "RoleRequirements" | "SupportedRoleClass") => ClassKind::Role,
            _ => return None,
        };
        // The base class of a class may be a bare name, which is looked up from the enclosing
        // class.
        let mut enclosing_class = None;
        let is_bare_name = !path.contains('/') || (path.starts_with('[') && !path.contains("]/"));
        if is_bare_name && user.kind() == ElementKind::Class(kind) {
            let ancestors: Vec<Element> =
                user.ancestors().filter(|element| element.id > 0).collect();
            for element in ancestors.into_iter().rev() {
                enclosing_class =
                    Some(scope.caex.classes.child(kind, enclosing_class, element.name())?);
            }
        }
        let (part, class) = scope.resolve_path(kind, path, enclosing_class).ok()??;
        let classes = &self.graphs[side][part].caex()?.classes;
        let upwards = std::iter::successors(Some(class), |&class| classes.get(class).parent);
        Some((part, upwards.map(|class| classes.name(class)).collect()))
    }
}
