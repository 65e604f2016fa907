//! Objects as a table for a spreadsheet: a parts list, or a list of signals.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use amlx::{Attribute, NestedAttribute, Outline, OutlineRow, Result};
use amlx_text::{mask_passwords, quoted};

use crate::ShownAttributes;
use crate::attributes::{UNIT, is_within};

const FIXED_COLUMNS: [&str; 6] = ["path", "id", "kind", "class", "roles", "files"];
/// Stands between the roles, files or links within one cell. It is no separator in any CSV.
const WITHIN_CELL: &str = " | ";
/// Without this, Excel reads the file in the code page of the system.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// How a table is written.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Dialect {
    /// The byte between two cells. Excel expects `;` where the decimal mark is a comma.
    pub separator: u8,
    /// Whether the values of attributes that are numbers get a decimal comma.
    pub has_decimal_comma: bool,
    /// Whether there is a last column `links`, with the other ends of the links of each interface.
    pub has_links: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { separator: b',', has_decimal_comma: false, has_links: false }
    }
}

/// A table as CSV, and what its reader should know.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Table {
    /// The text, with a byte order mark and Windows line ends.
    pub text: String,
    /// A warning for each column whose values have different units.
    pub warnings: Vec<String>,
}

/// Writes one row for each [match](Outline::matches). No cell starts a formula: such a text gets a `'` in front.
///
/// # Errors
///
/// Fails as [`Object::all_attributes`](amlx::Object::all_attributes) does.
pub fn table(outline: &Outline, shown: &ShownAttributes, dialect: Dialect) -> Result<Table> {
    let mut columns = Columns { dialect, ..Columns::default() };
    for path in &shown.paths {
        columns.index_of(path);
    }
    let rows: Vec<Vec<(usize, String)>> =
        outline.matches().map(|row| columns.values_of(row, shown)).collect::<Result<_>>()?;

    let mut writer = csv::WriterBuilder::new()
        .delimiter(dialect.separator)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    let mut write = |cells: Vec<String>| {
        let defused = cells.iter().map(|cell| defused(cell, dialect.separator.into()).into_owned());
        writer.write_record(defused).map_err(std::io::Error::from)
    };
    let links = if dialect.has_links { Some("links".to_owned()) } else { None };
    write(
        FIXED_COLUMNS
            .map(str::to_owned)
            .into_iter()
            .chain(columns.names.iter().map(|name| heading_for(name)))
            .chain(links)
            .collect(),
    )?;
    for (row, values) in outline.matches().zip(rows) {
        let mut cells = fixed_cells(row);
        cells.resize(FIXED_COLUMNS.len() + columns.names.len(), String::new());
        for (column, value) in values {
            cells[FIXED_COLUMNS.len() + column] = value;
        }
        if dialect.has_links {
            cells.push(joined(row.partners().into_iter().map(|(_, path)| path)));
        }
        write(cells)?;
    }
    let bytes = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
    Ok(Table {
        text: String::from_utf8_lossy(&bytes).into_owned(),
        warnings: columns.mixed_units(),
    })
}

/// Keeps the heading of an attribute apart from those of the other columns.
fn heading_for(name: &str) -> String {
    let is_taken =
        FIXED_COLUMNS.iter().chain(&["links"]).any(|fixed| fixed.eq_ignore_ascii_case(name));
    if is_taken { format!("{name} (attribute)") } else { name.to_owned() }
}

fn joined(texts: impl Iterator<Item = String>) -> String {
    texts.collect::<Vec<_>>().join(WITHIN_CELL)
}

fn fixed_cells(row: &OutlineRow) -> Vec<String> {
    let summary = row.summary();
    vec![
        summary.path().to_owned(),
        summary.id().unwrap_or_default().to_owned(),
        summary.kind().name().to_owned(),
        summary.class().unwrap_or_default().to_owned(),
        joined(row.object().roles().map(|role| role.path().to_owned())),
        joined(summary.distinct_files().map(|file| file.path())),
    ]
}

/// The columns of attributes, in the order in which they first occur.
#[derive(Default)]
struct Columns {
    dialect: Dialect,
    names: Vec<String>,
    indexes: HashMap<String, usize>,
    /// The units of the values in each column.
    units: Vec<BTreeSet<String>>,
}

impl Columns {
    fn index_of(&mut self, name: &str) -> usize {
        if !self.indexes.contains_key(name) {
            self.indexes.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.units.push(BTreeSet::new());
        }
        self.indexes[name]
    }

    /// Returns the cells of a row that are not empty, each with its column.
    fn values_of(
        &mut self,
        row: &OutlineRow,
        shown: &ShownAttributes,
    ) -> Result<Vec<(usize, String)>> {
        let mut values = Vec::new();
        let mut counts: HashMap<String, usize> = HashMap::new();
        for NestedAttribute { path, attribute, .. } in shown.of(row.object())? {
            // Each attribute of one name gets a column of its own, so that no value is lost.
            let count = counts.entry(path.clone()).or_default();
            *count += 1;
            let is_asked = shown.all || shown.paths.iter().any(|asked| is_within(&path, asked));
            let name = if *count == 1 { path } else { format!("{path}[{count}]") };
            if let Some(&column) = self.indexes.get(&format!("{name}{UNIT}")) {
                values.extend(attribute.unit().map(|unit| (column, unit.to_owned())));
            }
            let is_group =
                attribute.value_or_default().is_none() && attribute.attributes().next().is_some();
            if !is_group && (is_asked || self.indexes.contains_key(&name)) {
                self.index_of(&name);
                values.extend(self.cell(&name, &attribute));
            }
        }
        Ok(values)
    }

    fn cell(&mut self, name: &str, attribute: &Attribute) -> Option<(usize, String)> {
        let value = attribute.value_or_default()?;
        let column = self.index_of(name);
        self.units[column].extend(attribute.unit().map(str::to_owned));
        let is_text = attribute.data_type().is_some_and(|data_type| data_type.ends_with("string"));
        if self.dialect.has_decimal_comma && !is_text && is_number(value) {
            return Some((column, value.replace('.', ",")));
        }
        Some((column, mask_passwords(value.to_owned())))
    }

    fn mixed_units(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, units) in self.names.iter().zip(&self.units).filter(|(_, units)| units.len() > 1)
        {
            let unit_column = format!("{name}{UNIT}");
            if !self.indexes.contains_key(&unit_column) {
                let units: Vec<String> = units.iter().map(|unit| quoted(unit)).collect();
                warnings.push(format!(
                    "the values of {} have different units: {}; the attribute {} gives a column with them",
                    quoted(name),
                    units.join(", "),
                    quoted(&unit_column)
                ));
            }
        }
        warnings
    }
}

/// Whether a text is a plain number, with a decimal point or a decimal comma.
fn is_number(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
        && text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// Whether a spreadsheet may take a cell for a formula. Some also do so for the full-width characters.
fn is_formula(cell: &str) -> bool {
    let text = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) && !is_number(text)
}

/// Puts a `'` before a formula. A spreadsheet may split the line at another separator than ours, so that is also
/// done for a formula directly after such a separator.
fn defused(cell: &str, separator: char) -> Cow<'_, str> {
    let is_other_separator = |c: char| matches!(c, ',' | ';' | '\t') && c != separator;
    if is_number(cell) || (!is_formula(cell) && !cell.contains(is_other_separator)) {
        return cell.into();
    }
    let mut text = String::new();
    for (index, piece) in cell.split_inclusive(is_other_separator).enumerate() {
        let content = if index == 0 { cell } else { piece.trim_end_matches(is_other_separator) };
        if is_formula(content) && (index == 0 || !content.starts_with(' ')) {
            text.push('\'');
        }
        text.push_str(piece);
    }
    text.into()
}
