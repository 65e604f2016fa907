//! Pairing the elements of two lists by a key. The pairs are taken out of the lists.

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::HashMap;

use crate::plant::Element;
use crate::plant::exact::MARKUP;
use crate::scan::caex::is_guid;
use crate::scan::hash;

pub(super) type Pairs<'a> = Vec<(Element<'a>, Element<'a>)>;

/// Those whose key occurs once on each side.
pub(super) fn pair_unique<'a, K: Hash + Eq>(
    sides: &mut [Vec<Element<'a>>; 2],
    key: impl Fn(Element<'a>) -> Option<K>,
) -> Pairs<'a> {
    pair(sides, key, |old, new| old == 1 && new == 1)
}

/// The first with a key on one side and the first with it on the other, and so on.
pub(super) fn pair_in_order<'a, K: Hash + Eq>(
    sides: &mut [Vec<Element<'a>>; 2],
    key: impl Fn(Element<'a>) -> K,
) -> Pairs<'a> {
    pair(sides, |element| Some(key(element)), |_, _| true)
}

fn pair<'a, K: Hash + Eq>(
    sides: &mut [Vec<Element<'a>>; 2],
    key: impl Fn(Element<'a>) -> Option<K>,
    accepts_counts: fn(usize, usize) -> bool,
) -> Pairs<'a> {
    if sides.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let mut groups: HashMap<K, [VecDeque<Element>; 2]> = HashMap::default();
    for (index, side) in sides.iter().enumerate() {
        for &element in side {
            if let Some(key) = key(element) {
                groups.entry(key).or_default()[index].push_back(element);
            }
        }
    }
    let accepted = groups.into_values().filter(|[old, new]| accepts_counts(old.len(), new.len()));
    let mut pairs: Pairs = accepted.flat_map(|[old, new]| old.into_iter().zip(new)).collect();

    pairs.sort_unstable_by_key(|(old, _)| old.id);
    sides[0].retain(|element| pairs.binary_search_by_key(&element.id, |(old, _)| old.id).is_err());
    pairs.sort_unstable_by_key(|(_, new)| new.id);
    sides[1].retain(|element| pairs.binary_search_by_key(&element.id, |(_, new)| new.id).is_err());
    pairs
}

/// The same for two elements that hold the same in any order, whatever their own names and their IDs are.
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
