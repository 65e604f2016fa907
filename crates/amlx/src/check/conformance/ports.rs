//! The rules about the direction, category and cardinality of interfaces (6.5.2).

use amlx_text::quoted;

use super::{Checker, rules};
use crate::plant::{Object, Sort};

impl<'a> Checker<'a> {
    /// Whether an attribute is the standard's of this name: by its type, or by its name on a port.
    pub(super) fn is_port_attribute(&self, attribute: Object<'a>, name: &str) -> bool {
        let Some(holder) = attribute.item.parent().filter(|parent| parent.sort().is_object())
        else {
            return false;
        };
        if attribute.item.class_path().is_some() {
            return self.plant.lineage(attribute).surely_includes(name);
        }
        let is_port = || {
            let lineage = self.plant.lineage(attribute.beside(holder));
            lineage.surely_includes("Port") || lineage.surely_includes("Order")
        };
        attribute.item.name() == name && holder.sort() != Sort::Element && is_port()
    }

    pub(super) fn check_direction(&mut self, attribute: Object<'a>) {
        if let Some(value) =
            attribute.item.value().filter(|value| !matches!(*value, "In" | "Out" | "InOut"))
        {
            self.report(
                rules::DIRECTION,
                attribute,
                format!("the Direction {} is not `In`, `Out` or `InOut`", quoted(value)),
            );
        }
    }

    pub(super) fn check_cardinality(&mut self, attribute: Object<'a>) {
        if attribute.item.field("Value").is_some() {
            self.report(rules::CARDINALITY, attribute, "a Cardinality has a value of its own");
        }
        let bound = |name| attribute.item.attribute(name)?.value()?.parse::<u64>().ok();
        if let Some((least, most)) =
            bound("MinOccur").zip(bound("MaxOccur")).filter(|(least, most)| most < least)
        {
            self.report(
                rules::CARDINALITY,
                attribute,
                format!("MaxOccur is {most}, and below MinOccur, which is {least}"),
            );
        }
    }

    pub(super) fn check_link(&mut self, link: Object<'a>) {
        let side = |key| Some(link.beside(link.item.model.interface_at(link.item.field(key)?)?));
        let Some((a, b)) = side("RefPartnerSideA").zip(side("RefPartnerSideB")) else { return };
        if let Some((direction @ ("In" | "Out"), other)) =
            self.value_of(a, "Direction").zip(self.value_of(b, "Direction"))
            && direction == other
        {
            self.report(
                rules::LINK_DIRECTION,
                link,
                format!("a link joins `{direction}` to `{direction}`"),
            );
        }
        if let Some((one, other)) = self
            .value_of(a, "Category")
            .zip(self.value_of(b, "Category"))
            .filter(|(one, other)| one != other)
        {
            self.report(
                rules::LINK_CATEGORY,
                link,
                format!("a link joins the categories {} and {}", quoted(one), quoted(other)),
            );
        }
    }

    /// An interface's own value, or else that of the nearest class that has one.
    fn value_of(&self, interface: Object<'a>, name: &str) -> Option<&'a str> {
        let holders = [interface].into_iter().chain(self.plant.lineage(interface).bases);
        let mut attributes = holders
            .flat_map(|holder| holder.item.attributes().map(move |item| holder.beside(item)));
        attributes.find_map(|attribute| {
            attribute.item.value().filter(|_| self.is_port_attribute(attribute, name))
        })
    }
}
