//! Sets apart the rows and columns of a table that hold no values: labels, coordinates, ids, remarks and totals.

use cellfarm_tables::{Cell, Frame};

use super::names::{Meaning, is_joining_word, is_subtotal, meaning, simple};
use super::options::{Options, Reading, listed, ticked};

/// How many columns at either edge may be labels or remarks without being named so.
const EDGE_COLUMNS: usize = 8;

/// What is left of a table's columns.
#[derive(Default)]
pub(super) struct Selection {
    pub kept: Vec<usize>,
    /// What was skipped, for the summary.
    pub remarks: Vec<String>,
    pub warnings: Vec<String>,
}

/// A column by its name if it has one, and otherwise by its number.
pub(super) fn describe(frame: &Frame, column: usize) -> String {
    match frame.name(column) {
        "" => frame.column_number(column).to_string(),
        name => ticked(name),
    }
}

pub(super) fn describe_all(frame: &Frame) -> String {
    listed((0..frame.width()).map(|column| describe(frame, column)))
}

pub(super) fn place(frame: &Frame, row: usize, column: usize) -> String {
    format!("{} {}, column {}", frame.table().row_word(), frame.line(row), frame.column_number(column))
}

/// The columns that a user means by a name: exactly so, or in another spelling, or by their number from 1.
pub(super) fn find(frame: &Frame, name: &str) -> Vec<usize> {
    let all = |is_it: &dyn Fn(usize) -> bool| {
        Some((0..frame.width()).filter(|at| is_it(*at)).collect::<Vec<_>>()).filter(|found| !found.is_empty())
    };
    let wanted = simple(name);
    all(&|at| frame.name(at) == name.trim())
        .or_else(|| all(&|at| !wanted.is_empty() && simple(frame.name(at)) == wanted))
        .or_else(|| all(&|at| name.parse() == Ok(frame.column_number(at))))
        .unwrap_or_default()
}

/// The words with which a row starts, if it does.
fn label(frame: &Frame, row: usize) -> &str {
    match frame.cells(row).take(3).find(|cell| *cell != Cell::Empty) {
        Some(Cell::Text(text)) => text,
        _ => "",
    }
}

/// Drops the rows that their labels show to be totals, coordinates or headings, and those labelled as in `skip`.
pub(super) fn drop_rows(frame: &mut Frame, skip: &[String]) -> Vec<String> {
    let labelled = || (0..frame.rows()).map(|row| (row, label(frame, row))).filter(|(_, label)| !label.is_empty());
    let meant: Vec<_> = labelled().filter_map(|(row, label)| Some((row, meaning(label)?))).collect();
    let is_meant = |row: usize| meant.binary_search_by_key(&row, |(row, _)| *row).is_ok();
    let totals = meant.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Total | Meaning::Extreme)).count();
    // Among rows that are called a, b and c, one called x is no coordinate.
    let has_names = labelled().any(|(row, label)| label.chars().count() > 1 && !is_meant(row));
    let is_dropped = |(row, meaning): &&(usize, Meaning)| match meaning {
        Meaning::Total => true,
        Meaning::Extreme => totals > 1,
        Meaning::X | Meaning::Y | Meaning::Z | Meaning::Latitude | Meaning::Longitude | Meaning::Fact if has_names => {
            true
        }
        // pandas gives the name of the index a row of its own below a header of several rows.
        Meaning::Ap | Meaning::User | Meaning::Fact => {
            *row == 0 && frame.cells(0).all(|cell| !matches!(cell, Cell::Number(_)))
        }
        _ => false,
    };
    let are_subtotals = labelled().any(|(row, label)| !is_subtotal(label) && !is_meant(row));
    let by_label =
        labelled().filter(|(_, label)| are_subtotals && is_subtotal(label) || skip.iter().any(|name| name == label));
    let mut dropped: Vec<_> =
        meant.iter().filter(is_dropped).map(|(row, _)| *row).chain(by_label.map(|(row, _)| row)).collect();
    dropped.sort_unstable();
    dropped.dedup();
    if dropped.is_empty() || dropped.len() == frame.rows() {
        return Vec::new();
    }
    let labels = dropped.iter().map(|row| label(frame, *row).into()).collect();
    frame.retain(|_, row| dropped.binary_search(&row).is_err());
    labels
}

/// Whether what stands above the table is a line such as `Date,Monday` or `Gains by AP and user`, and names no column.
fn is_title(frame: &Frame) -> bool {
    let names = frame.names().strip_prefix(&["#".to_owned()]).unwrap_or(frame.names());
    let first = names.first().and_then(|name| meaning(name));
    let is_short = 2 * names.len() <= frame.width() + 1 && frame.names().len() < frame.width();
    let is_date = |name: &str| name.starts_with(char::is_numeric) && name.contains(['-', '/', ':']);
    let is_gain = matches!(frame.cell(0, frame.names().len() - names.len()), Cell::Number(..-20.0));
    let is_fact = matches!(names, [_, value] if first == Some(Meaning::Fact) && (is_gain || is_date(value)));
    let is_sentence = frame.table().separator() == Some(' ') && names.iter().any(|name| is_joining_word(name));
    is_short && first != Some(Meaning::X) || is_fact || is_sentence
}

/// What the heading of each column says.
pub(super) fn meanings(frame: &Frame) -> Vec<Option<Meaning>> {
    let mut meanings: Vec<_> = frame.names().iter().take(frame.width()).map(|name| meaning(name)).collect();
    let is_title = is_title(frame);
    let is_alphabet = frame.names().iter().any(|name| name.eq_ignore_ascii_case("w"));
    for (meaning, name) in meanings.iter_mut().zip(frame.names()) {
        *meaning = meaning.filter(|_| !(is_title || is_alphabet && name.len() == 1));
    }
    meanings.resize(frame.width(), None);
    meanings
}

/// Drops the rows and chooses the columns that hold no values.
pub(super) fn select(frame: &mut Frame, options: &Options) -> Reading<Selection> {
    let skip = options.skip.as_deref().unwrap_or_default();
    let dropped = drop_rows(frame, skip);
    let (frame, mut selection) = (&*frame, Selection::default());
    let mut is_skipped = named_as_others(frame);
    for name in skip {
        let found = find(frame, name);
        if found.is_empty() && !dropped.contains(name) {
            let columns = describe_all(frame);
            return Err(format!(
                "it has no column {}, which `gains_skip` names; its columns are {columns}",
                ticked(name)
            ));
        }
        found.into_iter().for_each(|column| is_skipped[column] = true);
    }
    mark_labels(frame, options.has_labels, &mut is_skipped, &mut selection.warnings);
    let is_remarks = |at: usize| {
        Some(frame.profile(at)).is_some_and(|cells| cells.words > 0 && cells.numbers == 0 && !cells.has_digits)
    };
    let last = (1..frame.width()).rev().take(EDGE_COLUMNS).filter(|_| !frame.names().is_empty());
    let remarks: Vec<_> =
        last.take_while(|at| is_skipped[*at] || is_remarks(*at)).filter(|at| !is_skipped[*at]).collect();
    for &column in remarks.iter().rev() {
        is_skipped[column] = true;
        let number = frame.column_number(column);
        selection.warnings.push(format!("the words in column {number} were taken for remarks, and skipped"));
    }
    let skipped: Vec<_>;
    (skipped, selection.kept) = (0..frame.width()).partition(|at| is_skipped[*at]);
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    if !skipped.is_empty() {
        let names = listed(skipped.iter().map(|at| describe(frame, *at)));
        selection.remarks.push(format!("without column{} {names}", plural(skipped.len())));
    }
    if !dropped.is_empty() {
        let labels = listed(dropped.iter().map(|label| ticked(label)));
        selection.remarks.push(format!("without row{} {labels}", plural(dropped.len())));
    }
    Ok(selection)
}

/// For each column, whether its heading says that it holds something else.
fn named_as_others(frame: &Frame) -> Vec<bool> {
    let meanings = meanings(frame);
    let totals = meanings.iter().filter(|meaning| matches!(meaning, Some(Meaning::Total | Meaning::Extreme))).count();
    let subtotals = frame.names().iter().filter(|name| is_subtotal(name)).count();
    let is_other = |(column, meaning): (usize, &Option<Meaning>)| match meaning {
        Some(Meaning::Gain | Meaning::Loss) => false,
        Some(Meaning::Ap | Meaning::User | Meaning::Drop | Meaning::PossibleFact) => {
            let cells = frame.profile(column);
            !cells.has_measurements && cells.words + cells.numbers > 0
        }
        // The only column of numbers holds the values, even if they are means.
        Some(Meaning::Total) => (0..frame.width()).any(|at| meanings[at].is_none() && frame.profile(at).numbers > 0),
        Some(Meaning::Extreme) => totals > 1,
        Some(_) => true,
        None if is_subtotal(frame.name(column)) => 2 * subtotals < frame.width(),
        // A gap between named columns is a margin.
        None => column < frame.names().len() && frame.is_index(column) && !frame.profile(column).is_used,
    };
    meanings.iter().enumerate().map(is_other).collect()
}

/// Marks the labels: the first columns, if they are words, or count, or have no heading in a header.
fn mark_labels(frame: &Frame, has_labels: Option<bool>, is_skipped: &mut [bool], warnings: &mut Vec<String>) {
    // A column of gains may say "none" more often than not, but its other cells give it away.
    let is_labels = |at: usize| {
        let cells = frame.profile(at);
        let is_words = 2 * cells.words as usize > frame.rows() && (cells.numbers == 0 || cells.words_differ);
        cells.is_count || !cells.has_measurements && (is_words || frame.is_index(at) && at < frame.names().len())
    };
    // Without a header, an empty first column may be a margin or a user that nobody hears: it stays, with a warning.
    let is_margin = |at: &usize| frame.is_index(*at) && !frame.profile(*at).is_used;
    let first = (0..frame.width().min(EDGE_COLUMNS)).take_while(is_margin).count();
    if first == frame.width()
        || !has_labels.unwrap_or_else(|| is_skipped[first] || frame.is_index(first) || is_labels(first))
    {
        return;
    }
    if has_labels.is_none() && !is_skipped[first] && !is_labels(first) && frame.name(first).is_empty() {
        warnings.push(format!(
            "column {} has no heading, so it was taken for labels; if it holds values, give it one",
            frame.column_number(first)
        ));
    }
    let more =
        (first + 1..frame.width().min(first + EDGE_COLUMNS)).take_while(|at| is_skipped[*at] || is_labels(*at)).count();
    is_skipped[..=first + more].fill(true);
}

/// The numbers of these columns, row by row. `refuse` is given the place and the text of a cell that is none.
pub(super) fn values(frame: &Frame, columns: &[usize], refuse: impl Fn(String, &str) -> String) -> Reading<Vec<f64>> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(frame.rows() * columns.len())
        .map_err(|_| cellfarm_tables::ReadError::NoMemory.to_string())?;
    for row in 0..frame.rows() {
        let mut wanted = columns.iter().peekable();
        for (column, cell) in frame.cells(row).enumerate().filter(|(column, _)| wanted.next_if_eq(&column).is_some()) {
            let text = || frame.spelling(row, column).unwrap_or_default();
            values.push(cell.number().ok_or_else(|| refuse(place(frame, row, column), text()))?);
        }
    }
    Ok(values)
}

/// The message for a cell among gains that is no number.
pub(super) fn not_a_gain(place: String, text: &str) -> String {
    let shown = crate::error::excerpt(text);
    let advice = match text.contains(char::is_numeric) {
        true => "write a plain number without a unit, or NaN for a link not heard".into(),
        false => format!("if it means \"not heard\", set gains_missing = {shown:?}"),
    };
    format!("{place}: {shown:?} is not a number; {advice}. If the column holds no gains, name it in `gains_skip`")
}
