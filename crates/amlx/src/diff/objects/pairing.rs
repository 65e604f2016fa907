//! Pairs the elements of an old and a new list by a key, and takes the pairs out of the lists.

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::HashMap;

use crate::diff::sides::{Side, Sides};
use crate::plant::Element;
use crate::plant::exact::MARKUP;
use crate::scan::caex::is_guid;
use crate::scan::hash;

/// Pairs of an old and a new element.
pub(super) type Pairs<'a> = Vec<(Element<'a>, Element<'a>)>;

/// Pairs the elements whose key occurs exactly once on each side.
pub(super) fn pair_unique<'a, K: Hash + Eq>(
    sides: &mut Sides<Vec<Element<'a>>>,
    key: impl Fn(Element<'a>) -> Option<K>,
) -> Pairs<'a> {
    pair(sides, key, |old, new| old == 1 && new == 1)
}

/// Pairs the first old element that has a key with the first new element that has the same key,
/// then the second with the second, and so on.
pub(super) fn pair_in_order<'a, K: Hash + Eq>(
    sides: &mut Sides<Vec<Element<'a>>>,
    key: impl Fn(Element<'a>) -> K,
) -> Pairs<'a> {
    pair(sides, |element| Some(key(element)), |_, _| true)
}

/// Returns the pairs in the order of the new document. `accepts_counts` gets the number of old and
/// of new elements with one key, and decides whether to pair them.
fn pair<'a, K: Hash + Eq>(
    sides: &mut Sides<Vec<Element<'a>>>,
    key: impl Fn(Element<'a>) -> Option<K>,
    accepts_counts: fn(usize, usize) -> bool,
) -> Pairs<'a> {
    if sides.old.is_empty() || sides.new.is_empty() {
        return Vec::new();
    }
    let mut groups: HashMap<K, Sides<VecDeque<Element>>> = HashMap::default();
    for side in Side::BOTH {
        for &element in &sides[side] {
            if let Some(key) = key(element) {
                groups.entry(key).or_default()[side].push_back(element);
            }
        }
    }
    let mut pairs = Pairs::new();
    for Sides { old, new } in groups.into_values() {
        if accepts_counts(old.len(), new.len()) {
            pairs.extend(old.into_iter().zip(new));
        }
    }

    pairs.sort_unstable_by_key(|(old, _)| old.id);
    sides.old.retain(|element| pairs.binary_search_by_key(&element.id, |(old, _)| old.id).is_err());
    pairs.sort_unstable_by_key(|(_, new)| new.id);
    sides.new.retain(|element| pairs.binary_search_by_key(&element.id, |(_, new)| new.id).is_err());
    pairs
}

/// Hashes the content of an element. The order of the content, the element's own name and all IDs
/// do not change the hash.
pub(super) fn content_hash(top: Element) -> u64 {
    let mut sum = 0u64;
    for element in top.subtree() {
        let name = if element.id == top.id { "" } else { element.name() };
        sum = sum.wrapping_add(hash((element.tag_name(), name)));
        for (key, value) in element.fields() {
            let may_be_renewed = key == "ID" || key.starts_with("RefPartnerSide") || is_guid(value);
            if !matches!(key, "Name" | MARKUP) && !value.is_empty() && !may_be_renewed {
                sum = sum.wrapping_add(hash((name, key, value)));
            }
        }
    }
    sum
}
