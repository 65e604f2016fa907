//! The rules about facets, groups and mirrors, which only show what stands elsewhere (8.3 and 8.4).

use amlx_text::quoted;

use super::{ConformanceChecker, named, rules};
use crate::plant::{Element, ElementKind, End, PlantElement};
use crate::scan::caex::is_guid;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_facet(&mut self, facet: PlantElement<'a>) {
        let Some(parent) = facet
            .element
            .owner()
            .map(|owner| facet.beside(owner))
            .filter(|_| self.plays(facet, "Facet"))
        else {
            return;
        };
        if parent.element.kind() == ElementKind::InternalElement && self.plays(parent, "Facet") {
            self.report(rules::FACET, facet, "a facet stands within a facet");
        }
        for child in facet.element.children() {
            let fault = match child.kind() {
                ElementKind::InternalElement => {
                    Some(format!("a facet has the child {}", named(child)))
                }
                ElementKind::Attribute | ElementKind::Interface => self
                    .departure(facet.beside(child), parent)
                    .map(|fault| format!("a facet {fault} its parent")),
                _ => None,
            };
            if let Some(fault) = fault {
                self.report(rules::FACET, facet.beside(child), fault);
            }
        }
    }

    pub(super) fn check_mirror(&mut self, mirror: PlantElement<'a>) {
        let Some(master) = self.plant.master_of(mirror) else { return };
        for child in mirror.element.children().filter(|child| {
            matches!(
                child.kind(),
                ElementKind::Attribute | ElementKind::Interface | ElementKind::InternalElement
            )
        }) {
            if let Some(fault) = self.departure(mirror.beside(child), master) {
                self.report(
                    rules::MIRROR,
                    mirror.beside(child),
                    format!("a mirror {fault} its master"),
                );
            }
        }
    }

    /// How an attribute, interface or element is more than a view of something that `original` has.
    fn departure(&self, copy: PlantElement<'a>, original: PlantElement<'a>) -> Option<String> {
        let lineage = self.plant.lineage(original);
        let is_all_known = matches!(lineage.end, End::Top);
        let holders: Vec<PlantElement> = [original].into_iter().chain(lineage.bases).collect();
        let by_path = match copy.element.kind() {
            ElementKind::Attribute => {
                copy.element.class_path().and_then(|path| self.mirrored_attribute(copy, path))
            }
            _ => self.plant.master_of(copy).map(|master| master.element),
        };
        let is_held = |found: &Element| {
            holders.iter().any(|holder| {
                std::ptr::eq(holder.element.model, found.model)
                    && holder.element.span().contains(&found.id)
            })
        };
        let is_namesake = |child: &Element| {
            child.kind() == copy.element.kind() && child.name() == copy.element.name()
        };
        let by_name =
            || holders.iter().find_map(|holder| holder.element.children().find(is_namesake));

        let what = format!("the {} {}", copy.element.kind().noun(), named(copy.element));
        match by_path.filter(is_held).or_else(by_name) {
            None => is_all_known.then(|| format!("adds {what} to those of")),
            Some(counterpart) => {
                let is_changed = copy
                    .element
                    .field("Value")
                    .zip(counterpart.value())
                    .is_some_and(|(own, theirs)| own != theirs);
                is_changed.then(|| format!("gives {what} another value than"))
            }
        }
    }

    pub(super) fn check_group(&mut self, group: PlantElement<'a>) {
        if !self.plays(group, "Group") {
            return;
        }
        for member in group
            .element
            .objects()
            .filter(|child| child.kind() == ElementKind::InternalElement)
            .map(|child| group.beside(child))
        {
            if !self.may_be_mirror(member) && self.has_role(member, "Group") == Some(false) {
                self.report(
                    rules::GROUP,
                    member,
                    format!(
                        "a group holds {}, which is neither a mirror nor a group",
                        named(member.element)
                    ),
                );
            }
        }
        for attribute in group.element.attributes().map(|element| group.beside(element)) {
            let is_meant = attribute.element.name() == "AssociatedFacet"
                || self.plant.lineage(attribute).surely_includes("AssociatedFacet");
            if let Some(name) = attribute
                .element
                .value()
                .filter(|name| is_meant && !self.may_have_facet(group, name))
            {
                self.report(
                    rules::ASSOCIATED_FACET,
                    attribute,
                    format!("no object of the group has a facet {}", quoted(name)),
                );
            }
        }
    }

    /// Also one whose master is not here.
    fn may_be_mirror(&self, element: PlantElement<'a>) -> bool {
        self.plant.master_of(element).is_some()
            || element
                .element
                .class_path()
                .is_some_and(|path| path.rsplit('@').next().is_some_and(is_guid))
    }

    fn may_have_facet(&self, group: PlantElement<'a>, name: &str) -> bool {
        for member in group
            .element
            .subtree()
            .skip(1)
            .filter(|element| element.kind() == ElementKind::InternalElement)
        {
            let lineage = self.plant.lineage(group.beside(member));
            let has_facet = |holder: &PlantElement<'a>| {
                holder.element.objects().any(|child| {
                    child.name() == name
                        && self.has_role(holder.beside(child), "Facet") != Some(false)
                })
            };
            if !matches!(lineage.end, End::Top) || lineage.bases.iter().any(has_facet) {
                return true;
            }
        }
        false
    }
}
