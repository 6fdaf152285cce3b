//! Finds the block of gains in a text table: below any title and header, and right of any labels.

use std::collections::BTreeMap;

use super::cells::{Cell, Row, Separator};
use super::{Matrix, Options, Reading, too_many};
use crate::MAX_GAINS;
use crate::error::excerpt;

/// How far down a header is looked for.
const MAX_PREAMBLE_ROWS: usize = 100;

struct Table<'a> {
    separator: Separator,
    missing: Option<&'a str>,
    /// The usual number of cells in a row.
    usual_cells: usize,
    last: Row<'a>,
}

pub(super) fn read(text: &str, options: &Options) -> Reading<Matrix> {
    if text.starts_with("# Created by Octave") && (text.matches("# name: ").count() > 1 || text.contains("sparse")) {
        return Err("this is Octave's text format, and not of one full matrix; save it with -v7".into());
    }
    let missing = options.text("gains_missing");
    let separator = Separator::detect(text, missing);
    // Each cell takes a byte at least. Labels are few beside the gains, and the exact count follows.
    if text.len() > MAX_GAINS && separator.rows(text).skip(1).map(|row| row.cells.max(2) - 1).sum::<usize>() > MAX_GAINS
    {
        return Err(too_many());
    }
    let (rows, blank): (Vec<_>, Vec<_>) = separator.rows(text).partition(|row| row.filled > 0);
    let last = *rows.last().ok_or("it holds no numbers")?;
    let table = Table { separator, missing, usual_cells: usual(&rows, |row| row.cells), last };
    let (header, start) = table.find_start(&rows, options.flag("gains_header"));
    let body = &rows[start..];
    if body.is_empty() {
        let cell = separator.cells(last.text).filter(|cell| !cell.is_empty()).last().unwrap_or("");
        return Err(format!("it holds no row of plain numbers; line {} ends with {:?}", last.line, excerpt(cell)));
    }
    let full_width = table.width(header, body)?;
    let remarks = (1..full_width).rev().take(8).take_while(|at| header.is_some() && table.is_remarks(body, *at));
    let width = full_width - remarks.count();
    let label_columns = table.label_columns(header, body, width, options.flag("gains_labels"));
    let mut matrix = table.values(body, label_columns, width)?;
    if start > 0 {
        matrix.remarks.push(format!("gains from line {}", body[0].line));
    }
    if label_columns > 0 {
        matrix.remarks.push(format!("labels before column {}", label_columns + 1));
    }
    if width < full_width {
        matrix.warnings.push(format!("the words after column {width} were taken for remarks, and skipped"));
    }
    if let Some(row) = blank.iter().find(|row| (body[0].line..last.line).contains(&row.line)) {
        let advice = "if it is a row in which nothing was heard, write NaN in its cells";
        matrix.warnings.push(format!("line {} has only separators and was skipped; {advice}", row.line));
    }
    if let Some(header) = header.filter(|header| header.filled > full_width && separator != Separator(' ')) {
        let (line, names) = (header.line, header.filled);
        matrix.warnings.push(format!("line {line} names {names} columns, but the rows below it have {full_width}"));
    }
    Ok(matrix)
}

/// The most common value of `of`. Of equally common ones, that which comes first.
fn usual(rows: &[Row], of: impl Fn(&Row) -> usize) -> usize {
    let mut counts = BTreeMap::new();
    rows.iter().for_each(|row| *counts.entry(of(row)).or_insert(0usize) += 1);
    rows.iter().rev().map(of).max_by_key(|value| counts[value]).unwrap_or(0)
}

/// Whether `cells` are 0, 1, 2, … or 1, 2, 3, …, and at least `least` of them.
fn is_count(mut cells: impl Iterator<Item = Cell>, least: usize) -> bool {
    let Some(Cell::Number(first @ (0.0 | 1.0))) = cells.next() else { return false };
    let next = |seen: usize, cell| (cell == Cell::Number(first + seen as f64)).then_some(seen + 1);
    cells.try_fold(1, next).is_some_and(|seen| seen >= least)
}

impl Table<'_> {
    fn cells(&self, row: &Row) -> impl Iterator<Item = Cell> {
        self.separator.cells(row.text).take(row.filled).map(|cell| Cell::read(cell, self.missing))
    }

    fn cell(&self, row: &Row, column: usize) -> Cell {
        self.separator.cells(row.text).nth(column).map_or(Cell::Empty, |cell| Cell::read(cell, self.missing))
    }

    /// Whether the row starts with a label like the last row's, as `AP 1` is like `AP 40`.
    fn has_kindred_label(&self, row: &Row) -> bool {
        let label = |row: &Row| self.separator.cells(row.text).next().unwrap_or("").to_owned();
        let stem = |row: &Row| label(row).replace(char::is_numeric, "");
        row.line != self.last.line && stem(row) == stem(&self.last) && stem(row) != label(row)
    }

    fn starts_like_gains(&self, row: &Row) -> bool {
        matches!(self.cell(row, 0), Cell::Number(_)) || self.has_kindred_label(row)
    }

    fn is_count_header(&self, row: &Row) -> bool {
        match self.cell(row, 0) {
            Cell::Number(_) => is_count(self.cells(row), 2),
            Cell::Empty => is_count(self.cells(row).skip_while(|cell| *cell == Cell::Empty), 1),
            Cell::Text => is_count(self.cells(row).skip(1), 2),
        }
    }

    /// The header, if any, and the index of the first row of gains.
    fn find_start<'r>(&self, rows: &'r [Row<'r>], has_header: Option<bool>) -> (Option<&'r Row<'r>>, usize) {
        let numbers = |row: &Row| self.cells(row).skip(1).filter(|cell| matches!(cell, Cell::Number(_))).count();
        let has_words = |row: &Row| self.cells(row).skip(1).any(|cell| cell == Cell::Text);
        let is_wide = |row: &Row| row.cells + 1 >= self.usual_cells;
        // Two numbers, or one in a table too narrow for more, are no longer a title or a line such as `Date,2024`.
        let is_gains = |row: &Row| {
            let has_enough = numbers(row) >= 2 || numbers(row) == 1 && self.usual_cells == 2;
            self.starts_like_gains(row) && (is_wide(row) || !has_words(row)) || has_enough && !has_words(row)
        };
        let first = rows.iter().take(MAX_PREAMBLE_ROWS).position(is_gains).unwrap_or(rows.len().min(MAX_PREAMBLE_ROWS));
        let names = rows[..first].iter().rposition(|row| is_wide(row) && has_words(row) && numbers(row) == 0);
        let header = match has_header {
            Some(false) => None,
            _ if first + 1 < rows.len() && self.is_count_header(&rows[first]) => Some(first),
            _ if first > 0
                && self.cell(&rows[first - 1], 0) == Cell::Empty
                && self.is_count_header(&rows[first - 1]) =>
            {
                Some(first - 1)
            }
            Some(true) if names.is_none() && first < rows.len() => Some(first),
            _ => names,
        };
        // A row above `first` that might hold gains is kept, to be read or refused by its line, and never dropped.
        let has_labels = self.cell(&self.last, 0) == Cell::Text;
        let might_be_gains = |row: &Row| match header {
            _ if row.cells < self.usual_cells => false,
            Some(_) => numbers(row) > 0 || has_labels,
            None if numbers(row) == 1 => {
                has_labels || row.filled >= self.last.filled || self.cell(row, 0) == Cell::Empty
            }
            None => numbers(row) > 1,
        };
        let below = header.map_or(0, |at| at + 1);
        let start = (below..first).find(|at| might_be_gains(&rows[*at])).unwrap_or(first.max(below));
        (header.map(|at| &rows[at]), start)
    }

    /// The columns up to the last that has a value or a heading.
    fn width(&self, header: Option<&Row>, body: &[Row]) -> Reading<usize> {
        let usual = usual(body, |row| row.cells);
        let headed = header.filter(|_| self.separator != Separator(' ')).map_or(0, |header| header.filled);
        let width = body.iter().map(|row| row.filled).fold(headed, usize::max).min(usual);
        let Some(odd) = body.iter().find(|row| row.filled > width || row.cells < usual && row.filled < width) else {
            return Ok(width);
        };
        let model = body.iter().find(|row| row.cells == usual).unwrap_or(odd);
        Err(format!(
            "line {} has {} cells, but line {} has {}; give every row the same number, with NaN for a link not heard",
            odd.line, odd.cells, model.line, model.cells
        ))
    }

    /// Whether a column has words, and nothing that could be a misspelt number.
    fn is_remarks(&self, body: &[Row], column: usize) -> bool {
        let cells = || body.iter().filter_map(|row| self.separator.cells(row.text).nth(column));
        cells().any(|cell| Cell::read(cell, self.missing) == Cell::Text)
            && !cells().any(|cell| cell.contains(char::is_numeric))
    }

    fn label_columns(&self, header: Option<&Row>, body: &[Row], width: usize, has_labels: Option<bool>) -> usize {
        let column = |at: usize| body.iter().map(move |row| self.cell(row, at));
        let is_unheaded = |at| header.is_some_and(|header| self.cell(header, at) == Cell::Empty);
        // Without a header, an empty first column may be a margin or a user that nobody hears: it stays, with a warning.
        let is_margin = |at| is_unheaded(at) && column(at).all(|cell| cell == Cell::Empty);
        let is_words = |at| 2 * column(at).filter(|cell| *cell == Cell::Text).count() > body.len();
        let margin = (0..width.min(8)).take_while(|at| is_margin(*at)).count();
        let is_labels =
            has_labels.unwrap_or_else(|| is_unheaded(margin) || is_words(margin) || is_count(column(margin), 2));
        let more =
            (margin + 1..width.min(margin + 8)).take_while(|at| is_words(*at) || is_count(column(*at), 2)).count();
        if is_labels { margin + 1 + more } else { margin }
    }

    fn values(&self, body: &[Row], label_columns: usize, width: usize) -> Reading<Matrix> {
        let columns = width.saturating_sub(label_columns);
        if columns == 0 {
            let last = self.separator.cells(body[0].text).take(width).last().unwrap_or("");
            return Err(match Cell::read(last, self.missing) {
                Cell::Text => not_a_number(body[0].line, width - 1, last),
                _ => "it holds labels but no gains; if they are gains, set gains_labels = false".into(),
            });
        }
        if body.len().saturating_mul(columns) > MAX_GAINS {
            return Err(too_many());
        }
        let mut values = Vec::with_capacity(body.len() * columns);
        for row in body {
            for (column, text) in self.separator.cells(row.text).enumerate().take(width).skip(label_columns) {
                values.push(match Cell::read(text, self.missing) {
                    Cell::Number(number) => number,
                    Cell::Empty => f64::NAN,
                    Cell::Text => return Err(not_a_number(row.line, column, text)),
                });
            }
        }
        let label = self.separator.cells(self.last.text).next().unwrap_or("").to_lowercase();
        if ["total", "sum", "mean", "average"].contains(&label.trim_end_matches([':', 's'])) {
            return Err(format!("line {} is a row of totals or means, and not of gains; delete it", self.last.line));
        }
        let is_split =
            |pair: &[f64]| pair[0] < 0.0 && pair[1] >= 0.0 && pair[0].fract() == 0.0 && pair[1].fract() == 0.0;
        if self.separator == Separator(',') && columns.is_multiple_of(2) && values.chunks(2).all(is_split) {
            return Err("its commas seem to be decimal commas; use decimal points, or semicolons between cells".into());
        }
        let lines = body.iter().map(|row| row.line).collect();
        Ok(Matrix { rows: body.len(), columns, values, lines, label_columns, ..Matrix::default() })
    }
}

fn not_a_number(line: usize, column: usize, text: &str) -> String {
    format!(
        "line {line}, column {}: {:?} is not a number; write a plain number without a unit, or NaN for a link not heard",
        column + 1,
        excerpt(text)
    )
}
