//! The one place that decides whether a name is a folder of another.

use std::borrow::Cow;

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};

/// Two of a list of names, by their indices. No file system holds both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nested {
    /// The name that is a file and also a folder.
    pub above: usize,
    /// A name within that folder.
    pub below: usize,
}

/// Each name that lies below another one. Names have `/` between their segments, and two are the same
/// if `key` makes them so: OPC, Windows and Linux differ in that. It takes linear time.
///
/// ```
/// let nested = opc::toolkit::nested_names(&["a", "A/b", "c/d"], |name| name.to_lowercase().into());
/// assert_eq!(nested, [opc::toolkit::Nested { above: 0, below: 1 }]);
/// ```
pub fn nested_names(names: &[&str], key: impl Fn(&str) -> Cow<'_, str>) -> Vec<Nested> {
    // Folders are few, so it is they that are kept in a set.
    let mut folders = HashSet::new();
    let mut previous = "";
    for name in names {
        let folder = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
        if std::mem::replace(&mut previous, folder) != folder {
            folders.extend(folders_above(folder).map(&key));
        }
    }
    let mut both = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        if let Some(folder) = folders.get(&key(name)) {
            both.entry(folder).or_insert(index);
        }
    }

    let mut nested = Vec::new();
    for (below, name) in names.iter().enumerate().filter(|_| !both.is_empty()) {
        let above = folders_above(name).find_map(|folder| both.get(&key(folder)));
        nested.extend(above.map(|&above| Nested { above, below }));
    }
    nested
}

fn folders_above(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(slash, _)| &name[..slash])
}
