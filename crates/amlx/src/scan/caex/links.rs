//! The sides of `InternalLink` elements, and the interfaces that they can name by their owner.

use amlx_xml::{Attribute, Reader};

use super::element::{Element, Tag};
use super::ids::id_hash;
use crate::Position;
use crate::scan::strings::hash;
use crate::scan::{Strings, Symbol};

#[derive(Debug, Default)]
pub(crate) struct Links {
    sides: Vec<(Symbol, Position)>,
    strings: Strings,
    /// For each interface, hashes of its name with its owner's ID and with its owner's name.
    /// They are sorted once the document is [finished](Self::finish).
    owned: Vec<u64>,
    /// The depth of each open owner, and the hashes of its ID and name.
    owners: Vec<(usize, [u64; 2])>,
}

fn combine(owner: u64, interface: u64) -> u64 {
    owner.rotate_left(1) ^ interface
}

impl Links {
    pub fn sides(&self) -> impl Iterator<Item = (&str, Position)> {
        self.sides.iter().map(|&(side, position)| (self.strings.get(side), position))
    }

    /// Whether an element with this ID or name has an interface of this name.
    pub fn has_interface(&self, owner: &str, interface: &str) -> bool {
        [id_hash(owner), hash(owner)]
            .iter()
            .any(|&owner| self.owned.binary_search(&combine(owner, hash(interface))).is_ok())
    }

    pub(super) fn finish(&mut self) {
        self.owned.sort_unstable();
    }

    #[inline]
    pub(super) fn start(&mut self, reader: &Reader, tag: &Tag) {
        let name = || hash(&*tag.name.map(Attribute::value).unwrap_or_default());
        match tag.element {
            Element::InternalElement | Element::SystemUnitClass | Element::RoleClass => {
                self.owners.push((
                    reader.depth(),
                    [id_hash(&tag.id.map(Attribute::value).unwrap_or_default()), name()],
                ));
            }
            Element::ExternalInterface => {
                let name = name();
                self.owned.extend(
                    self.owners
                        .last()
                        .into_iter()
                        .flat_map(|(_, keys)| keys.map(|owner| combine(owner, name))),
                );
            }
            Element::InternalLink => {
                for side in ["RefPartnerSideA", "RefPartnerSideB"]
                    .into_iter()
                    .filter_map(|name| reader.attribute(name))
                {
                    self.sides.push((self.strings.intern(side.value().trim()), side.position()));
                }
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn end(&mut self, depth: usize) {
        self.owners.pop_if(|(opened_at, _)| *opened_at > depth);
    }
}
