//! Draws the graph as inline SVG. The colours come from the style sheet of the HTML report.

use askama::Template;

use super::layout::columns;
use super::model::{Graph, Kind};
use crate::text::{count, safe};

const WIDTH: f32 = 248.0;
const HEIGHT: f32 = 42.0;
const COLUMN_GAP: f32 = 84.0;
const ROW_GAP: f32 = 10.0;
const MARGIN: f32 = 4.0;
/// This many characters fit in a box.
const LONGEST_LABEL: usize = 31;

type Point = (f32, f32);

/// The values for the template `graph.html`.
#[derive(Template)]
#[template(path = "graph.html")]
pub(crate) struct Drawing {
    width: f32,
    height: f32,
    arrows: Vec<Arrow>,
    boxes: Vec<Shape>,
}

struct Arrow {
    class: &'static str,
    path: String,
    title: String,
}

/// One box with its texts.
struct Shape {
    class: &'static str,
    corner: Point,
    label: String,
    short_label: String,
    caption: String,
    /// Whether the box stands for several files, and is drawn as a stack.
    is_stack: bool,
}

impl Drawing {
    pub fn of(graph: &Graph) -> Self {
        let corners = place(graph);
        let width = corners.iter().map(|&(x, _)| x).fold(0.0, f32::max) + WIDTH + COLUMN_GAP / 2.0;
        let height = corners.iter().map(|&(_, y)| y).fold(0.0, f32::max) + HEIGHT + MARGIN;

        let mut arrows = Vec::new();
        for (&(from, to), &references) in &graph.edges {
            let source = &graph.nodes[from];
            let target = &graph.nodes[to];
            arrows.push(Arrow {
                class: if matches!(target.kind, Kind::Missing | Kind::Outside) {
                    target.kind.name()
                } else {
                    "plain"
                },
                path: curve(corners[from], corners[to]),
                title: format!(
                    "{} to {}: {}",
                    safe(&source.label),
                    safe(&target.label),
                    count(references, "reference")
                ),
            });
        }
        let mut boxes = Vec::new();
        for (node, corner) in graph.nodes.iter().zip(corners) {
            let label = safe(&node.label).into_owned();
            let short_label = shortened(&label);
            let caption = node.caption();
            boxes.push(Shape {
                class: node.kind.name(),
                corner,
                label,
                short_label,
                caption,
                is_stack: node.files > 1,
            });
        }
        Self { width, height, arrows, boxes }
    }
}

/// Returns the top left corner of each node. The first column is centred on the second. From the
/// third column on, each node stands as near as it can to a node that refers to it.
fn place(graph: &Graph) -> Vec<Point> {
    let columns = columns(graph);
    let mut corners = vec![(0.0, 0.0); graph.nodes.len()];
    let step = HEIGHT + ROW_GAP;
    let tallest = columns.iter().map(Vec::len).max().unwrap_or(0);
    for (index, column) in columns.iter().enumerate() {
        let second_length = columns.get(1).map_or(0, Vec::len);
        let mut free_y = if index == 0 {
            second_length.saturating_sub(column.len()) as f32 / 2.0 * step
        } else {
            0.0
        };
        for (row, &node) in column.iter().enumerate() {
            let previous_column = if index > 1 { columns[index - 1].as_slice() } else { &[] };
            let parent =
                previous_column.iter().find(|&&from| graph.edges.contains_key(&(from, node)));
            let lowest = (tallest - column.len() + row) as f32 * step;
            let y =
                parent.map_or(0.0, |&parent| corners[parent].1 - MARGIN).min(lowest).max(free_y);
            corners[node] = (MARGIN + index as f32 * (WIDTH + COLUMN_GAP), MARGIN + y);
            free_y = y + step;
        }
    }
    corners
}

/// Returns the SVG path of an arrow between the boxes with these corners.
fn curve((from_x, from_y): Point, (to_x, to_y): Point) -> String {
    let y1 = from_y + HEIGHT / 2.0;
    let y2 = to_y + HEIGHT / 2.0;
    let reach = COLUMN_GAP / 2.0;
    // An arrow that does not go right arrives a little lower, apart from the arrows that leave
    // there.
    let (x1, bend1, x2, bend2, y2) = match to_x.total_cmp(&from_x) {
        std::cmp::Ordering::Greater => (from_x + WIDTH, reach, to_x, -reach, y2),
        std::cmp::Ordering::Equal => (from_x + WIDTH, reach, to_x + WIDTH, reach, y2 + 10.0),
        std::cmp::Ordering::Less => (from_x, -reach, to_x + WIDTH, reach, y2 + 10.0),
    };
    format!("M{x1} {y1}C{} {y1} {} {y2} {x2} {y2}", x1 + bend1, x2 + bend2)
}

/// Shortens a label in its middle, since the end of a path tells most.
fn shortened(label: &str) -> String {
    let chars: Vec<char> = label.chars().collect();
    if chars.len() <= LONGEST_LABEL {
        return label.to_owned();
    }
    let head_length = LONGEST_LABEL / 3;
    let tail_length = LONGEST_LABEL - head_length - 1;
    let head = String::from_iter(&chars[..head_length]);
    let tail = String::from_iter(&chars[chars.len() - tail_length..]);
    format!("{head}…{tail}")
}
