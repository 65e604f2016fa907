//! Writes the graph in the notations of Graphviz and Mermaid.

use std::fmt::Write;

use super::model::{Graph, Kind};
use crate::text::safe;

/// Returns the colours of the fill and the outline, for the boxes that show a fault.
fn colours(kind: Kind) -> Option<(&'static str, &'static str)> {
    match kind {
        Kind::Missing => Some(("#fdecea", "#b3261e")),
        Kind::Outside => Some(("#fff4dc", "#8a5a00")),
        Kind::Part(_) | Kind::Mixed => None,
    }
}

/// Writes a graph in DOT, the notation of Graphviz.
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

/// Writes a graph as a Mermaid flowchart.
pub fn mermaid(graph: &Graph) -> String {
    let mut text = "flowchart LR".to_owned();
    for (index, node) in graph.nodes.iter().enumerate() {
        let label = mermaid_label(&safe(&node.label));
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

/// Escapes a label. Mermaid reads HTML and Markdown in labels, so each character that could have a
/// meaning there is written as a number.
fn mermaid_label(text: &str) -> String {
    let mut label = String::new();
    for (offset, c) in text.char_indices() {
        let is_plain = match c {
            ' ' | '.' | '-' => !may_start_markdown(&text[..offset]),
            _ => c.is_alphanumeric() || c == '/',
        };
        if is_plain {
            label.push(c);
        } else {
            _ = write!(label, "#{};", u32::from(c));
        }
    }
    label
}

/// Whether a space, dot or hyphen after this text could be read as Markdown. Before the first letter
/// it would start a list, and after `www` a link.
fn may_start_markdown(before: &str) -> bool {
    !before.chars().any(char::is_alphabetic) || before.to_ascii_lowercase().ends_with("www")
}
