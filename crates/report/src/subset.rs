//! The account of a subset, in lines for people.

use std::collections::HashMap;

use amlx::{Subset, SubsetItem};

use crate::text::{readable, shown};

/// Returns the sections of the account that are not empty, each as a heading and its lines.
///
/// The lines hold text from the files, so pass them through [`safe`](crate::text::safe) for a terminal.
pub fn subset_account(subset: &Subset) -> Vec<(&'static str, Vec<String>)> {
    let mut sections = vec![
        ("Chosen:", lines(subset.chosen())),
        ("Came along:", lines(subset.came_along())),
        ("Links that are dropped:", lines(subset.dropped_links())),
        ("The headers and core properties still say:", lines(subset.headers())),
    ];
    let files = subset.outcome().parts().iter().map(|part| shown(part.name()));
    sections.insert(2, ("All files of the container:", files.collect()));
    sections.retain(|(_, lines)| !lines.is_empty());
    sections
}

/// Returns a line for each item. Objects of one path are told apart by their documents.
fn lines(items: &[SubsetItem]) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for item in items {
        *counts.entry(item.path()).or_default() += 1;
    }
    items.iter().map(|item| line(item, counts[item.path()] > 1)).collect()
}

fn line(item: &SubsetItem, has_namesake: bool) -> String {
    let part = readable(item.part());
    let subject = match item.kind() {
        "header" => format!("{part}, {}", item.path()),
        "property" => item.path().to_owned(),
        kind if item.path().is_empty() => format!("{kind:<9} {part}"),
        kind if has_namesake => format!("{kind:<9} {} in {part}", item.path()),
        kind => format!("{kind:<9} {}", item.path()),
    };
    if item.detail().is_empty() { subject } else { format!("{subject}: {}", item.detail()) }
}
