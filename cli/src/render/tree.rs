//! Prints trees with branch lines.

use crate::console::{Console, Tone};

/// Prints each line at its depth. Lines of depth 0 have no branch.
pub fn print_outline(out: &mut Console, lines: Vec<(usize, String)>) {
    // A backward pass finds the lines that have no later sibling.
    let mut is_last = vec![false; lines.len()];
    let mut has_later_sibling: Vec<bool> = Vec::new();
    for (index, &(depth, _)) in lines.iter().enumerate().rev() {
        has_later_sibling.resize(depth + 1, false);
        is_last[index] = !has_later_sibling[depth];
        has_later_sibling[depth] = true;
    }

    let mut indents: Vec<&str> = Vec::new();
    for ((depth, text), is_last) in lines.into_iter().zip(is_last) {
        indents.truncate(depth.saturating_sub(1));
        if depth == 0 {
            out.line(text);
            continue;
        }
        let branch = indents.concat() + if is_last { "└── " } else { "├── " };
        out.line(format_args!("{}{text}", out.paint(Tone::Frame, branch)));
        indents.push(if is_last { "    " } else { "│   " });
    }
}

/// Prints paths as a tree of folders. Each entry is a path that starts with a slash, and a remark.
pub fn print(out: &mut Console, entries: impl Iterator<Item = (String, String)>) {
    let mut entries: Vec<(String, String)> = entries.collect();
    entries.sort_by(|(left, _), (right, _)| left.split('/').cmp(right.split('/')));
    let mut lines = Vec::new();
    let mut previous = "";
    for (path, remark) in &entries {
        let mut end = 0;
        for (depth, name) in path.split('/').enumerate().skip(1) {
            end += 1 + name.len();
            if end == path.len() {
                lines.push((depth, format!("{name}  ({remark})")));
            } else if !previous.starts_with(&path[..=end]) {
                // The previous path was not in this folder, so the folder has no line yet.
                lines.push((depth, format!("{name}/")));
            }
        }
        previous = path;
    }
    print_outline(out, lines);
}
