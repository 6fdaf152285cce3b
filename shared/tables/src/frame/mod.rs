//! A table as its author meant it: a header, and a body of rows that are equally wide.

mod margins;
mod profile;
mod start;

use std::collections::HashSet;
use std::sync::OnceLock;

use margins::usual_cells;
pub use profile::Profile;
pub use start::Header;

use crate::error::{ReadError, Reading, excerpt, unusable};
use crate::table::{Cell, Row, Table};

/// The body of a table, and the names of its columns. Rows and columns count from 0.
#[derive(Debug)]
pub struct Frame {
    /// Its rows are those of the body.
    table: Table,
    width: usize,
    names: Vec<String>,
    /// Whether the names stood in a row of their own, where an empty one marks a column of labels.
    has_header_row: bool,
    has_preamble: bool,
    profiles: OnceLock<Vec<Profile>>,
    warnings: Vec<String>,
}

impl Frame {
    /// Leaves out titles, comments, empty rows and notes below. A body with rows of unequal width is refused.
    pub fn new(mut table: Table, header: Header) -> Result<Self, ReadError> {
        let (mut warnings, profiles) = (Vec::new(), OnceLock::new());
        let names = table.names.take();
        if names.is_none() {
            margins::settle_comments(&mut table, &mut warnings)?;
            margins::drop_footnotes(&mut table, &mut warnings);
        }
        let last = *table.rows.last().ok_or_else(|| unusable("it holds no numbers"))?;
        if let Some(names) = names {
            let width = names.len();
            return Ok(Self { table, width, names, has_header_row: false, has_preamble: false, profiles, warnings });
        }
        let (header_at, start) = start::find(&table, header);
        let Some(&first) = table.rows.get(start) else {
            let (word, cell) = (table.row_word(), excerpt(&table.texts(&last).last().unwrap_or_default()));
            return Err(unusable(format!("it holds no row of plain numbers; {word} {} ends with {cell:?}", last.line)));
        };
        let header_row = header_at.map(|at| {
            let above = table.rows[..at].last().filter(|above| above.filled >= table.rows[at].filled);
            *above.filter(|_| start::is_units(&table, &table.rows[at])).unwrap_or(&table.rows[at])
        });
        table.rows.drain(..start);
        let width = width(&table, header_row.as_ref())?;
        let names = match header_row {
            Some(row) => table.texts(&row).collect(),
            None => names_in_comment(&table, header, width).unwrap_or_default(),
        };
        let word = table.row_word();
        if let Some(line) = table.blank_lines.iter().find(|line| (first.line..last.line).contains(line)) {
            let advice = "if it is a row in which nothing was measured, write NaN in its cells";
            warnings.push(format!("{word} {line} has only empty cells and was skipped; {advice}"));
        }
        if let Some(Row { line, filled, .. }) = header_row.filter(|row| row.filled as usize > width) {
            warnings.push(format!("{word} {line} names {filled} columns, but the rows below it have {width}"));
        }
        let has_header_row = header_row.is_some();
        let mut frame = Self { table, width, names, has_header_row, has_preamble: start > 0, profiles, warnings };
        if header_row.is_some_and(|row| row.filled as usize + 1 == width && row.cells < first.cells) {
            frame.name_row_labels();
        }
        Ok(frame)
    }

    /// R and pandas write no heading above the labels of the rows, so each name belongs one column further right.
    fn name_row_labels(&mut self) {
        let mut seen = HashSet::new();
        let is_label = |row: &Row| match self.table.cell(row, 0) {
            Cell::Number(number) if number < 0.0 || number.fract() != 0.0 => false,
            _ => seen.insert(margins::label(&self.table, row)),
        };
        if self.table.rows.iter().take(10_000).all(is_label) {
            self.names.insert(0, "#".into());
        }
    }

    /// The number of rows in the body, which is not zero.
    pub fn rows(&self) -> usize {
        self.table.rows.len()
    }

    /// The number of columns, up to the last that has a value or a name.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The names of the columns, which may be fewer or more than those.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The name of a column, or nothing.
    pub fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    /// Whether the file marks this column as one of labels: as an index, or by leaving its heading empty.
    pub fn is_index(&self, column: usize) -> bool {
        column < self.table.index_columns || self.has_header_row && self.name(column).is_empty()
    }

    /// The cells of a row, one for each column.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        self.table.cells(&self.table.rows[row]).chain(std::iter::repeat(Cell::Empty)).take(self.width)
    }

    /// One cell. This takes longer the further right it is.
    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.table.cell(&self.table.rows[row], column)
    }

    /// How a cell is spelt, unless the file holds it as a number.
    pub fn spelling(&self, row: usize, column: usize) -> Option<&str> {
        self.table.spelling(&self.table.rows[row], column)
    }

    /// What a column holds. The first call goes through the whole body.
    pub fn profile(&self, column: usize) -> Profile {
        let profiles = self.profiles.get_or_init(|| profile::profiles(&self.table, &self.table.rows, self.width));
        profiles.get(column).copied().unwrap_or_default()
    }

    /// Keeps the rows for which `keep` holds, unless that is none of them.
    pub fn retain(&mut self, keep: impl Fn(&Self, usize) -> bool) {
        let kept: Vec<_> = (0..self.rows()).map(|row| keep(self, row)).collect();
        if kept.contains(&true) && kept.contains(&false) {
            let mut kept = kept.into_iter();
            self.table.rows.retain(|_| kept.next() == Some(true));
            self.profiles = OnceLock::new();
        }
    }

    /// The line or row of the file, counted from 1, in which a row of the body stands.
    pub fn line(&self, row: usize) -> u32 {
        self.table.rows[row].line
    }

    /// The column of the file, counted from 1, in which a column of the body stands.
    pub fn column_number(&self, column: usize) -> usize {
        self.table.margin + column + 1
    }

    /// Whether a title or a header stood above the body.
    pub fn has_preamble(&self) -> bool {
        self.has_preamble
    }

    /// The table from which it came.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// What was skipped that might have been data.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The names in the last comment above the body, if it has a word for each column.
fn names_in_comment(table: &Table, header: Header, width: usize) -> Option<Vec<String>> {
    let is_name = |name: &String| !name.contains([':', '=']) && !Cell::read(name, None).is_number();
    let mut above = table.comments.iter().rev().filter(|comment| comment.line < table.rows[0].line);
    match header {
        Header::Absent => None,
        Header::Found(line) => Some(start::comment_names(table, above.find(|comment| comment.line == line)?)),
        _ => Some(start::comment_names(table, above.next()?))
            .filter(|names| names.len() == width && names.iter().all(is_name)),
    }
}

/// The columns up to the last that has a value or a heading.
fn width(table: &Table, header: Option<&Row>) -> Reading<usize> {
    let (body, usual) = (&table.rows, usual_cells(&table.rows));
    let headed = header.filter(|_| table.separator() != Some(' ')).map_or(0, |header| header.filled);
    let width = body.iter().map(|row| row.filled).fold(headed, u32::max).min(usual);
    let Some(odd) = body.iter().find(|row| row.filled > width || row.cells < usual && row.filled < width) else {
        // A sheet's rows are all as wide as its widest, so a small file can span billions of empty cells.
        crate::table::check_cells(body.len() as u64, width as usize)?;
        return Ok(width as usize);
    };
    let model = body.iter().find(|row| row.cells == usual).unwrap_or(odd);
    Err(unusable(format!(
        "line {} has {} cells, but line {} has {}; give every row the same number, with NaN where there is no value",
        odd.line, odd.cells, model.line, model.cells
    )))
}
