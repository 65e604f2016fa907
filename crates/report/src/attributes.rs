//! Which attributes of an object are shown.

use amlx::{NestedAttribute, Object, Result};

/// The attributes to show.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ShownAttributes {
    /// Whether all attributes are shown.
    pub all: bool,
    /// Paths such as `Frame/x`. Each stands for that attribute, and in a tree also for those within it.
    pub paths: Vec<String>,
}

/// The ending of a path that asks for the unit of an attribute, and not for its value.
pub(crate) const UNIT: &str = " (Unit)";

impl ShownAttributes {
    /// Shows all attributes if `all` is set, and else those with these paths.
    pub fn new(all: bool, paths: Vec<String>) -> Self {
        Self { all, paths }
    }

    /// Returns whether no attribute is shown.
    pub fn is_none(&self) -> bool {
        !self.all && self.paths.is_empty()
    }

    /// Returns the attributes of an object that are shown, with those around them.
    ///
    /// # Errors
    ///
    /// Fails as [`Object::all_attributes`] does.
    pub fn of<'a>(&self, object: Object<'a>) -> Result<Vec<NestedAttribute<'a>>> {
        if self.is_none() {
            return Ok(Vec::new());
        }
        let is_within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let mut attributes = object.all_attributes()?;
        attributes.retain(|nested| {
            let mut wanted = self.paths.iter().map(|path| path.strip_suffix(UNIT).unwrap_or(path));
            self.all
                || wanted.any(|path| is_within(&nested.path, path) || is_within(path, &nested.path))
        });
        Ok(attributes)
    }

    /// Returns the paths that none of the objects has.
    pub fn unknown_among<'a>(
        &self,
        objects: impl Iterator<Item = Object<'a>> + Clone,
    ) -> Vec<&str> {
        let is_known = |path: &str| {
            objects
                .clone()
                .any(|object| object.attribute(path.strip_suffix(UNIT).unwrap_or(path)).is_some())
        };
        self.paths.iter().map(String::as_str).filter(|path| !is_known(path)).collect()
    }
}
