//! The rules about the direction, category and cardinality of interfaces (6.5.2; Edition 1, 6.3.3
//! and 6.4.5).

use amlx_text::quoted;

use super::{ConformanceChecker, is_edition_2, role_elements, rules};
use crate::plant::{ElementKind, PlantElement};
use crate::scan::caex::ClassKind;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_port_attribute(&mut self, attribute: PlantElement<'a>) {
        if self.is_port_attribute(attribute, "Direction") {
            self.check_direction(attribute);
        } else if self.is_port_attribute(attribute, "Cardinality") {
            self.check_cardinality(attribute);
        }
    }

    /// Returns whether an attribute is the standard attribute `name`. It is if it has that type, or
    /// if it has no type, has that name and belongs to a port.
    fn is_port_attribute(&self, attribute: PlantElement<'a>, name: &'static str) -> bool {
        let Some(holder) = attribute.element.parent() else { return false };
        if holder.kind() == ElementKind::Attribute {
            return false;
        }
        if attribute.element.class_path().is_some() {
            return self.plant.lineage(attribute).surely_includes(name);
        }
        if attribute.element.name() != name {
            return false;
        }
        let holder = attribute.beside(holder);
        // In Edition 1 a port is an element with that role, and in Edition 2 an interface.
        if holder.element.kind() == ElementKind::InternalElement
            || holder.element.kind() == ElementKind::Class(ClassKind::SystemUnit)
        {
            return !is_edition_2(holder) && self.has_role(holder, "Port") == Some(true);
        }
        let lineage = self.plant.lineage(holder);
        lineage.surely_includes("Port") || lineage.surely_includes("Order")
    }

    fn check_direction(&mut self, attribute: PlantElement<'a>) {
        if let Some(value) = attribute.element.value()
            && !matches!(value, "In" | "Out" | "InOut")
        {
            self.report(
                rules::DIRECTION,
                attribute,
                format!("the Direction {} is not `In`, `Out` or `InOut`", quoted(value)),
            );
        }
    }

    fn check_cardinality(&mut self, attribute: PlantElement<'a>) {
        if attribute.element.field("Value").is_some() {
            self.report(rules::CARDINALITY, attribute, "a Cardinality has a value of its own");
        }
        for name in ["MinOccur", "MaxOccur"] {
            let value = attribute.element.attribute(name).and_then(|bound| bound.value());
            if let Some(value) = value
                && value.parse::<u64>().is_err()
                && !is_edition_2(attribute)
            {
                self.report(
                    rules::CARDINALITY,
                    attribute,
                    format!("{name} is {}, but must be a whole number of 0 or more", quoted(value)),
                );
            }
        }
        // In Edition 1 a MaxOccur of 0 sets no bound.
        let is_bound = |most: u64| most > 0 || is_edition_2(attribute);
        let bound = |name| attribute.element.attribute(name)?.value()?.parse::<u64>().ok();
        if let Some(least) = bound("MinOccur")
            && let Some(most) = bound("MaxOccur")
            && most < least
            && is_bound(most)
        {
            self.report(
                rules::CARDINALITY,
                attribute,
                format!("MaxOccur ({most}) is less than MinOccur ({least})"),
            );
        }
    }

    /// Checks that the two interfaces of a link have matching directions and the same category.
    pub(super) fn check_link(&mut self, link: PlantElement<'a>) {
        let side =
            |key| Some(link.beside(link.element.model.interface_at(link.element.field(key)?)?));
        let Some(side_a) = side("RefPartnerSideA") else { return };
        let Some(side_b) = side("RefPartnerSideB") else { return };
        if let Some(direction @ ("In" | "Out")) = self.value_of(side_a, "Direction")
            && self.value_of(side_b, "Direction") == Some(direction)
        {
            self.report(
                rules::LINK_DIRECTION,
                link,
                format!("a link joins `{direction}` to `{direction}`"),
            );
        }
        if let Some(category_a) = self.value_of(side_a, "Category")
            && let Some(category_b) = self.value_of(side_b, "Category")
            && category_a != category_b
        {
            self.report(
                rules::LINK_CATEGORY,
                link,
                format!(
                    "a link joins the categories {} and {}",
                    quoted(category_a),
                    quoted(category_b)
                ),
            );
        }
    }

    /// Returns the value of the port attribute `name`: the interface's own value, or else the value
    /// of the nearest class that has one. In Edition 1, a connector also takes the value of its
    /// port.
    fn value_of(&self, interface: PlantElement<'a>, name: &'static str) -> Option<&'a str> {
        let mut holders = vec![interface];
        let lineage = self.plant.lineage(interface);
        let is_connector = lineage.surely_includes("PortConnector") && !is_edition_2(interface);
        holders.extend(lineage.bases);
        if is_connector
            && let Some(port) = interface.element.owner().map(|owner| interface.beside(owner))
        {
            holders.push(port);
            holders.extend(role_elements(port.element).map(|role| port.beside(role)));
            holders.extend(self.plant.lineage(port).bases);
        }
        for holder in holders {
            for attribute in holder.element.attributes() {
                if let Some(value) = attribute.value()
                    && self.is_port_attribute(holder.beside(attribute), name)
                {
                    return Some(value);
                }
            }
        }
        None
    }
}
