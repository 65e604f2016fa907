//! A link of the public plant, and its two sides.

use super::{Object, ObjectKey};
use crate::plant::links::SIDES;

/// An `InternalLink`, which connects two interfaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Link<'a> {
    object: Object<'a>,
}

/// One end of a [`Link`].
#[derive(Debug, Clone, Copy)]
pub struct LinkSide<'a> {
    text: &'a str,
    owner: Option<Object<'a>>,
    interface: Option<Object<'a>>,
}

impl<'a> Link<'a> {
    pub(super) fn new(object: Object<'a>) -> Self {
        Self { object }
    }

    /// Returns the name, which is empty if the link has none.
    pub fn name(self) -> &'a str {
        self.object.name()
    }

    /// Returns the link as an object, which has its path, its ID and its parent.
    pub fn object(self) -> Object<'a> {
        self.object
    }

    /// Returns side A and side B.
    pub fn sides(self) -> [LinkSide<'a>; 2] {
        let Object { plant, inner, .. } = self.object;
        let resolved = plant.link_index().sides.get(&inner.key()).copied().unwrap_or_default();
        let object_at = |key| plant.by_key(ObjectKey(key));
        std::array::from_fn(|side| LinkSide {
            text: inner.element.field(SIDES[side]).unwrap_or_default(),
            owner: resolved[side].owner.and_then(object_at),
            interface: resolved[side].interface.and_then(object_at),
        })
    }
}

impl<'a> LinkSide<'a> {
    /// Returns the side as written: the ID of an interface, or `Owner:Interface`.
    pub fn text(self) -> &'a str {
        self.text
    }

    /// Returns the element or class that has the interface, or `None` if the text names no single object.
    pub fn owner(self) -> Option<Object<'a>> {
        self.owner
    }

    /// Returns the interface, or `None` if it is missing. The [`owner`](Self::owner) may have inherited it.
    pub fn interface(self) -> Option<Object<'a>> {
        self.interface
    }

    /// Returns the path of the owner with the name of the interface. If one of them is not found, it returns the [text](Self::text).
    pub fn path(self) -> String {
        match self.owner().zip(self.interface()) {
            Some((owner, interface)) => {
                format!("{}/{}", owner.path(), interface.inner.element.step())
            }
            None => self.text().to_owned(),
        }
    }
}
