//! The rows and cells of text, of a sheet or of Parquet, before anything is known of their meaning.

mod cell;
mod split;
mod stored;

pub use cell::Cell;
pub(crate) use cell::is_misspelt_number;
pub(crate) use split::Row;
use split::{Separator, is_comment};
use stored::{MAX_CELLS, Written};
pub(crate) use stored::{Stored, Words};

use crate::error::{ReadError, Reading};

/// Fifty million, and room for a title and a header.
const MAX_ROWS: usize = 50_000_100;
pub(crate) const MAX_COLUMNS: usize = 5_000_000;
/// One column can only be a network of one user or one access point, and none is nearly so large.
const MAX_SINGLE_CELLS: usize = 1_000_000;

/// Rows of cells. [`crate::Frame`] finds the header and the body among them.
#[derive(Debug)]
pub struct Table {
    cells: Cells,
    /// The word that stands for a missing value.
    missing: Option<String>,
    pub(crate) rows: Vec<Row>,
    /// The rows that start with `#`, `%` or `//`.
    pub(crate) comments: Vec<Row>,
    /// The lines that have separators, but nothing between them.
    pub(crate) blank_lines: Vec<u32>,
    /// The names of the columns, if the format keeps them apart from the rows. Every row is then one of data.
    pub(crate) names: Option<Vec<String>>,
    /// The leading columns that the file itself calls an index.
    pub(crate) index_columns: usize,
    /// The empty columns left of a sheet's cells.
    pub(crate) margin: usize,
}

#[derive(Debug)]
enum Cells {
    Text(String, Separator),
    Stored(Vec<Stored>, Vec<String>),
}

pub(crate) fn check_size(rows: usize, columns: usize) -> Reading<()> {
    match rows > MAX_ROWS || columns > MAX_COLUMNS {
        true => Err(ReadError::TooLarge("50 million rows and 5 million columns in a table".into())),
        false => Ok(()),
    }
}

impl Table {
    fn new(cells: Cells, missing: Option<&str>) -> Self {
        let (rows, comments, blank_lines) = Default::default();
        let missing = missing.map(Into::into);
        Self { cells, missing, rows, comments, blank_lines, names: None, index_columns: 0, margin: 0 }
    }

    pub(crate) fn of_text(text: String, missing: Option<&str>) -> Reading<Self> {
        if u32::try_from(text.len()).is_err() {
            return Err(ReadError::TooLarge("4 GB of decoded text".into()));
        }
        let lines = text.lines().filter(|line| !line.trim_start().is_empty()).take(MAX_ROWS + 1).count();
        check_size(lines, 0)?;
        let separator = Separator::detect(&text, missing);
        let mut table = Self::new(Cells::Text(String::new(), separator), missing);
        table.rows.try_reserve_exact(lines)?;
        let mut single_cells = 0;
        for (row, is_marked) in separator.rows(&text) {
            single_cells += usize::from(row.cells == 1 && row.filled == 1 && !is_marked);
            if single_cells > MAX_SINGLE_CELLS {
                return Err(ReadError::TooLarge("a million lines with only one cell".into()));
            }
            check_size(0, row.cells as usize)?;
            table.add(row, is_marked)?;
        }
        Ok(Self { cells: Cells::Text(text, separator), ..table })
    }

    /// A sheet, from its cells that are not empty, each with its row and column from 0.
    pub(crate) fn of_sheet(mut placed: Vec<(u32, u32, Stored)>, words: Words, missing: Option<&str>) -> Reading<Self> {
        placed.sort_by_key(|(row, column, _)| (*row, *column));
        let columns = || placed.iter().map(|(_, column, _)| *column);
        let (margin, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let by_rows = || placed.chunk_by(|a, b| a.0 == b.0);
        let filled = |row: &[(u32, u32, Stored)]| row[row.len() - 1].1 - margin + 1;
        if by_rows().map(|row| filled(row) as usize).sum::<usize>() > MAX_CELLS / 5 {
            return Err(ReadError::TooLarge("50 million cells in a sheet, with the empty ones between".into()));
        }
        let (mut cells, words) = (Vec::new(), words.into_list());
        let mut table = Self::new(Cells::Stored(Vec::new(), Vec::new()), missing);
        let mut next_line = 1;
        for row in by_rows() {
            let (start, filled, line) = (cells.len() as u32, filled(row), row[0].0.saturating_add(1));
            cells.try_reserve(filled as usize)?;
            cells.resize((start + filled) as usize, Stored::EMPTY);
            row.iter().for_each(|(_, column, cell)| cells[(start + column - margin) as usize] = *cell);
            table.blank_lines.extend((line > next_line).then_some(next_line));
            next_line = line.saturating_add(1);
            // A sheet has no rows that are commented out, so only a mark that stands alone in its row makes a comment.
            let is_marked = filled == 1 && matches!(row[0].2.get(&words), Written::Text(text) if is_comment(text));
            table.add(Row { start, end: start + filled, line, cells: last - margin + 1, filled }, is_marked)?;
        }
        Ok(Self { cells: Cells::Stored(cells, words), margin: margin as usize, ..table })
    }

    /// A table whose format names its columns. `cells` goes row by row.
    pub(crate) fn of_columns(
        names: Vec<String>,
        cells: Vec<Stored>,
        words: Words,
        missing: Option<&str>,
    ) -> Reading<Self> {
        let (width, count) = (names.len() as u32, cells.len() / names.len().max(1));
        check_size(count, names.len())?;
        let mut table = Self::new(Cells::Stored(cells, words.into_list()), missing);
        table.rows.try_reserve_exact(count)?;
        let row = |at| Row { start: at * width, end: (at + 1) * width, line: at + 1, cells: width, filled: width };
        table.rows.extend((0..count as u32).map(row));
        Ok(Self { names: Some(names), ..table })
    }

    /// A matrix as a table whose columns have no names.
    pub fn of_numbers(rows: usize, columns: usize, number: impl Fn(usize, usize) -> f64) -> Result<Self, ReadError> {
        check_size(rows, columns)?;
        check_cells(rows as u64, columns)?;
        let mut cells = Vec::new();
        cells.try_reserve_exact(rows * columns)?;
        cells.extend((0..rows * columns).map(|at| Stored::number(number(at / columns, at % columns))));
        Self::of_columns(vec![String::new(); columns], cells, Words::default(), None)
    }

    fn add(&mut self, row: Row, is_marked: bool) -> Reading<()> {
        match (row.filled, is_marked) {
            (0, _) => self.blank_lines.push(row.line),
            (_, true) => {
                self.comments.try_reserve(1)?;
                self.comments.push(row);
            }
            (_, false) => self.rows.push(row),
        }
        Ok(())
    }

    /// What stands between the cells, if this is text. A space stands for any white space.
    pub fn separator(&self) -> Option<char> {
        if let Cells::Text(_, separator) = &self.cells { Some(separator.0) } else { None }
    }

    /// What a row is called in messages.
    pub fn row_word(&self) -> &'static str {
        if self.separator().is_some() { "line" } else { "row" }
    }

    /// The cells up to the last that is not empty.
    fn written(&self, row: &Row) -> impl Iterator<Item = Written<'_>> + use<'_> {
        let range = row.start as usize..row.end as usize;
        let (split, stored) = match &self.cells {
            Cells::Text(text, separator) => (Some(separator.cells(&text[range]).map(Written::Text)), None),
            Cells::Stored(cells, words) => (None, Some(cells[range].iter().map(|cell| cell.get(words)))),
        };
        split.into_iter().flatten().chain(stored.into_iter().flatten()).take(row.filled as usize)
    }

    /// The cells up to the last that is not empty.
    pub(crate) fn cells(&self, row: &Row) -> impl Iterator<Item = Cell<'_>> + use<'_> {
        self.written(row).map(|cell| self.read(cell))
    }

    fn read<'a>(&self, cell: Written<'a>) -> Cell<'a> {
        match cell {
            Written::Number(number) => Cell::Number(number),
            Written::Text(text) => Cell::read(text, self.missing.as_deref()),
        }
    }

    pub(crate) fn cell(&self, row: &Row, column: usize) -> Cell<'_> {
        self.written(row).nth(column).map_or(Cell::Empty, |cell| self.read(cell))
    }

    /// The cells as they are spelt.
    pub(crate) fn texts(&self, row: &Row) -> impl Iterator<Item = String> + use<'_> {
        self.written(row).map(|cell| match cell {
            Written::Number(number) => number.to_string(),
            Written::Text(text) => text.into(),
        })
    }

    /// The spelling of a cell, unless the file holds it as a number.
    pub(crate) fn spelling(&self, row: &Row, column: usize) -> Option<&str> {
        if let Written::Text(text) = self.written(row).nth(column)? { Some(text) } else { None }
    }
}

pub(crate) fn check_cells(rows: u64, columns: usize) -> Reading<()> {
    match rows.saturating_mul(columns as u64) > MAX_CELLS as u64 {
        true => Err(ReadError::TooLarge("250 million cells in a table".into())),
        false => check_size(rows as usize, columns),
    }
}
