//! Prints text in aligned columns.

use amlx_report::text::safe;
use unicode_width::UnicodeWidthStr;

use crate::console::{Console, Tone};

/// The widest that a column gets, so that one very long cell does not stretch all other rows.
const MAX_COLUMN_WIDTH: usize = 72;

/// A table that collects its rows, and prints them when all widths are known.
pub struct Table {
    is_right_aligned: Vec<bool>,
    /// The rows. The first row holds the headings.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// Starts a table. A heading that starts with `>` aligns its column to the right.
    pub fn new(headings: &[&str]) -> Self {
        let is_right_aligned = headings.iter().map(|heading| heading.starts_with('>')).collect();
        let headings =
            headings.iter().map(|heading| heading.trim_start_matches('>').to_uppercase()).collect();
        Self { is_right_aligned, rows: vec![headings] }
    }

    pub fn row(&mut self, cells: &[&str]) {
        self.rows.push(cells.iter().map(|cell| safe(cell).into_owned()).collect());
    }

    /// Prints the table. A table that has only headings prints nothing.
    pub fn print(&self, out: &mut Console) {
        if self.rows.len() == 1 {
            return;
        }
        let widths: Vec<usize> =
            (0..self.is_right_aligned.len()).map(|column| self.width_of(column)).collect();
        out.line(out.paint(Tone::Strong, self.aligned(&self.rows[0], &widths)));
        for row in &self.rows[1..] {
            out.line(self.aligned(row, &widths));
        }
    }

    fn width_of(&self, column: usize) -> usize {
        let widest_cell = self.rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        widest_cell.min(MAX_COLUMN_WIDTH)
    }

    /// Returns `row` as one line, with each cell padded to the width of its column.
    fn aligned(&self, row: &[String], widths: &[usize]) -> String {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column].saturating_sub(cell.width()));
            if self.is_right_aligned[column] {
                line.extend([&padding, cell, "  "]);
            } else {
                line.extend([cell, &padding, "  "]);
            }
        }
        line.truncate(line.trim_end().len());
        line
    }
}
