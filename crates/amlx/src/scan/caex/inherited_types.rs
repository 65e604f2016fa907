//! Finds the attributes that have the type `refURI` from a class, without saying so themselves.
//!
//! Such an attribute is known by its *route*: the names from the class, or from the element that uses
//! the class, down to the attribute. Each name has a zero before it, since no XML text can hold one.

use super::element::Tag;

/// Longer names are cut, so that a file cannot make a route take much memory.
const LONGEST_NAME: usize = 256;

/// Returns the entry of `uri_types` for the attribute at `route` below any element of a class.
pub(crate) fn inherited_uri_key(class_path: &str, route: &str) -> Box<str> {
    format!("{class_path}{route}").into()
}

/// The names and class paths of the open elements.
#[derive(Default)]
pub(super) struct OpenElements {
    /// The route from the root to the innermost element.
    route: String,
    /// For each depth, where the name of its element ends in `route`.
    name_ends: Vec<usize>,
    /// The depth and the class path of each open element that has one.
    class_paths: Vec<(usize, String)>,
}

impl OpenElements {
    /// Notes a start tag. Any element that was open at this depth or deeper has ended.
    pub fn enter(&mut self, depth: usize, tag: &Tag, keeps_class_path: bool) {
        self.name_ends.truncate(depth);
        self.route.truncate(self.name_ends.last().copied().unwrap_or(0));
        self.name_ends.resize(depth, self.route.len());
        self.route.push('\0');
        if let Some(name) = tag.name {
            let name = name.value();
            self.route.push_str(&name[..name.floor_char_boundary(LONGEST_NAME)]);
        }
        self.name_ends.push(self.route.len());

        while self.class_paths.pop_if(|(opened_at, _)| *opened_at >= depth).is_some() {}
        if keeps_class_path && let Some(path) = tag.class_path {
            self.class_paths.push((depth, path.value().trim().to_owned()));
        }
    }

    /// Returns the route from the open element at `depth` to the innermost element.
    pub fn route_from(&self, depth: usize) -> &str {
        self.name_ends.get(depth).map_or("", |&end| &self.route[end..])
    }

    /// Whether the class of an element around the innermost one gives that the type `refURI`.
    pub fn inherits_uri_type(&self, uri_types: &[Box<str>]) -> bool {
        // Only the nearest few are tried, so that deep nesting cannot make the work grow with its square.
        const MOST_CLASSES: usize = 16;
        self.class_paths.iter().rev().take(MOST_CLASSES).any(|(depth, class_path)| {
            let key = inherited_uri_key(class_path, self.route_from(*depth));
            uri_types.binary_search(&key).is_ok()
        })
    }
}
