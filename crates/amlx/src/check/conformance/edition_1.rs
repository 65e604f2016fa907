//! The rules of Edition 1, for CAEX 2.15.

use std::collections::HashSet;

use amlx_text::quoted;

use super::{ConformanceChecker, named, rules};
use crate::plant::{Item, Object, Sort};
use crate::scan::caex::is_guid;

/// The last two are optional.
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

impl<'a> ConformanceChecker<'a> {
    pub(super) fn check_edition_1(&mut self, object: Object<'a>) {
        match object.item.sort() {
            Sort::Element => {
                self.check_uuid(object);
                self.check_facet_name(object);
                self.check_port(object);
                self.check_property_set(object);
                self.check_role_prefixes(object);
            }
            Sort::Interface => self.check_uuid(object),
            Sort::Link => self.check_link_placement(object),
            Sort::Library(_) | Sort::Class(_) => self.check_sibling_names(object),
            Sort::Other if object.item.element() == "WriterHeader" => {
                self.check_writer_header(object)
            }
            _ => {}
        }
    }

    fn check_uuid(&mut self, object: Object<'a>) {
        let noun = object.item.sort().noun();
        match object.item.field("ID") {
            None => self.report(rules::INSTANCE_ID, object, format!("an {noun} has no ID")),
            Some(id) if !is_guid(id) => self.report(
                rules::INSTANCE_UUID,
                object,
                format!("an {noun} has an ID that is no UUID"),
            ),
            Some(_) => {}
        }
    }

    fn check_sibling_names(&mut self, parent: Object<'a>) {
        let mut names = HashSet::new();
        for class in parent.item.objects().filter(|child| matches!(child.sort(), Sort::Class(_))) {
            if !names.insert(class.name()) {
                self.report(
                    rules::SIBLING_CLASSES,
                    parent.beside(class),
                    format!("there is a class {} beside this one already", named(class)),
                );
            }
        }
    }

    fn check_writer_header(&mut self, header: Object<'a>) {
        let present: Vec<&str> = header.item.fields().map(|(key, _)| key).collect();
        let lacking: Vec<&str> =
            WRITER_HEADER[..7].iter().copied().filter(|name| !present.contains(name)).collect();
        let rank = |name: &&str| WRITER_HEADER.iter().position(|known| known == name);
        let fault = if !lacking.is_empty() {
            format!("lacks `{}`", lacking.join("`, `"))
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

    fn check_link_placement(&mut self, link: Object<'a>) {
        let owner_at = |key| link.item.model.interface_at(link.item.field(key)?)?.owner();
        let Some((a, b)) = owner_at("RefPartnerSideA").zip(owner_at("RefPartnerSideB")) else {
            return;
        };
        let holds_both = |item: &Item| item.span().contains(&b.id);
        // Where one side holds the other, both it and its parent can be called the common parent.
        let (lowest, above) = (
            [a].into_iter().chain(a.ancestors()).find(holds_both),
            a.ancestors().find(|item| holds_both(item) && item.id != b.id),
        );
        let Some(lowest) =
            lowest.filter(|item| matches!(item.sort(), Sort::Element | Sort::Class(_)))
        else {
            return;
        };
        let stored_at = link.item.owner().map(|owner| owner.id);
        if stored_at != Some(lowest.id) && stored_at != above.map(|item| item.id) {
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
