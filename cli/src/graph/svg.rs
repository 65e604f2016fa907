//! The graph as inline SVG. Its colours come from the page's style sheet.

use std::fmt::Write;

use super::layout::columns;
use super::{Graph, Kind, Node};
use crate::text::{count, markup};

const WIDTH: f32 = 248.0;
const HEIGHT: f32 = 42.0;
const COLUMN_GAP: f32 = 84.0;
const ROW_GAP: f32 = 10.0;
const MARGIN: f32 = 4.0;
/// What fits in a box.
const LONGEST_LABEL: usize = 31;

type Point = (f32, f32);

pub fn svg(graph: &Graph) -> String {
    let corners = place(graph);
    let width = corners.iter().map(|&(x, _)| x).fold(0.0, f32::max) + WIDTH + COLUMN_GAP / 2.0;
    let height = corners.iter().map(|&(_, y)| y).fold(0.0, f32::max) + HEIGHT + MARGIN;
    let mut svg = format!(
        r#"<svg viewBox="0 0 {width} {height}" width="{width}" role="img" aria-label="Which files refer to which"><defs>"#
    );
    for class in ["plain", "missing", "outside"] {
        _ = write!(
            svg,
            r#"<marker id="to-{class}" class="{class}" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" "#
        );
        svg.push_str(
            r#"markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>"#,
        );
    }
    svg.push_str("</defs>");
    for (&(source, target), &references) in &graph.edges {
        let kind = graph.nodes[target].kind;
        let class =
            if matches!(kind, Kind::Missing | Kind::Outside) { kind.name() } else { "plain" };
        let title = markup(&format!(
            "{} to {}: {}",
            graph.nodes[source].label,
            graph.nodes[target].label,
            count(references, "reference")
        ));
        let path = curve(corners[source], corners[target]);
        _ = write!(
            svg,
            r#"<path class="edge {class}" d="{path}" marker-end="url(#to-{class})"><title>{title}</title></path>"#
        );
    }
    graph.nodes.iter().zip(corners).for_each(|(node, corner)| draw_box(&mut svg, node, corner));
    svg + "</svg>"
}

/// The top left corner of each node. The first column faces the middle of the second, and later
/// nodes stand as near as they can to what refers to them.
fn place(graph: &Graph) -> Vec<Point> {
    let columns = columns(graph);
    let mut corners = vec![(0.0, 0.0); graph.nodes.len()];
    let step = HEIGHT + ROW_GAP;
    let tallest = columns.iter().map(Vec::len).max().unwrap_or(0);
    for (index, column) in columns.iter().enumerate() {
        let facing = columns.get(1).map_or(0, Vec::len);
        let mut free =
            if index == 0 { facing.saturating_sub(column.len()) as f32 / 2.0 * step } else { 0.0 };
        for (row, &node) in column.iter().enumerate() {
            let parent = columns[..index].last().filter(|_| index > 1).and_then(|before| {
                before.iter().find(|&&from| graph.edges.contains_key(&(from, node)))
            });
            let lowest = (tallest - column.len() + row) as f32 * step;
            let y = parent.map_or(0.0, |&parent| corners[parent].1 - MARGIN).min(lowest).max(free);
            corners[node] = (MARGIN + index as f32 * (WIDTH + COLUMN_GAP), MARGIN + y);
            free = y + step;
        }
    }
    corners
}

fn curve((from_x, from_y): Point, (to_x, to_y): Point) -> String {
    let (y1, y2, reach) = (from_y + HEIGHT / 2.0, to_y + HEIGHT / 2.0, COLUMN_GAP / 2.0);
    // Arrows that do not go right arrive a little lower, apart from those that leave there.
    let (x1, bend1, x2, bend2, y2) = match to_x.total_cmp(&from_x) {
        std::cmp::Ordering::Greater => (from_x + WIDTH, reach, to_x, -reach, y2),
        std::cmp::Ordering::Equal => (from_x + WIDTH, reach, to_x + WIDTH, reach, y2 + 10.0),
        std::cmp::Ordering::Less => (from_x, -reach, to_x + WIDTH, reach, y2 + 10.0),
    };
    format!("M{x1} {y1}C{} {y1} {} {y2} {x2} {y2}", x1 + bend1, x2 + bend2)
}

fn draw_box(svg: &mut String, node: &Node, (x, y): Point) {
    _ = write!(
        svg,
        r#"<g class="node {}" transform="translate({x} {y})"><title>{}</title>"#,
        node.kind.name(),
        markup(&node.label)
    );
    if node.files > 1 {
        _ = write!(svg, r#"<rect x="3" y="3" width="{WIDTH}" height="{HEIGHT}" rx="5"/>"#);
    }
    _ = write!(
        svg,
        r#"<rect width="{WIDTH}" height="{HEIGHT}" rx="5"/><text x="10" y="18">{}</text>"#,
        markup(&shortened(&node.label))
    );
    _ = write!(svg, r#"<text class="caption" x="10" y="33">{}</text></g>"#, node.caption());
}

/// Keeps both ends, since the end tells most.
fn shortened(label: &str) -> String {
    let chars: Vec<char> = label.chars().collect();
    if chars.len() <= LONGEST_LABEL {
        return label.to_owned();
    }
    let head = LONGEST_LABEL / 3;
    chars[..head]
        .iter()
        .chain(&['…'])
        .chain(&chars[chars.len() - (LONGEST_LABEL - head - 1)..])
        .collect()
}
