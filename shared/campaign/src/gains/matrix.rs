//! Gains in a table with a row for each AP, or for each user.

use std::collections::HashMap;

use cellfarm_tables::{Cell, Frame};

use super::arrays::too_many;
use super::columns::{describe, describe_all, find, meanings, not_a_gain, place, select, values};
use super::names::{Meaning, meaning, owner, simple};
use super::numbers::{Numbers, Places};
use super::options::{Options, Reading};
use super::strangers::{Sampled, check_not_links, sample_rows};
use crate::limits::MAX_GAINS;

/// The names of columns are kept for messages only.
const MAX_NAMES: usize = 10_000;

pub(super) fn read(mut frame: Frame, options: &Options) -> Reading<Numbers> {
    if options.stack_axes.is_some() {
        return Err("it is a table, so `gains_axes` cannot name three axes; \
                    for several networks, give it a row for each link and a column `drop`"
            .into());
    }
    // Labels are few beside the gains, and the exact count follows.
    if frame.rows().saturating_mul(frame.width().saturating_sub(32)) > MAX_GAINS {
        return Err(too_many(false));
    }
    let selection = select(&mut frame, options)?;
    let (rows, kept) = (frame.rows(), selection.kept);
    if kept.is_empty() {
        return Err(nothing_left(&frame));
    }
    if rows * kept.len() > MAX_GAINS {
        return Err(too_many(false));
    }
    let values = values(&frame, &kept, not_a_gain)?;
    let is_split = |pair: &[f64]| pair[0] < 0.0 && pair[1] >= 0.0 && pair[0].fract() == 0.0 && pair[1].fract() == 0.0;
    if frame.table().separator() == Some(',') && kept.len().is_multiple_of(2) && values.chunks(2).all(is_split) {
        return Err("its commas seem to be decimal commas; use decimal points, or semicolons between cells".into());
    }
    if options.has_labels.is_none() {
        check_not_links(&sample(&frame, &kept))?;
        check_ids_differ(&frame, &kept)?;
    }
    check_one_network(&frame, options)?;
    let places = Places::Cells {
        row_word: frame.table().row_word(),
        lines: (0..rows).map(|row| frame.line(row)).collect(),
        columns: kept.iter().map(|column| frame.column_number(*column)).collect(),
        names: kept.iter().take(MAX_NAMES).map(|column| frame.name(*column).into()).collect(),
    };
    let mut numbers = Numbers::new(values.into(), [1, rows, kept.len()], places);
    numbers.rows_are_users = options.rows_are_users == Some(true);
    numbers.remarks.extend(frame.has_preamble().then(|| format!("gains from {}", numbers.row_place(0))));
    numbers.remarks.extend(selection.remarks);
    numbers.warnings = [frame.warnings(), &selection.warnings].concat();
    numbers.warnings.extend(doubt_rows(&frame, &kept, numbers.rows_are_users));
    Ok(numbers)
}

fn nothing_left(frame: &Frame) -> String {
    let last = frame.width() - 1;
    match frame.cell(0, last) {
        Cell::Text(text) if frame.names().is_empty() => not_a_gain(place(frame, 0, last), text),
        _ if meanings(frame)[last].is_some() => {
            format!("none of its columns holds gains, by their names: {}", describe_all(frame))
        }
        _ => "it holds labels but no gains; if they are gains, set gains_labels = false".into(),
    }
}

/// The first rows of a narrow table, with a number in the place of each different word.
fn sample(frame: &Frame, kept: &[usize]) -> Vec<Sampled> {
    let rows = sample_rows(frame.rows(), frame.width());
    let column = |at: usize| {
        let mut words = HashMap::new();
        let value = |row| match frame.cell(row, at) {
            Cell::Text(word) => {
                let next = words.len();
                1e12 + *words.entry(word).or_insert(next) as f64
            }
            cell => cell.number().unwrap_or(f64::NAN),
        };
        Sampled { name: describe(frame, at), values: (0..rows).map(value).collect(), is_kept: kept.contains(&at) }
    };
    // The coordinates of a grid repeat as ids do.
    let is_coordinate = |at: &usize| matches!(meaning(frame.name(*at)), Some(Meaning::X | Meaning::Y | Meaning::Z));
    (0..if rows == 0 { 0 } else { frame.width() }).filter(|at| !is_coordinate(at)).map(column).collect()
}

/// A table of links that lacks one of its ids would pass for the gains of a single user.
fn check_ids_differ(frame: &Frame, kept: &[usize]) -> Reading<()> {
    let repeats = |column: &usize| (1..frame.rows()).any(|row| frame.cell(row, *column) == frame.cell(0, *column));
    let is_ids = |column: &usize| {
        !kept.contains(column) && matches!(meaning(frame.name(*column)), Some(Meaning::Ap | Meaning::User))
    };
    let is_pair = kept.len() == 1 && frame.width() == 2 + usize::from(frame.is_index(0));
    match (0..frame.width()).filter(|_| is_pair).filter(is_ids).find(repeats) {
        Some(column) => Err(format!(
            "column {} repeats its ids; a table with a row for each link needs the columns ap, user and gain, \
                               or `gains_columns`. If it is a matrix, set gains_labels = true",
            describe(frame, column)
        )),
        None => Ok(()),
    }
}

/// Networks one below the other would pass for a single large one.
fn check_one_network(frame: &Frame, options: &Options) -> Reading<()> {
    let is_skipped = |column: usize| options.skip.iter().flatten().any(|name| find(frame, name).contains(&column));
    let counts_networks = |column: &usize| {
        let cells = || (0..frame.rows()).map(|row| frame.cell(row, *column));
        meaning(frame.name(*column)) == Some(Meaning::Drop)
            && !matches!(&*simple(frame.name(*column)), "run" | "network" | "trial")
            && !frame.profile(*column).has_measurements
            && cells().any(|cell| cell != frame.cell(0, *column))
            && !is_skipped(*column)
    };
    match (0..frame.width().min(frame.names().len())).find(counts_networks) {
        Some(column) => Err(format!(
            "column {} seems to tell several networks apart; for a stack, give the table a row for each link, \
             with the columns drop, ap, user and gain. If it is one network, name that column in `gains_skip`",
            describe(frame, column)
        )),
        None => Ok(()),
    }
}

/// Warns if the headings or labels say the opposite of `gains_rows`.
fn doubt_rows(frame: &Frame, kept: &[usize], rows_are_users: bool) -> Option<String> {
    let (of_rows, of_columns) =
        if rows_are_users { (Meaning::User, Meaning::Ap) } else { (Meaning::Ap, Meaning::User) };
    let are_columns_rows = kept.iter().take(100).all(|column| owner(frame.name(*column)) == Some(of_rows));
    let label = |row| frame.spelling(row, 0).filter(|_| kept[0] > 0).and_then(owner);
    let are_rows_columns = (0..frame.rows().min(100)).all(|row| label(row) == Some(of_columns));
    let (taken, other) = if rows_are_users { ("a user", "aps") } else { ("an AP", "users") };
    (are_columns_rows || are_rows_columns).then(|| {
        format!(
            "each row was taken for {taken}, but the names in the table say otherwise; set gains_rows = \"{other}\""
        )
    })
}
