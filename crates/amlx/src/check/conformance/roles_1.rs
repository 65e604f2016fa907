//! Edition 1's rules for the elements that play the standard's roles, and for those with several roles (clause 8).

use amlx_text::quoted;

use super::{ConformanceChecker, named, role_items, rules};
use crate::graph::classes::segments;
use crate::plant::{Element, ElementKind, End, PlantElement};

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_port(&mut self, port: PlantElement<'a>) {
        if !self.plays(port, "Port") {
            return;
        }
        for child in
            port.element.objects().filter(|child| child.kind() == ElementKind::InternalElement)
        {
            self.report(
                rules::PORT,
                port.beside(child),
                format!("a port has the child {}", named(child)),
            );
        }
        if !self.may_have_interface(port, "PortConnector") {
            self.report(rules::PORT, port, "a port has no `PortConnector` interface");
        }
    }

    pub(super) fn check_facet_name(&mut self, facet: PlantElement<'a>) {
        if !self.plays(facet, "Facet") {
            return;
        }
        let mut siblings = facet.element.owner().into_iter().flat_map(Element::objects);
        let is_namesake = |other: Element| {
            other.id != facet.element.id
                && other.kind() == ElementKind::InternalElement
                && other.name() == facet.element.name()
        };
        if siblings.any(is_namesake) {
            self.report(
                rules::FACET,
                facet,
                format!("the facet {} has the name of an element beside it", named(facet.element)),
            );
        }
    }

    pub(super) fn check_property_set(&mut self, set: PlantElement<'a>) {
        if !self.plays(set, "PropertySet") {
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
                    named(child)
                );
                self.report(rules::PROPERTY_SET, set.beside(child), message);
            }
        }
        let Some(parent) = set.element.owner().map(|owner| set.beside(owner)) else { return };
        let details = set.element.walk(|element| element.kind() == ElementKind::Other);
        for mapping in details.filter(|element| element.tag_name() == "AttributeNameMapping") {
            let mut faults = Vec::new();
            let of_parent = mapping.field("SystemUnitAttributeName").unwrap_or_default();
            if !self.may_have(parent, ElementKind::Attribute, of_parent) {
                faults.push((of_parent, "its parent"));
            }
            let of_role = mapping.field("RoleAttributeName").unwrap_or_default();
            let mut roles = role_items(set.element).peekable();
            if roles.peek().is_some()
                && !roles
                    .any(|role| self.may_have(set.beside(role), ElementKind::Attribute, of_role))
            {
                faults.push((of_role, "its role"));
            }
            for (name, whose) in faults {
                let message = format!(
                    "a property set maps {}, which is no attribute of {whose}",
                    quoted(name)
                );
                self.report(rules::PROPERTY_SET, set.beside(mapping), message);
            }
        }
    }

    /// With several roles, `Role.Name` says whose attribute or interface is required.
    pub(super) fn check_role_prefixes(&mut self, element: PlantElement<'a>) {
        let roles: Vec<PlantElement> =
            role_items(element.element).map(|role| element.beside(role)).collect();
        let name_of =
            |role: &PlantElement<'a>| segments(role.element.class_path().unwrap_or_default()).pop();
        if roles.iter().all(|role| name_of(role) == name_of(&roles[0])) {
            return;
        }
        for requirements in
            element.element.children().filter(|child| child.tag_name() == "RoleRequirements")
        {
            for required in requirements.children().filter(|child| {
                matches!(child.kind(), ElementKind::Attribute | ElementKind::Interface)
            }) {
                let has = |role: PlantElement<'a>, name| self.may_have(role, required.kind(), name);
                let prefixed = roles.iter().find_map(|role| {
                    Some((*role, required.name().strip_prefix(name_of(role)?)?.strip_prefix('.')?))
                });
                let is_the_main_roles = requirements.class_path().is_some()
                    && has(element.beside(requirements), required.name());
                let fault = match prefixed {
                    Some((role, name)) if !has(role, name) => "names nothing that this role has",
                    None if !is_the_main_roles
                        && roles
                            .iter()
                            .any(|&role| self.has(role, required.kind(), required.name())) =>
                    {
                        "belongs to another role than the main one, and lacks its name as a prefix"
                    }
                    _ => continue,
                };
                let message =
                    format!("the required {} {} {fault}", required.kind().noun(), named(required));
                self.report(rules::ROLE_PREFIX, element.beside(required), message);
            }
        }
    }

    /// Whether it has such an attribute or interface through its class, or unless it names a role, of its own.
    fn has(&self, holder: PlantElement<'a>, sort: ElementKind, name: &str) -> bool {
        let mut holders = self.plant.lineage(holder).bases;
        if holder.element.kind().is_object() {
            holders.push(holder);
        }
        holders.iter().any(|holder| {
            holder.element.children().any(|child| child.kind() == sort && child.name() == name)
        })
    }

    /// The same, or that lies in a library that is not there.
    fn may_have(&self, holder: PlantElement<'a>, sort: ElementKind, name: &str) -> bool {
        let lineage = self.plant.lineage(holder);
        let is_all_known = match lineage.end {
            End::Top => true,
            // The standard's base roles add nothing that a model maps or requires.
            End::Unresolved(path) => ["AutomationMLBaseRole", "PropertySet"]
                .contains(segments(path).last().unwrap_or(&"")),
            End::Circle => false,
        };
        !is_all_known || self.has(holder, sort, name)
    }
}
