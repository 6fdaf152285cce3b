//! Finds where the body of a table starts: below any title, header and row of units.

use super::margins::{are_kindred, label, unmarked, usual_cells};
use crate::table::{Cell, Row, Table};

/// How far down a header is looked for.
pub(super) const MAX_PREAMBLE_ROWS: usize = 100;

/// Which row is the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// The last row of words above the numbers, or a row that counts 0, 1, 2, … or 1, 2, 3, ….
    Detect,
    /// Like `Detect`, but the first row of numbers if there is no other.
    Present,
    /// Like `Detect`, but a row that counts is one of data unless it starts with an empty cell.
    Named,
    /// None.
    Absent,
    /// The row or comment that [`Table::find_header`] found.
    Found(u32),
}

impl Table {
    /// The first row of words near the top whose cells `accepts`, or else such a comment.
    pub fn find_header(&self, accepts: impl Fn(&[String]) -> bool) -> Option<Header> {
        if let Some(names) = &self.names {
            return accepts(names).then_some(Header::Detect);
        }
        let usual = usual_cells(&self.rows) as usize;
        let fits = |cells: usize, names: &[String]| cells + 1 >= usual && cells <= usual + 1 && accepts(names);
        let mut rows = self.rows.iter().take(MAX_PREAMBLE_ROWS).filter(|row| self.cells(row).any(Cell::is_text));
        let row = rows.find(|row| {
            let names: Vec<_> = self.texts(row).collect();
            fits((row.cells as usize).min(usual + 1).max(names.len()), &names)
        });
        let mut comments = self.comments.iter().take(MAX_PREAMBLE_ROWS);
        let comment =
            || comments.find(|row| Some(comment_names(self, row)).is_some_and(|names| fits(names.len(), &names)));
        row.or_else(comment).map(|row| Header::Found(row.line))
    }
}

/// The cells of a comment without its mark, since `numpy.savetxt` writes a header as a comment.
pub(super) fn comment_names(table: &Table, comment: &Row) -> Vec<String> {
    let mut names: Vec<_> = table.texts(comment).collect();
    names[0] = unmarked(&names[0]).trim().into();
    if names[0].is_empty() && table.separator() == Some(' ') {
        names.remove(0);
    }
    names
}

/// Whether the row has only units, such as `m`, `[dB]`, `(dBm)` or a dash for none.
pub(super) fn is_units(table: &Table, row: &Row) -> bool {
    const UNITS: [&str; 12] = ["db", "dbm", "dbw", "m", "km", "s", "w", "mw", "deg", "°", "unit", "units"];
    let is_unit = |cell: Cell| match cell {
        Cell::Text(text) => {
            UNITS.contains(&&*text.to_lowercase()) || text.starts_with(['[', '(']) && text.ends_with([']', ')'])
        }
        _ => !cell.is_number(),
    };
    table.cells(row).all(is_unit)
}

/// Whether `cells` are 0, 1, 2, … or 1, 2, 3, …, and at least `least` of them.
fn is_count<'a>(mut cells: impl Iterator<Item = Cell<'a>>, least: usize) -> bool {
    let Some(Cell::Number(first @ (0.0 | 1.0))) = cells.next() else { return false };
    let next = |seen: usize, cell| (cell == Cell::Number(first + seen as f64)).then_some(seen + 1);
    cells.try_fold(1, next).is_some_and(|seen| seen >= least)
}

struct Search<'a> {
    table: &'a Table,
    header: Header,
    usual_cells: u32,
    last: &'a Row,
}

/// The indices of the header, if any, and of the first row of the body. The table has a row.
pub(super) fn find(table: &Table, header: Header) -> (Option<usize>, usize) {
    let rows = &table.rows;
    if let Header::Found(line) = header {
        let below = rows.partition_point(|row| row.line <= line);
        let units = rows[below..].iter().take(1).filter(|row| is_units(table, row)).count();
        return (below.checked_sub(1).filter(|at| rows[*at].line == line), below + units);
    }
    Search { table, header, usual_cells: usual_cells(rows), last: &rows[rows.len() - 1] }.find(rows)
}

impl Search<'_> {
    fn numbers(&self, row: &Row) -> usize {
        self.table.cells(row).skip(1).filter(|cell| cell.is_number()).count()
    }

    fn has_words(&self, row: &Row) -> bool {
        self.table.cells(row).skip(1).any(Cell::is_text)
    }

    fn is_wide(&self, row: &Row) -> bool {
        row.cells + 1 >= self.usual_cells
    }

    fn is_data(&self, row: &Row) -> bool {
        let (table, numbers) = (self.table, self.numbers(row));
        let is_kindred = row.line != self.last.line && are_kindred(label(table, row), label(table, self.last));
        let starts_like_data = table.cell(row, 0).is_number() || is_kindred;
        // Two numbers, or one in a table too narrow for more, are no longer a title or a line such as `Date,2024`.
        let has_enough = numbers >= 2 || numbers == 1 && self.usual_cells == 2;
        let is_like_last =
            || numbers > 0 && table.cells(row).map(Cell::is_text).eq(table.cells(self.last).map(Cell::is_text));
        match self.has_words(row) {
            true => starts_like_data && self.is_wide(row) || is_like_last() || self.is_count_header(row),
            false => starts_like_data || has_enough,
        }
    }

    fn is_count_header(&self, row: &Row) -> bool {
        let cells = || self.table.cells(row);
        // A pivot table ends its header with a word.
        let length = (row.filled - u32::from(row.filled > 2 && cells().last().is_some_and(Cell::is_text))) as usize;
        match self.table.cell(row, 0) {
            Cell::Empty => is_count(cells().take(length).skip_while(|cell| *cell == Cell::Empty), 1),
            _ if self.header == Header::Named => false,
            Cell::Number(_) => is_count(cells(), 2),
            _ => is_count(cells().take(length).skip_while(|cell| !cell.is_number()), 2),
        }
    }

    fn find(&self, rows: &[Row]) -> (Option<usize>, usize) {
        let (table, searched) = (self.table, rows.len().min(MAX_PREAMBLE_ROWS));
        let first = rows[..searched].iter().position(|row| self.is_data(row)).unwrap_or(searched);
        let is_names = |row: &Row| self.is_wide(row) && self.has_words(row) && self.numbers(row) == 0;
        let names = rows[..first].iter().rposition(is_names);
        let is_unlabelled_count = |row: &Row| table.cell(row, 0) == Cell::Empty && self.is_count_header(row);
        let header = match self.header {
            Header::Absent => None,
            _ if first + 1 < rows.len() && self.is_count_header(&rows[first]) => Some(first),
            _ if first > 0 && is_unlabelled_count(&rows[first - 1]) => Some(first - 1),
            Header::Present if names.is_none() && first < rows.len() => Some(first),
            _ => names,
        };
        // A row above `first` that might hold data is kept, to be read or refused by its line, and never dropped.
        let has_labels = table.cell(self.last, 0).is_text();
        let has_dashes = |row: &Row| table.cells(row).any(|cell| matches!(cell, Cell::Placeholder(_)));
        let is_dashes = |row: &Row| has_dashes(row) && !self.has_words(row) && self.numbers(row) == 0;
        let might_be_data = |row: &Row| match (header, self.numbers(row)) {
            _ if row.cells < self.usual_cells => false,
            // Dashes below a header are its units, unless the row has a label, or other rows have dashes too.
            _ if is_dashes(row) && has_labels => table.cell(row, 0).is_text(),
            _ if is_dashes(row) => rows[first..].iter().any(has_dashes),
            (Some(_), numbers) => numbers > 0 || has_labels,
            (None, 1) => has_labels || row.filled >= self.last.filled || table.cell(row, 0) == Cell::Empty,
            (None, numbers) => numbers > 1,
        };
        let below = header.map_or(0, |at| at + 1);
        (header, (below..first).find(|at| might_be_data(&rows[*at])).unwrap_or(first.max(below)))
    }
}
