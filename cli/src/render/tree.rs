//! Trees with branches.

use crate::console::{Console, Tone};

/// Prints each line at its depth. Those of depth 0 have no branch.
pub fn print_outline(out: &mut Console, lines: Vec<(usize, String)>) {
    // Going backwards tells whether a sibling is still to come.
    let mut is_last = vec![false; lines.len()];
    let mut has_sibling: Vec<bool> = Vec::new();
    for (index, &(depth, _)) in lines.iter().enumerate().rev() {
        has_sibling.resize(depth + 1, false);
        is_last[index] = !std::mem::replace(&mut has_sibling[depth], true);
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

/// Prints each path, which starts with a slash, in its folders and with its remark.
pub fn print(out: &mut Console, entries: impl Iterator<Item = (String, String)>) {
    let mut entries: Vec<(String, String)> = entries.collect();
    entries.sort_by(|a, b| a.0.split('/').cmp(b.0.split('/')));
    let (mut lines, mut previous) = (Vec::new(), "");
    for (path, remark) in &entries {
        let mut end = 0;
        for (depth, name) in path.split('/').enumerate().skip(1) {
            end += 1 + name.len();
            if end == path.len() {
                lines.push((depth, format!("{name}  ({remark})")));
            } else if !previous.starts_with(&path[..=end]) {
                lines.push((depth, format!("{name}/")));
            }
        }
        previous = path;
    }
    print_outline(out, lines);
}
