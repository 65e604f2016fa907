//! Whether two class paths name one class.

use std::collections::HashMap;

use crate::graph::Graph;
use crate::graph::classes::Scope;
use crate::naming::names::PartId;
use crate::plant::{Element, ElementKind};
use crate::scan::caex::ClassKind;

pub(super) const CLASS_PATH_KEYS: [&str; 5] = [
    "RefBaseClassPath",
    "RefBaseSystemUnitPath",
    "RefAttributeType",
    "RefBaseRoleClassPath",
    "RefRoleClassPath",
];

/// One document on the old side and on the new one.
pub(in crate::diff) struct ClassPaths<'a> {
    graphs: [&'a Graph; 2],
    scopes: [Option<Scope<'a>>; 2],
    /// The new part for each old one.
    partners: &'a HashMap<PartId, PartId>,
}

impl<'a> ClassPaths<'a> {
    pub fn new(
        graphs: [&'a Graph; 2],
        documents: [PartId; 2],
        partners: &'a HashMap<PartId, PartId>,
    ) -> Self {
        let scopes = [0, 1].map(|side| Scope::of(graphs[side], documents[side]));
        Self { graphs, scopes, partners }
    }

    pub(super) fn name_one_class(&self, users: [Element; 2], paths: [&str; 2]) -> bool {
        match [0, 1].map(|side| self.resolve(side, users[side], paths[side].trim())) {
            [Some((old_part, old_names)), Some((new_part, new_names))] => {
                self.partners.get(&old_part) == Some(&new_part) && old_names == new_names
            }
            _ => false,
        }
    }

    /// The class's document, and the names from it up to its library.
    fn resolve(&self, side: usize, user: Element, path: &str) -> Option<(PartId, Vec<&'a str>)> {
        let scope = self.scopes[side].as_ref()?;
        let kind = match (user.kind(), user.tag_name()) {
            (ElementKind::Class(kind), _) => kind,
            (ElementKind::InternalElement, _) => ClassKind::SystemUnit,
            (ElementKind::Interface, _) => ClassKind::Interface,
            (ElementKind::Attribute, _) => ClassKind::AttributeType,
            (_, "RoleRequirements" | "SupportedRoleClass") => ClassKind::Role,
            _ => return None,
        };
        let mut around = None;
        let is_bare_name = !path.contains('/') || (path.starts_with('[') && !path.contains("]/"));
        if is_bare_name && user.kind() == ElementKind::Class(kind) {
            let above: Vec<Element> = user.ancestors().filter(|element| element.id > 0).collect();
            for element in above.into_iter().rev() {
                around = Some(scope.caex.classes.child(kind, around, element.name())?);
            }
        }
        let (part, class) = scope.resolve_path(kind, path, around).ok()??;
        let classes = &self.graphs[side][part].caex()?.classes;
        let upwards = std::iter::successors(Some(class), |&class| classes.get(class).parent);
        Some((part, upwards.map(|class| classes.name(class)).collect()))
    }
}
