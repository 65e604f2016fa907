//! The rules of Edition 1, which apply to CAEX 2.15.

use std::collections::HashSet;

use amlx_text::quoted;

use super::{ConformanceChecker, quoted_name, rules};
use crate::plant::{Element, ElementKind, PlantElement};
use crate::scan::caex::is_guid;

/// The children of a `WriterHeader`, in the required order.
const WRITER_HEADER: [&str; 9] = [
    "WriterName",
    "WriterID",
    "WriterVendor",
    "WriterVendorURL",
    "WriterVersion",
    "WriterRelease",
    "LastWritingDateTime",
    "WriterProjectTitle",
    "WriterProjectID",
];

/// The first seven children of a `WriterHeader` are required, and the last two are optional.
const REQUIRED_IN_WRITER_HEADER: usize = 7;

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_edition_1(&mut self, object: PlantElement<'a>) {
        match object.element.kind() {
            ElementKind::InternalElement => {
                self.check_uuid(object);
                self.check_facet_name(object);
                self.check_port(object);
                self.check_property_set(object);
                self.check_role_prefixes(object);
            }
            ElementKind::Interface => self.check_uuid(object),
            ElementKind::Link => self.check_link_placement(object),
            ElementKind::Library(_) | ElementKind::Class(_) => self.check_sibling_names(object),
            ElementKind::Other if object.element.tag_name() == "WriterHeader" => {
                self.check_writer_header(object)
            }
            _ => {}
        }
    }

    fn check_uuid(&mut self, object: PlantElement<'a>) {
        let noun = object.element.kind().noun();
        match object.element.field("ID") {
            None => self.report(rules::INSTANCE_ID, object, format!("an {noun} has no ID")),
            Some(id) if !is_guid(id) => self.report(
                rules::INSTANCE_UUID,
                object,
                format!("an {noun} has an ID that is not a UUID"),
            ),
            Some(_) => {}
        }
    }

    fn check_sibling_names(&mut self, parent: PlantElement<'a>) {
        let mut names = HashSet::new();
        for class in
            parent.element.objects().filter(|child| matches!(child.kind(), ElementKind::Class(_)))
        {
            if !names.insert(class.name()) {
                self.report(
                    rules::SIBLING_CLASSES,
                    parent.beside(class),
                    format!(
                        "another class with the same parent is also named {}",
                        quoted_name(class)
                    ),
                );
            }
        }
    }

    fn check_writer_header(&mut self, header: PlantElement<'a>) {
        let present: Vec<&str> = header.element.fields().map(|(key, _)| key).collect();
        let missing: Vec<&str> = WRITER_HEADER[..REQUIRED_IN_WRITER_HEADER]
            .iter()
            .copied()
            .filter(|name| !present.contains(name))
            .collect();
        let rank = |name: &&str| WRITER_HEADER.iter().position(|expected| expected == name);
        let fault = if !missing.is_empty() {
            format!("is missing `{}`", missing.join("`, `"))
        } else if let Some(unknown) = present.iter().find(|name| rank(name).is_none()) {
            format!("cannot hold {}", quoted(unknown))
        } else if let Some(pair) = present.windows(2).find(|pair| rank(&pair[0]) >= rank(&pair[1]))
        {
            format!("has `{}` after `{}`", pair[1], pair[0])
        } else {
            return;
        };
        self.report(rules::WRITER_HEADER, header, format!("the WriterHeader {fault}"));
    }

    /// Checks that a link is stored in the lowest common parent of the owners of its two
    /// interfaces.
    fn check_link_placement(&mut self, link: PlantElement<'a>) {
        let owner_at = |key| link.element.model.interface_at(link.element.field(key)?)?.owner();
        let Some(owner_a) = owner_at("RefPartnerSideA") else { return };
        let Some(owner_b) = owner_at("RefPartnerSideB") else { return };
        let holds_b = |element: &Element| element.span().contains(&owner_b.id);
        let Some(lowest) = std::iter::once(owner_a).chain(owner_a.ancestors()).find(holds_b) else {
            return;
        };
        if !matches!(lowest.kind(), ElementKind::InternalElement | ElementKind::Class(_)) {
            return;
        }
        // If one owner holds the other, then the parent of the outer owner can also be called the
        // common parent.
        let above_both =
            owner_a.ancestors().find(|element| holds_b(element) && element.id != owner_b.id);
        let stored_at = link.element.owner().map(|owner| owner.id);
        if stored_at != Some(lowest.id) && stored_at != above_both.map(|element| element.id) {
            self.report(
                rules::LINK_PLACEMENT,
                link,
                format!(
                    "a link belongs in {}, the lowest common parent of its sides",
                    quoted(&lowest.path())
                ),
            );
        }
    }
}
