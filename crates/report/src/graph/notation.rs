//! The graph for Graphviz and for Mermaid.

use std::fmt::Write;

use super::model::{Graph, Kind};
use crate::text::safe;

/// Fill and outline.
fn colours(kind: Kind) -> Option<(&'static str, &'static str)> {
    match kind {
        Kind::Missing => Some(("#fdecea", "#b3261e")),
        Kind::Outside => Some(("#fff4dc", "#8a5a00")),
        Kind::Part(_) | Kind::Mixed => None,
    }
}

/// For Graphviz.
pub fn dot(graph: &Graph) -> String {
    let mut text =
        "digraph references {\n  rankdir=LR;\n  node [shape=box, fontname=\"sans-serif\"];\n"
            .to_owned();
    for (index, node) in graph.nodes.iter().enumerate() {
        let label =
            safe(&node.label).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let look = colours(node.kind).map(|(fill, line)| {
            format!(", style=\"filled,dashed\", fillcolor=\"{fill}\", color=\"{line}\"")
        });
        _ = writeln!(
            text,
            "  n{index} [label=\"{label}\\n{}\"{}];",
            node.caption(),
            look.unwrap_or_default()
        );
    }
    for (&(source, target), &references) in &graph.edges {
        _ = writeln!(
            text,
            "  n{source} -> n{target}{};",
            if references > 1 { format!(" [label=\"{references}\"]") } else { String::new() }
        );
    }
    text + "}"
}

/// For Mermaid.
pub fn mermaid(graph: &Graph) -> String {
    let mut text = "flowchart LR".to_owned();
    for (index, node) in graph.nodes.iter().enumerate() {
        // Mermaid reads HTML and Markdown in labels, so all that could mean something is a number.
        let entity = |c: char| {
            if c.is_alphanumeric() || " ./-".contains(c) {
                c.to_string()
            } else {
                format!("#{};", u32::from(c))
            }
        };
        // A dot or a hyphen near the start would make a list of it, and one after `www` a link.
        let plain = safe(&node.label);
        let is_markdown = |at: usize| {
            plain[..at].chars().all(|c| !c.is_alphabetic())
                || plain[..at].to_ascii_lowercase().ends_with("www")
        };
        let escaped = |(at, c): (usize, char)| {
            if " .-".contains(c) && is_markdown(at) {
                format!("#{};", u32::from(c))
            } else {
                entity(c)
            }
        };
        let label: String = plain.char_indices().map(escaped).collect();
        _ = write!(text, "\n  n{index}[\"{label}<br>{}\"]", node.caption());
        if let Some((fill, line)) = colours(node.kind) {
            _ = write!(text, "\n  style n{index} fill:{fill},stroke:{line},stroke-dasharray:4");
        }
    }
    for (&(source, target), &references) in &graph.edges {
        _ = write!(
            text,
            "\n  n{source} -->{} n{target}",
            if references > 1 { format!("|{references}|") } else { String::new() }
        );
    }
    text
}
