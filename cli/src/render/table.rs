//! Text in aligned columns.

use amlx_report::text::safe;
use unicode_width::UnicodeWidthStr;

use crate::console::{Console, Tone};

/// One very long cell is not to push all other rows apart.
const WIDEST: usize = 72;

pub struct Table {
    is_right_aligned: Vec<bool>,
    /// The headings come first.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that starts with `>` aligns its column to the right.
    pub fn new(headings: &[&str]) -> Self {
        let is_right_aligned = headings.iter().map(|heading| heading.starts_with('>')).collect();
        Self {
            is_right_aligned,
            rows: vec![
                headings
                    .iter()
                    .map(|heading| heading.trim_start_matches('>').to_uppercase())
                    .collect(),
            ],
        }
    }

    pub fn row(&mut self, cells: &[&str]) {
        self.rows.push(cells.iter().map(|cell| safe(cell).into_owned()).collect());
    }

    /// A table without rows prints nothing.
    pub fn print(&self, out: &mut Console) {
        let width_of = |column: usize| {
            self.rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(WIDEST)
        };
        let widths: Vec<usize> = (0..self.is_right_aligned.len()).map(width_of).collect();
        for (index, row) in self.rows.iter().enumerate().filter(|_| self.rows.len() > 1) {
            let mut line = String::new();
            for ((cell, width), &is_right_aligned) in
                row.iter().zip(&widths).zip(&self.is_right_aligned)
            {
                let padding = " ".repeat(width.saturating_sub(cell.width()));
                line.extend(if is_right_aligned {
                    [&padding, cell, "  "]
                } else {
                    [cell, &padding, "  "]
                });
            }
            out.line(if index == 0 {
                out.paint(Tone::Strong, line.trim_end())
            } else {
                line.trim_end().to_owned()
            });
        }
    }
}
