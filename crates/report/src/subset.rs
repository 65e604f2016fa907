//! The account of a subset, in lines for people.

use amlx::{ChangeKind, Subset, SubsetItem};

use crate::text::{count, readable};

/// Returns the sections of the account that are not empty, each as a heading and its lines.
///
/// The lines hold text from the files, so pass them through [`safe`](crate::text::safe) for a terminal.
pub fn subset_account(subset: &Subset) -> Vec<(&'static str, Vec<String>)> {
    let lines = |items: &[SubsetItem]| items.iter().map(line).collect::<Vec<_>>();
    let mut left_out = lines(subset.dropped_links());
    let changes = subset.outcome().changes();
    let files = changes.iter().filter(|change| change.kind() == ChangeKind::Removed).count();
    if files > 0 {
        left_out.push(count(files, "file"));
    }
    let mut sections = vec![
        ("Chosen:", lines(subset.chosen())),
        ("Came along:", lines(subset.came_along())),
        ("Left out, besides all other objects:", left_out),
        ("The headers and core properties still say:", lines(subset.headers())),
    ];
    sections.retain(|(_, lines)| !lines.is_empty());
    sections
}

fn line(item: &SubsetItem) -> String {
    let part = readable(item.part());
    let subject = match item.kind() {
        "header" => format!("{part}, {}", item.path()),
        "property" => item.path().to_owned(),
        kind if item.path().is_empty() => format!("{kind:<9} {part}"),
        kind => format!("{kind:<9} {}", item.path()),
    };
    if item.detail().is_empty() { subject } else { format!("{subject}: {}", item.detail()) }
}
