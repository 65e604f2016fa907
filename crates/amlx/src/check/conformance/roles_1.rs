//! Edition 1's rules for the elements that play the standard's roles, and for those with several roles (clause 8).

use amlx_text::quoted;

use super::{ConformanceChecker, named, role_items, rules};
use crate::graph::classes::segments;
use crate::plant::{End, Item, Object, Sort};

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_port(&mut self, port: Object<'a>) {
        if !self.plays(port, "Port") {
            return;
        }
        for child in port.item.objects().filter(|child| child.sort() == Sort::Element) {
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

    pub(super) fn check_facet_name(&mut self, facet: Object<'a>) {
        if !self.plays(facet, "Facet") {
            return;
        }
        let mut siblings = facet.item.owner().into_iter().flat_map(Item::objects);
        let is_namesake = |other: Item| {
            other.id != facet.item.id
                && other.sort() == Sort::Element
                && other.name() == facet.item.name()
        };
        if siblings.any(is_namesake) {
            self.report(
                rules::FACET,
                facet,
                format!("the facet {} has the name of an element beside it", named(facet.item)),
            );
        }
    }

    pub(super) fn check_property_set(&mut self, set: Object<'a>) {
        if !self.plays(set, "PropertySet") {
            return;
        }
        for child in set.item.children() {
            if matches!(child.sort(), Sort::Attribute | Sort::Interface | Sort::Element) {
                let message = format!(
                    "a property set has the {} {} of its own",
                    child.sort().noun(),
                    named(child)
                );
                self.report(rules::PROPERTY_SET, set.beside(child), message);
            }
        }
        let Some(parent) = set.item.owner().map(|owner| set.beside(owner)) else { return };
        let details = set.item.walk(|item| item.sort() == Sort::Other);
        for mapping in details.filter(|item| item.element() == "AttributeNameMapping") {
            let mut faults = Vec::new();
            let of_parent = mapping.field("SystemUnitAttributeName").unwrap_or_default();
            if !self.may_have(parent, Sort::Attribute, of_parent) {
                faults.push((of_parent, "its parent"));
            }
            let of_role = mapping.field("RoleAttributeName").unwrap_or_default();
            let mut roles = role_items(set.item).peekable();
            if roles.peek().is_some()
                && !roles.any(|role| self.may_have(set.beside(role), Sort::Attribute, of_role))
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
    pub(super) fn check_role_prefixes(&mut self, element: Object<'a>) {
        let roles: Vec<Object> =
            role_items(element.item).map(|role| element.beside(role)).collect();
        let name_of =
            |role: &Object<'a>| segments(role.item.class_path().unwrap_or_default()).pop();
        if roles.iter().all(|role| name_of(role) == name_of(&roles[0])) {
            return;
        }
        for requirements in
            element.item.children().filter(|child| child.element() == "RoleRequirements")
        {
            for required in requirements
                .children()
                .filter(|child| matches!(child.sort(), Sort::Attribute | Sort::Interface))
            {
                let has = |role: Object<'a>, name| self.may_have(role, required.sort(), name);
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
                            .any(|&role| self.has(role, required.sort(), required.name())) =>
                    {
                        "belongs to another role than the main one, and lacks its name as a prefix"
                    }
                    _ => continue,
                };
                let message =
                    format!("the required {} {} {fault}", required.sort().noun(), named(required));
                self.report(rules::ROLE_PREFIX, element.beside(required), message);
            }
        }
    }

    /// Whether it has such an attribute or interface through its class, or unless it names a role, of its own.
    fn has(&self, holder: Object<'a>, sort: Sort, name: &str) -> bool {
        let mut holders = self.plant.lineage(holder).bases;
        if holder.item.sort().is_object() {
            holders.push(holder);
        }
        holders.iter().any(|holder| {
            holder.item.children().any(|child| child.sort() == sort && child.name() == name)
        })
    }

    /// The same, or that lies in a library that is not there.
    fn may_have(&self, holder: Object<'a>, sort: Sort, name: &str) -> bool {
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
