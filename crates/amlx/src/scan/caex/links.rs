//! Collects the sides of `InternalLink` elements, and the interfaces that a side can name as
//! `owner:interface`.

use amlx_xml::{Attribute, Reader};

use super::element::{Element, Tag};
use super::ids::id_hash;
use crate::Position;
use crate::scan::strings::hash;
use crate::scan::{Strings, Symbol};

/// The links of one document, and the listener that collects them.
#[derive(Debug, Default)]
pub(crate) struct Links {
    /// The value and the position of each `RefPartnerSideA` and `RefPartnerSideB`.
    sides: Vec<(Symbol, Position)>,
    strings: Strings,
    /// Two keys for each interface: its name combined with its owner's ID, and with its owner's
    /// name. [`finish`](Self::finish) sorts them.
    interface_keys: Vec<u64>,
    /// The depth of each open owner, and the hashes of its ID and name.
    owners: Vec<(usize, [u64; 2])>,
}

/// Combines the hash of an owner with the hash of an interface's name.
fn interface_key(owner: u64, interface: u64) -> u64 {
    owner.rotate_left(1) ^ interface
}

impl Links {
    pub fn sides(&self) -> impl Iterator<Item = (&str, Position)> {
        self.sides.iter().map(|&(side, position)| (self.strings.get(side), position))
    }

    /// Whether an element with this ID or name has an interface of this name.
    pub fn has_interface(&self, owner: &str, interface: &str) -> bool {
        let interface = hash(interface);
        let has_key =
            |owner| self.interface_keys.binary_search(&interface_key(owner, interface)).is_ok();
        has_key(id_hash(owner)) || has_key(hash(owner))
    }

    pub(super) fn finish(&mut self) {
        self.interface_keys.sort_unstable();
    }

    /// Handles a start tag, and records an owner, an interface or a link.
    #[inline]
    pub(super) fn start(&mut self, reader: &Reader, tag: &Tag) {
        let name_hash = || hash(&*tag.name.map(Attribute::value).unwrap_or_default());
        match tag.element {
            Element::InternalElement | Element::SystemUnitClass | Element::RoleClass => {
                let id = tag.id.map(Attribute::value).unwrap_or_default();
                self.owners.push((reader.depth(), [id_hash(&id), name_hash()]));
            }
            Element::ExternalInterface => {
                if let Some((_, owner_hashes)) = self.owners.last() {
                    let name = name_hash();
                    self.interface_keys
                        .extend(owner_hashes.map(|owner| interface_key(owner, name)));
                }
            }
            Element::InternalLink => {
                for name in ["RefPartnerSideA", "RefPartnerSideB"] {
                    if let Some(side) = reader.attribute(name) {
                        self.sides
                            .push((self.strings.intern(side.value().trim()), side.position()));
                    }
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
