//! How an object of the public plant names a class, and whether all its classes are known.

use super::{Object, Plant};
use crate::graph::classes::segments;
use crate::plant::{End, PlantElement};

/// Whether all that an object or an attribute inherits from is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ancestry<'a> {
    /// Each class, type or master in the line of inheritance is there.
    Complete,
    /// This class path or ID leads to nothing in the plant. What would come from there is unknown.
    Unknown(&'a str),
    /// The classes, types or masters form a circle, or a line of 64 or more. Inheritance stops there.
    Circular,
}

impl<'a> Ancestry<'a> {
    pub(super) fn of(end: End<'a>) -> Self {
        match end {
            End::Top => Self::Complete,
            End::Unresolved(path) => Self::Unknown(path),
            End::Circle => Self::Circular,
        }
    }

    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Unknown(_) => "unknown",
            Self::Circular => "circular",
        }
    }
}

/// The class or a role of an object: the path that names it, and the class itself if that is there.
#[derive(Debug, Clone, Copy)]
pub struct ClassRef<'a> {
    path: &'a str,
    object: Option<Object<'a>>,
    inherited_from: Option<Object<'a>>,
}

impl<'a> ClassRef<'a> {
    /// Returns `None` if `user` has no class path.
    pub(super) fn named_by(
        plant: &'a Plant<'a>,
        user: PlantElement<'a>,
        inherited_from: Option<Object<'a>>,
    ) -> Option<Self> {
        let path = user.element.class_path()?;
        let object = plant.model.base_of(user).and_then(|base| plant.view(base));
        Some(Self { path, object, inherited_from })
    }

    /// Returns the path as written, such as `Alias@Library/Class`. A mirror has the ID of its master here.
    pub fn path(self) -> &'a str {
        self.path
    }

    /// Returns the name of the class. For an unknown class this is the last name in the path.
    pub fn name(self) -> &'a str {
        match self.object {
            Some(class) => class.name(),
            None => segments(self.path).last().copied().unwrap_or(self.path),
        }
    }

    /// Returns the class, or `None` if the path leads to nothing in the plant.
    pub fn object(self) -> Option<Object<'a>> {
        self.object
    }

    /// Returns the class or master that an inherited role comes from.
    pub fn inherited_from(self) -> Option<Object<'a>> {
        self.inherited_from
    }
}
