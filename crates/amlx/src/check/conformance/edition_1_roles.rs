//! The rules of Edition 1 for elements with a standard role, and for elements with several roles
//! (clause 8).

use amlx_text::quoted;

use super::{ConformanceChecker, quoted_name, role_elements, rules};
use crate::graph::classes::segments;
use crate::plant::{Element, ElementKind, End, PlantElement};

/// Returns the last name in the class path of a role.
fn role_name(role: PlantElement<'_>) -> Option<&str> {
    segments(role.element.class_path().unwrap_or_default()).pop()
}

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_port(&mut self, port: PlantElement<'a>) {
        if !self.has_own_role(port, "Port") {
            return;
        }
        for child in
            port.element.objects().filter(|child| child.kind() == ElementKind::InternalElement)
        {
            self.report(
                rules::PORT,
                port.beside(child),
                format!("a port has the child {}", quoted_name(child)),
            );
        }
        if !self.may_have_interface(port, "PortConnector") {
            self.report(rules::PORT, port, "a port has no `PortConnector` interface");
        }
    }

    pub(super) fn check_facet_name(&mut self, facet: PlantElement<'a>) {
        if !self.has_own_role(facet, "Facet") {
            return;
        }
        let Some(owner) = facet.element.owner() else { return };
        let is_namesake = |other: Element| {
            other.id != facet.element.id
                && other.kind() == ElementKind::InternalElement
                && other.name() == facet.element.name()
        };
        if owner.objects().any(is_namesake) {
            self.report(
                rules::FACET,
                facet,
                format!(
                    "the facet {} has the same name as a sibling element",
                    quoted_name(facet.element)
                ),
            );
        }
    }

    pub(super) fn check_property_set(&mut self, set: PlantElement<'a>) {
        if !self.has_own_role(set, "PropertySet") {
            return;
        }
        for child in set.element.children() {
            if matches!(
                child.kind(),
                ElementKind::Attribute | ElementKind::Interface | ElementKind::InternalElement
            ) {
                let message = format!(
                    "a property set has the {} {} of its own",
                    child.kind().noun(),
                    quoted_name(child)
                );
                self.report(rules::PROPERTY_SET, set.beside(child), message);
            }
        }
        self.check_attribute_mappings(set);
    }

    /// Checks that each mapping of a property set names an attribute of the parent and an attribute
    /// of the role.
    fn check_attribute_mappings(&mut self, set: PlantElement<'a>) {
        let Some(parent) = set.element.owner().map(|owner| set.beside(owner)) else { return };
        let details = set.element.walk(|element| element.kind() == ElementKind::Other);
        for mapping in details.filter(|element| element.tag_name() == "AttributeNameMapping") {
            let mut faults = Vec::new();
            let name_in_parent = mapping.field("SystemUnitAttributeName").unwrap_or_default();
            if !self.may_have_member(parent, ElementKind::Attribute, name_in_parent) {
                faults.push((name_in_parent, "its parent"));
            }
            let name_in_role = mapping.field("RoleAttributeName").unwrap_or_default();
            let mut roles = role_elements(set.element).peekable();
            if roles.peek().is_some()
                && !roles.any(|role| {
                    self.may_have_member(set.beside(role), ElementKind::Attribute, name_in_role)
                })
            {
                faults.push((name_in_role, "its role"));
            }
            for (name, whose) in faults {
                let message = format!(
                    "a property set maps {}, which is not an attribute of {whose}",
                    quoted(name)
                );
                self.report(rules::PROPERTY_SET, set.beside(mapping), message);
            }
        }
    }

    /// Checks the required attributes and interfaces of an element with several roles. A name
    /// in the form `Role.Name` says which role requires them.
    pub(super) fn check_role_prefixes(&mut self, element: PlantElement<'a>) {
        let roles: Vec<PlantElement> =
            role_elements(element.element).map(|role| element.beside(role)).collect();
        if roles.iter().all(|&role| role_name(role) == role_name(roles[0])) {
            return;
        }
        for requirements in element.element.children() {
            if requirements.tag_name() != "RoleRequirements" {
                continue;
            }
            for required in requirements.children() {
                if matches!(required.kind(), ElementKind::Attribute | ElementKind::Interface)
                    && let Some(fault) =
                        self.prefix_fault(required, element.beside(requirements), &roles)
                {
                    let message = format!(
                        "the required {} {} {fault}",
                        required.kind().noun(),
                        quoted_name(required)
                    );
                    self.report(rules::ROLE_PREFIX, element.beside(required), message);
                }
            }
        }
    }

    /// Returns what is wrong with the name of an attribute or interface within `requirements`.
    fn prefix_fault(
        &self,
        required: Element<'a>,
        requirements: PlantElement<'a>,
        roles: &[PlantElement<'a>],
    ) -> Option<&'static str> {
        let kind = required.kind();
        let name = required.name();
        for &role in roles {
            if let Some(prefix) = role_name(role)
                && let Some(after_prefix) = name.strip_prefix(prefix)
                && let Some(member) = after_prefix.strip_prefix('.')
            {
                if self.may_have_member(role, kind, member) {
                    return None;
                }
                return Some("does not exist in the role that its prefix names");
            }
        }
        let has_main_role = requirements.element.class_path().is_some();
        if has_main_role && self.may_have_member(requirements, kind, name) {
            return None;
        }
        if roles.iter().any(|&role| self.has_member(role, kind, name)) {
            return Some(
                "does not belong to the main role, so it needs the name of its role as a prefix",
            );
        }
        None
    }

    /// Returns whether `holder` has an attribute or interface with this name, itself or through its
    /// class. If `holder` only names a role, then only the role class counts.
    fn has_member(&self, holder: PlantElement<'a>, kind: ElementKind, name: &str) -> bool {
        let mut holders = self.plant.lineage(holder).bases;
        if holder.element.kind().is_object() {
            holders.push(holder);
        }
        holders.iter().any(|holder| {
            holder.element.children().any(|child| child.kind() == kind && child.name() == name)
        })
    }

    /// Like [`has_member`](Self::has_member), but also true if the answer depends on a library that
    /// is not available.
    fn may_have_member(&self, holder: PlantElement<'a>, kind: ElementKind, name: &str) -> bool {
        let lineage = self.plant.lineage(holder);
        let is_all_known = match lineage.end {
            End::Top => true,
            // The standard's base roles add nothing that a model maps or requires.
            End::Unresolved(path) => ["AutomationMLBaseRole", "PropertySet"]
                .contains(segments(path).last().unwrap_or(&"")),
            End::Circle => false,
        };
        !is_all_known || self.has_member(holder, kind, name)
    }
}
