//! Decides where the order of an object's properties has a meaning.

use std::collections::{BTreeMap, HashMap};

use super::matching::Matching;
use super::pairing::Pairs;
use crate::diff::sides::Sides;
use crate::graph::classes::segments;
use crate::graph::libraries::is_base_class;
use crate::plant::exact::is_foreign;
use crate::plant::{Element, ElementKind};

/// A group of siblings whose order has a meaning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sequence<'a> {
    /// The attributes in an ordered list.
    ListEntries,
    /// The attributes with this name.
    Namesakes(&'a str),
    /// The `ExternalReference` elements with this alias. The first of them that has a class counts.
    Includes(&'a str),
    /// The elements whose meaning CAEX does not define.
    Foreign,
}

/// Returns whether pairs that are sorted in the new order are also in the old order.
pub(super) fn is_in_order(pairs: &[(Element, Element)]) -> bool {
    pairs.is_sorted_by_key(|(old, _)| old.id)
}

/// Returns the sequences among `children` whose order has changed. `children` must be sorted in the
/// new order.
pub(super) fn reordered<'a>(parents: Sides<Element>, children: &Pairs<'a>) -> Vec<Pairs<'a>> {
    let is_list = parents.either(may_be_ordered_list);
    let mut sequences: BTreeMap<Sequence, Pairs> = BTreeMap::new();
    for &(old, new) in children {
        // In the header, each tool adds its own entry wherever it likes, so that order has no
        // meaning.
        let is_in_header = parents.new.kind() == ElementKind::File;
        let sequence = if new.kind() == ElementKind::Attribute {
            if is_list { Sequence::ListEntries } else { Sequence::Namesakes(new.name()) }
        } else if new.tag_name() == "ExternalReference" {
            Sequence::Includes(new.field("Alias").unwrap_or_default())
        } else if is_foreign(new) || (new.tag_name() == "AdditionalInformation" && !is_in_header) {
            Sequence::Foreign
        } else {
            continue;
        };
        sequences.entry(sequence).or_default().push((old, new));
    }
    sequences.into_values().filter(|pairs| !is_in_order(pairs)).collect()
}

/// Returns whether two classes or libraries of one path have changed places. A class path names the first.
pub(super) fn are_namesake_classes_swapped(matching: &Matching) -> bool {
    let mut last_partners = HashMap::new();
    for class in matching.new.elements() {
        let is_named_by_paths =
            matches!(class.kind(), ElementKind::Class(_) | ElementKind::Library(_));
        if is_named_by_paths && let Some(partner) = matching.old_of(class) {
            let path = (class.owner().map(|owner| owner.id), class.kind(), class.name());
            if last_partners.insert(path, partner.id).is_some_and(|earlier| earlier > partner.id) {
                return true;
            }
        }
    }
    false
}

/// Returns whether an element is an ordered list, or may be one. A type that is not from the
/// standard may derive from `OrderedListType` in a library that is not available.
fn may_be_ordered_list(element: Element) -> bool {
    const ORDERED: &str = "OrderedListType";
    let by_type = element.field("RefAttributeType").is_some_and(|path| {
        let names = segments(path.rsplit('@').next().unwrap_or(path).trim());
        !is_base_class(&names) || names.contains(&ORDERED)
    });
    // CAEX 2.15 has no attribute types, and uses `RefSemantic` instead.
    let says_ordered_list = |child: Element| {
        child.tag_name() == "RefSemantic"
            && child.field("CorrespondingAttributePath").is_some_and(|path| path.contains(ORDERED))
    };
    // The type may also come from the owner's class. The standard names the entries of an ordered
    // list by integers.
    let is_numbered = |child: Element| child.name().parse::<u64>().is_ok();
    let may_inherit_type =
        element.kind() == ElementKind::Attribute && element.class_path().is_none();
    by_type
        || element.children().any(says_ordered_list)
        || (may_inherit_type && element.attributes().all(is_numbered))
}
