//! Sets apart the rows that are no part of a table: comments, and notes below it.

use std::collections::BTreeMap;

use crate::error::{Reading, excerpt, unusable};
use crate::table::{Cell, Row, Table, is_misspelt_number};

const MAX_FOOTNOTES: usize = 20;

/// The most common number of cells. Of equally common ones, that which comes first.
pub(super) fn usual_cells(rows: &[Row]) -> u32 {
    let mut counts = BTreeMap::new();
    rows.iter().for_each(|row| *counts.entry(row.cells).or_insert(0usize) += 1);
    let most = counts.values().max();
    rows.iter().map(|row| row.cells).find(|cells| counts.get(cells) == most).unwrap_or(0)
}

pub(super) fn label<'a>(table: &'a Table, row: &Row) -> &'a str {
    table.spelling(row, 0).unwrap_or("")
}

/// Whether two labels differ only in their numbers, as `AP 1` and `AP 40` do.
pub(super) fn are_kindred(label: &str, other: &str) -> bool {
    let stem = |label: &str| label.replace(char::is_numeric, "");
    stem(label) == stem(other) && stem(label) != label
}

pub(super) fn unmarked(comment: &str) -> &str {
    comment.trim_start_matches(['#', '%', '/'])
}

fn is_numbered(label: &str) -> bool {
    label.strip_prefix('#').is_some_and(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()))
}

/// The cells after the first that are neither words nor empty.
fn values(table: &Table, row: &Row) -> usize {
    table.cells(row).skip(1).filter(|cell| !cell.is_text() && *cell != Cell::Empty).count()
}

/// Decides which marked lines are rows whose label starts with the mark, such as `#2 lab`, and puts those back.
pub(super) fn settle_comments(table: &mut Table, warnings: &mut Vec<String>) -> Reading<()> {
    let has_values = |row: &&Row| values(table, row) > 0;
    // A header may count its columns, so one row alone does not show what the others look like.
    let is_header =
        |row: &&Row| table.rows.len() == 1 && table.comments.iter().filter(|other| other.line > row.line).count() > 1;
    let model = table.rows.iter().rev().take(MAX_FOOTNOTES).find(has_values).filter(|row| !is_header(row)).copied();
    let Some(pattern) = model.or_else(|| table.comments.iter().rfind(has_values).copied()) else { return Ok(()) };
    let may_have_words: Vec<_> = table.cells(&pattern).map(Cell::is_text).collect();
    let looks_like_row = |row: &&Row| {
        let fits = |(column, cell): (usize, Cell)| !cell.is_text() || may_have_words.get(column) == Some(&true);
        row.cells == pattern.cells && has_values(row) && table.cells(row).enumerate().skip(1).all(fits)
            || is_numbered(label(table, row)) && values(table, row) >= values(table, &pattern).max(2)
    };
    let model_label = model.map(|row| label(table, &row));
    let has_labels = may_have_words[0];
    let (mut restored, mut skipped) = (Vec::new(), None);
    for row in table.comments.iter().filter(looks_like_row) {
        let (written, line) = (label(table, row), row.line);
        let bare = unmarked(written);
        let is_number = Cell::read(bare, None).is_number();
        let is_numbered = is_numbered(written);
        let was_commented_out = bare.is_empty()
            || bare.starts_with(' ')
            || is_number && (!has_labels || !is_numbered)
            || model_label.is_some_and(|other| are_kindred(bare, other));
        if was_commented_out {
            skipped = skipped.or(Some((line, written)).filter(|_| has_labels || !is_misspelt_number(bare.trim())));
        } else if is_numbered && has_labels && !model_label.is_some_and(|other| other.starts_with(char::is_numeric)) {
            restored.push(*row);
        } else {
            return Err(unusable(format!(
                "line {line} starts with {:?}, which could be a label or a comment; \
                 put a label in double quotes, and a space after the mark of a comment",
                excerpt(written)
            )));
        }
    }
    if let Some((line, written)) = skipped {
        let written = excerpt(written);
        warnings
            .push(format!("line {line} was skipped as a comment; if {written:?} starts a label, take the mark off"));
    }
    if !restored.is_empty() {
        table.comments.retain(|row| restored.binary_search_by_key(&row.line, |other| other.line).is_err());
        table.rows.append(&mut restored);
        table.rows.sort_by_key(|row| row.line);
    }
    Ok(())
}

/// Takes off the lines of words below a table, such as `Source: survey of May`.
pub(super) fn drop_footnotes(table: &mut Table, warnings: &mut Vec<String>) {
    let is_words = |row: &&Row| {
        let mut cells = table.cells(row).filter(|cell| *cell != Cell::Empty).peekable();
        cells.peek().is_some() && cells.all(|cell| matches!(cell, Cell::Text(text) if !is_misspelt_number(text)))
    };
    let end = table.rows.len() - table.rows.iter().rev().take(MAX_FOOTNOTES).take_while(is_words).count();
    let Some(last) = table.rows[..end].last().filter(|row| table.cells(row).any(Cell::is_number)) else { return };
    let has_labels = table.cell(last, 0).is_text();
    // A label alone may be a row without values, and a full row of words may be one that says "not heard".
    let is_note = |at: &usize| {
        let (row, text) = (&table.rows[*at], label(table, &table.rows[*at]));
        let is_apart = row.line > table.rows[at - 1].line + 1;
        let is_sentence = text.contains(": ") || text.split_whitespace().count() > 3;
        let is_short = row.filled < last.filled && (row.filled == 1 || row.cells != last.cells);
        !are_kindred(text, label(table, last)) && (is_sentence || is_short && (is_apart || !has_labels))
    };
    if let Some(first) = (end..table.rows.len()).find(is_note) {
        let (row, word) = (&table.rows[first], table.row_word());
        let text = excerpt(&table.texts(row).find(|text| !text.is_empty()).unwrap_or_default());
        warnings.push(format!("the words from {word} {} on ({text:?}) were taken for a note, and skipped", row.line));
        table.rows.truncate(first);
    }
}
