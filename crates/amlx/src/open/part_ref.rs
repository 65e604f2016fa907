//! The values that can name a part for reading.

use crate::{ObjectFile, Part, PartName};

/// Names a part for [`Project::read`](crate::Project::read).
///
/// It is made from a [`PartName`], a [`Part`], an [`ObjectFile`], or a path as a person types it, such as
/// `"geometry/robot.dae"`.
#[derive(Debug, Clone, Copy)]
pub struct PartRef<'a>(pub(super) NamedBy<'a>);

#[derive(Debug, Clone, Copy)]
pub(super) enum NamedBy<'a> {
    Name(&'a PartName),
    Text(&'a str),
    File(&'a ObjectFile),
}

impl<'a> From<&'a PartName> for PartRef<'a> {
    fn from(name: &'a PartName) -> Self {
        Self(NamedBy::Name(name))
    }
}

impl<'a> From<&'a Part> for PartRef<'a> {
    fn from(part: &'a Part) -> Self {
        Self(NamedBy::Name(part.name()))
    }
}

impl<'a> From<&'a ObjectFile> for PartRef<'a> {
    fn from(file: &'a ObjectFile) -> Self {
        Self(NamedBy::File(file))
    }
}

impl<'a> From<&'a str> for PartRef<'a> {
    fn from(text: &'a str) -> Self {
        Self(NamedBy::Text(text))
    }
}

impl<'a> From<&'a String> for PartRef<'a> {
    fn from(text: &'a String) -> Self {
        Self(NamedBy::Text(text))
    }
}
