//! Which attributes of an object are shown.

use amlx::{NestedAttribute, Object, Result};

/// The attributes to show.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ShownAttributes {
    /// Whether all attributes are shown.
    pub all: bool,
    /// Paths such as `Frame/x`. Each stands for that attribute, and for those within it.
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
        let mut attributes = object.all_attributes()?;
        attributes.retain(|nested| {
            let mut wanted = self
                .paths
                .iter()
                .flat_map(|path| [path.strip_suffix(UNIT).unwrap_or(path), bare(path)]);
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
            let has = |object: Object| {
                object.all_attributes().is_ok_and(|all| {
                    all.iter().any(|nested| nested.path == path || nested.path == bare(path))
                })
            };
            objects.clone().any(has)
        };
        self.paths.iter().map(String::as_str).filter(|path| !is_known(path)).collect()
    }
}

/// Returns whether the attribute at the path `inner` is that at `outer`, or stands within it.
pub(crate) fn is_within(inner: &str, outer: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Returns the path of the attribute that a column such as `Speed[2] (Unit)` is about.
fn bare(column: &str) -> &str {
    let name = column.strip_suffix(UNIT).unwrap_or(column);
    match name.strip_suffix(']').and_then(|start| start.rsplit_once('[')) {
        Some((path, number))
            if !path.is_empty() && number.parse::<u32>().is_ok_and(|number| number > 1) =>
        {
            path
        }
        _ => name,
    }
}
