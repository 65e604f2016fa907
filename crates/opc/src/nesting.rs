//! Decides whether one name is a folder of another name. All such checks use this module.

use std::borrow::Cow;

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};

/// The indices of two names, of which one is a folder of the other. No file system can hold both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nested {
    /// The index of the name that is a file and also a folder.
    pub above: usize,
    /// The index of a name within that folder.
    pub below: usize,
}

/// Returns each name that lies below another name, in linear time.
///
/// Names have `/` between their segments. Two names are the same if `key` gives the same text for
/// them, since OPC, Windows and Linux compare names differently.
///
/// ```
/// let nested = opc::toolkit::nested_names(&["a", "A/b", "c/d"], |name| name.to_lowercase().into());
/// assert_eq!(nested, [opc::toolkit::Nested { above: 0, below: 1 }]);
/// ```
pub fn nested_names(names: &[&str], key: impl Fn(&str) -> Cow<'_, str>) -> Vec<Nested> {
    // There are fewer folders than names, so the set holds the folders.
    let mut folders = HashSet::new();
    let mut previous = "";
    for name in names {
        let folder = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
        if folder != previous {
            previous = folder;
            folders.extend(folders_above(folder).map(&key));
        }
    }
    let mut files_that_are_folders = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        if let Some(folder) = folders.get(&key(name)) {
            files_that_are_folders.entry(folder).or_insert(index);
        }
    }

    let mut nested = Vec::new();
    if files_that_are_folders.is_empty() {
        return nested;
    }
    for (below, name) in names.iter().enumerate() {
        let above = folders_above(name).find_map(|folder| files_that_are_folders.get(&key(folder)));
        if let Some(&above) = above {
            nested.push(Nested { above, below });
        }
    }
    nested
}

fn folders_above(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(slash, _)| &name[..slash])
}
