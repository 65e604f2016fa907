//! The rules about facets, groups and mirrors, which only show what stands elsewhere (8.3 and 8.4).

use amlx_text::quoted;

use super::{ConformanceChecker, named, rules};
use crate::plant::{End, Item, Object, Sort};
use crate::scan::caex::is_guid;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_facet(&mut self, facet: Object<'a>) {
        let Some(parent) = facet
            .item
            .owner()
            .map(|owner| facet.beside(owner))
            .filter(|_| self.plays(facet, "Facet"))
        else {
            return;
        };
        if parent.item.sort() == Sort::Element && self.plays(parent, "Facet") {
            self.report(rules::FACET, facet, "a facet stands within a facet");
        }
        for child in facet.item.children() {
            let fault = match child.sort() {
                Sort::Element => Some(format!("a facet has the child {}", named(child))),
                Sort::Attribute | Sort::Interface => self
                    .departure(facet.beside(child), parent)
                    .map(|fault| format!("a facet {fault} its parent")),
                _ => None,
            };
            if let Some(fault) = fault {
                self.report(rules::FACET, facet.beside(child), fault);
            }
        }
    }

    pub(super) fn check_mirror(&mut self, mirror: Object<'a>) {
        let Some(master) = self.plant.master_of(mirror) else { return };
        for child in mirror.item.children().filter(|child| {
            matches!(child.sort(), Sort::Attribute | Sort::Interface | Sort::Element)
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
    fn departure(&self, copy: Object<'a>, original: Object<'a>) -> Option<String> {
        let lineage = self.plant.lineage(original);
        let is_all_known = matches!(lineage.end, End::Top);
        let holders: Vec<Object> = [original].into_iter().chain(lineage.bases).collect();
        let by_path = match copy.item.sort() {
            Sort::Attribute => {
                copy.item.class_path().and_then(|path| self.mirrored_attribute(copy, path))
            }
            _ => self.plant.master_of(copy).map(|master| master.item),
        };
        let is_held = |found: &Item| {
            holders.iter().any(|holder| {
                std::ptr::eq(holder.item.model, found.model)
                    && holder.item.span().contains(&found.id)
            })
        };
        let is_namesake =
            |child: &Item| child.sort() == copy.item.sort() && child.name() == copy.item.name();
        let by_name = || holders.iter().find_map(|holder| holder.item.children().find(is_namesake));

        let what = format!("the {} {}", copy.item.sort().noun(), named(copy.item));
        match by_path.filter(is_held).or_else(by_name) {
            None => is_all_known.then(|| format!("adds {what} to those of")),
            Some(counterpart) => {
                let is_changed = copy
                    .item
                    .field("Value")
                    .zip(counterpart.value())
                    .is_some_and(|(own, theirs)| own != theirs);
                is_changed.then(|| format!("gives {what} another value than"))
            }
        }
    }

    pub(super) fn check_group(&mut self, group: Object<'a>) {
        if !self.plays(group, "Group") {
            return;
        }
        for member in group
            .item
            .objects()
            .filter(|child| child.sort() == Sort::Element)
            .map(|child| group.beside(child))
        {
            if !self.may_be_mirror(member) && self.has_role(member, "Group") == Some(false) {
                self.report(
                    rules::GROUP,
                    member,
                    format!(
                        "a group holds {}, which is neither a mirror nor a group",
                        named(member.item)
                    ),
                );
            }
        }
        for attribute in group.item.attributes().map(|item| group.beside(item)) {
            let is_meant = attribute.item.name() == "AssociatedFacet"
                || self.plant.lineage(attribute).surely_includes("AssociatedFacet");
            if let Some(name) =
                attribute.item.value().filter(|name| is_meant && !self.may_have_facet(group, name))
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
    fn may_be_mirror(&self, element: Object<'a>) -> bool {
        self.plant.master_of(element).is_some()
            || element
                .item
                .class_path()
                .is_some_and(|path| path.rsplit('@').next().is_some_and(is_guid))
    }

    fn may_have_facet(&self, group: Object<'a>, name: &str) -> bool {
        for member in group.item.subtree().skip(1).filter(|item| item.sort() == Sort::Element) {
            let lineage = self.plant.lineage(group.beside(member));
            let has_facet = |holder: &Object<'a>| {
                holder.item.objects().any(|child| {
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
