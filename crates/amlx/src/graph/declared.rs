//! What package XML says about the roles of parts.

use foldhash::{HashMap, HashMapExt};
use opc::Package;

use crate::model::uafx::EMBEDDED_DESCRIPTOR;
use crate::{PartName, Role};

/// How a part is related. Where relationships disagree, the role listed first in [`Role`] counts.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Declared {
    /// Whether any relationship leads to the part, of an AutomationML type or not.
    pub is_related: bool,
    pub is_embedded_descriptor: bool,
    /// The role under which the package relates the part.
    pub by_package: Option<Role>,
    /// The role under which other parts relate the part.
    pub by_parts: Option<Role>,
}

impl Declared {
    /// Returns the role that the relationships give. Only the package can make a part a root.
    pub fn role(self) -> Option<Role> {
        self.by_package.or(self.by_parts.map(Role::by_content))
    }
}

/// Collects how each Target is related. The relationships of a missing source do not count.
pub(crate) fn declared_roles(package: &Package) -> HashMap<&PartName, Declared> {
    let mut by_target: HashMap<&PartName, Declared> = HashMap::with_capacity(package.parts().len());
    for (source, relationship) in package.all_relationships() {
        if source.is_some_and(|name| package.part(name).is_none()) {
            continue;
        }
        let Some(target) = relationship.target_part() else { continue };
        let declared = by_target.entry(target).or_default();
        declared.is_related = true;
        declared.is_embedded_descriptor |= relationship.relationship_type() == EMBEDDED_DESCRIPTOR;
        let slot = if source.is_none() { &mut declared.by_package } else { &mut declared.by_parts };
        if let Some(role) = Role::from_relationship_type(relationship.relationship_type())
            && slot.is_none_or(|earlier| role < earlier)
        {
            *slot = Some(role);
        }
    }
    by_target
}

/// Whether the package has package XML. In a plain ZIP archive, only content and references give the roles.
pub(crate) fn has_package_xml(package: &Package) -> bool {
    package.content_types_item().is_some() || package.relationships_part(None).is_some()
}
