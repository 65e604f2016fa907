//! Where the order of an object's properties has a meaning.

use std::collections::BTreeMap;

use super::pairing::Pairs;
use crate::graph::classes::segments;
use crate::graph::libraries::is_base_class;
use crate::plant::exact::is_foreign;
use crate::plant::{Element, ElementKind};

/// Siblings whose order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sequence<'a> {
    Items,
    Namesakes(&'a str),
    Foreign,
}

pub(super) fn is_in_order(pairs: &[(Element, Element)]) -> bool {
    pairs.is_sorted_by_key(|(old, _)| old.id)
}

/// The sequences among `children` that had another order. `children` are in the new one.
pub(super) fn reordered<'a>(parents: [Element; 2], children: &Pairs<'a>) -> Vec<Pairs<'a>> {
    let is_list = parents.into_iter().any(may_be_ordered_list);
    let mut sequences: BTreeMap<Sequence, Pairs> = BTreeMap::new();
    for &(old, new) in children {
        let sequence = match new.kind() {
            ElementKind::Attribute if is_list => Sequence::Items,
            ElementKind::Attribute => Sequence::Namesakes(new.name()),
            _ if is_foreign(new) => Sequence::Foreign,
            // In the header, each tool adds its own entry wherever it likes.
            _ if new.tag_name() == "AdditionalInformation"
                && parents[1].kind() != ElementKind::File =>
            {
                Sequence::Foreign
            }
            _ => continue,
        };
        sequences.entry(sequence).or_default().push((old, new));
    }
    sequences.into_values().filter(|pairs| !is_in_order(pairs)).collect()
}

/// A type that is not the standard's may derive from `OrderedListType`, in a library that is not at hand.
fn may_be_ordered_list(element: Element) -> bool {
    const ORDERED: &str = "OrderedListType";
    let by_type = element.field("RefAttributeType").is_some_and(|path| {
        let names = segments(path.rsplit('@').next().unwrap_or(path).trim());
        !is_base_class(&names) || names.contains(&ORDERED)
    });
    // CAEX 2.15 has no attribute types.
    let is_so_meant = |child: Element| {
        child.tag_name() == "RefSemantic"
            && child.field("CorrespondingAttributePath").is_some_and(|path| path.contains(ORDERED))
    };
    // The type may also come from the owner's class. The standard names the items of such a list by integers.
    let is_numbered = |child: Element| child.name().parse::<u64>().is_ok();
    let may_inherit_type =
        element.kind() == ElementKind::Attribute && element.class_path().is_none();
    by_type
        || element.children().any(is_so_meant)
        || (may_inherit_type && element.attributes().all(is_numbered))
}
