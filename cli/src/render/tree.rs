//! Paths as a tree of folders.

use std::collections::HashMap;

use crate::console::{Console, Tone};

/// Prints each path, which starts with a slash, with its remark.
pub fn print(out: &mut Console, entries: impl Iterator<Item = (String, String)>) {
    let mut entries: Vec<(String, String)> = entries.collect();
    entries.sort_by(|a, b| a.0.split('/').cmp(b.0.split('/')));
    // For each folder, the name in it that comes last.
    let mut last: HashMap<&str, &str> = HashMap::new();
    entries.iter().for_each(|(path, _)| last.extend(steps(path)));
    let mut previous = "";
    for (path, remark) in &entries {
        let mut indent = String::new();
        for (folder, name) in steps(path) {
            let (is_last, end) = (last[folder] == name, folder.len() + 1 + name.len());
            let branch = out.paint(
                Tone::Frame,
                format_args!("{indent}{}", if is_last { "└── " } else { "├── " }),
            );
            if end == path.len() {
                out.line(format_args!("{branch}{name}  ({remark})"));
            } else if !previous.starts_with(&path[..=end]) {
                out.line(format_args!("{branch}{name}/"));
            }
            indent.push_str(if is_last { "    " } else { "│   " });
        }
        previous = path;
    }
}

/// Each segment of a path with the folder that holds it.
fn steps(path: &str) -> impl Iterator<Item = (&str, &str)> {
    path.match_indices('/')
        .map(|(slash, _)| (&path[..slash], path[slash + 1..].split('/').next().unwrap_or_default()))
}
