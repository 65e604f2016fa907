//! The rules about facets, groups and mirrors (8.3 and 8.4). These are views: they may only show
//! what is defined elsewhere.

use amlx_text::quoted;

use super::{ConformanceChecker, quoted_name, rules};
use crate::plant::{Element, ElementKind, End, PlantElement};
use crate::scan::caex::is_guid;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_facet(&mut self, facet: PlantElement<'a>) {
        if !self.has_own_role(facet, "Facet") {
            return;
        }
        let Some(owner) = facet.element.owner() else { return };
        let parent = facet.beside(owner);
        if parent.element.kind() == ElementKind::InternalElement
            && self.has_own_role(parent, "Facet")
        {
            self.report(rules::FACET, facet, "a facet is inside another facet");
        }
        for child in facet.element.children() {
            let fault = match child.kind() {
                ElementKind::InternalElement => {
                    Some(format!("a facet has the child {}", quoted_name(child)))
                }
                ElementKind::Attribute | ElementKind::Interface => self
                    .deviation(facet.beside(child), parent)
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
        for child in mirror.element.children() {
            let is_member = matches!(
                child.kind(),
                ElementKind::Attribute | ElementKind::Interface | ElementKind::InternalElement
            );
            if is_member && let Some(fault) = self.deviation(mirror.beside(child), master) {
                self.report(
                    rules::MIRROR,
                    mirror.beside(child),
                    format!("a mirror {fault} its master"),
                );
            }
        }
    }

    /// Describes how the attribute, interface or element `copy` adds to `original` or changes it.
    /// Returns `None` if `copy` only shows something that `original` has. The caller completes the
    /// sentence with a name for `original`.
    fn deviation(&self, copy: PlantElement<'a>, original: PlantElement<'a>) -> Option<String> {
        let lineage = self.plant.lineage(original);
        let is_all_known = matches!(lineage.end, End::Top);
        let holders: Vec<PlantElement> = std::iter::once(original).chain(lineage.bases).collect();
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

        let subject = format!("the {} {}", copy.element.kind().noun(), quoted_name(copy.element));
        let Some(counterpart) = by_path.filter(is_held).or_else(by_name) else {
            // A class that is not available may have the counterpart.
            if !is_all_known {
                return None;
            }
            return Some(format!("has {subject}, which is not in"));
        };
        if copy.element.field("Value")? == counterpart.value()? {
            return None;
        }
        Some(format!("has a different value for {subject} than"))
    }

    pub(super) fn check_group(&mut self, group: PlantElement<'a>) {
        if !self.has_own_role(group, "Group") {
            return;
        }
        for child in group.element.objects() {
            if child.kind() != ElementKind::InternalElement {
                continue;
            }
            let member = group.beside(child);
            if !self.may_be_mirror(member) && self.has_role(member, "Group") == Some(false) {
                self.report(
                    rules::GROUP,
                    member,
                    format!(
                        "a group holds {}, which is neither a mirror nor a group",
                        quoted_name(member.element)
                    ),
                );
            }
        }
        for attribute in group.element.attributes().map(|element| group.beside(element)) {
            let names_a_facet = attribute.element.name() == "AssociatedFacet"
                || self.plant.lineage(attribute).surely_includes("AssociatedFacet");
            if names_a_facet
                && let Some(name) = attribute.element.value()
                && !self.may_have_facet(group, name)
            {
                self.report(
                    rules::ASSOCIATED_FACET,
                    attribute,
                    format!("no object of the group has a facet {}", quoted(name)),
                );
            }
        }
    }

    /// Returns whether an element is a mirror, even if its master is not available.
    fn may_be_mirror(&self, element: PlantElement<'a>) -> bool {
        if self.plant.master_of(element).is_some() {
            return true;
        }
        let Some(path) = element.element.class_path() else { return false };
        path.rsplit('@').next().is_some_and(is_guid)
    }

    /// Returns whether a member of the group has a facet with this name, or may have one through a
    /// master or class that is not available.
    fn may_have_facet(&self, group: PlantElement<'a>, name: &str) -> bool {
        for member in group.element.subtree().skip(1) {
            if member.kind() != ElementKind::InternalElement {
                continue;
            }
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
