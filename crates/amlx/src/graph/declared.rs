//! What package XML says about the roles of parts.

use foldhash::{HashMap, HashMapExt};
use opc::Package;

use crate::model::uafx::EMBEDDED_DESCRIPTOR;
use crate::{PartName, Role};

/// How a part is related. Where relationships disagree, the role listed first in [`Role`] counts.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Declared {
    /// Under any type, AutomationML's or not.
    pub is_related: bool,
    pub is_embedded_descriptor: bool,
    pub by_package: Option<Role>,
    pub by_parts: Option<Role>,
}

impl Declared {
    /// Only the package can make a root.
    pub fn role(self) -> Option<Role> {
        self.by_package.or(self.by_parts.map(Role::by_content))
    }
}

pub(crate) fn declared_roles(package: &Package) -> HashMap<&PartName, Declared> {
    let mut all: HashMap<&PartName, Declared> = HashMap::with_capacity(package.parts().len());
    let has_source = |(source, _): &(Option<&PartName>, _)| {
        source.is_none_or(|name| package.part(name).is_some())
    };
    for (source, relationship) in package.all_relationships().filter(has_source) {
        let Some(target) = relationship.target_part() else { continue };
        let declared = all.entry(target).or_default();
        let slot = if source.is_none() { &mut declared.by_package } else { &mut declared.by_parts };
        *slot = slot
            .iter()
            .copied()
            .chain(Role::from_relationship_type(relationship.relationship_type()))
            .min();
        declared.is_related = true;
        declared.is_embedded_descriptor |= relationship.relationship_type() == EMBEDDED_DESCRIPTOR;
    }
    all
}

/// False for a plain ZIP archive, in which only the references tell what is what.
pub(crate) fn has_package_xml(package: &Package) -> bool {
    package.content_types_item().is_some() || package.relationships_part(None).is_some()
}
