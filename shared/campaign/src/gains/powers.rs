//! The user's own transmit powers, with a row for each drop.

use std::path::Path;

use cellfarm_tables::{Array, Data, Frame, Header, Request, Table};

use super::arrays::Layout;
use super::columns::{Selection, describe, meanings, select, values};
use super::names::{Meaning, simple};
use super::options::{Options, Reading, show_shape};
use crate::error::{CampaignError, excerpt};
use crate::limits::MAX_STACK_GAINS;
use crate::suggest::unreadable;
use crate::value::format_number;

/// Transmit powers from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Powers {
    /// How many rows it has.
    pub drops: usize,
    /// In watts, drop by drop. None is negative or infinite, and an empty cell is NaN.
    pub values: Vec<f64>,
    /// One line that says how the file was read.
    pub summary: String,
}

/// Reads an array or table of any format with a column for each of `users`. A vector of that length is one drop.
///
/// Of several variables it takes `variable`, or else the one called `powers_w` or `powers`.
pub fn read_powers(path: &Path, variable: Option<&str>, users: usize) -> Result<Powers, CampaignError> {
    path.metadata().map_err(|error| CampaignError::new(unreadable(path, &error)))?;
    let mut powers = read(path, variable, users.max(1)).map_err(|problem| CampaignError::in_file(path, problem))?;
    powers.summary = format!("{}: {}", path.display(), powers.summary);
    Ok(powers)
}

fn read(path: &Path, variable: Option<&str>, users: usize) -> Reading<Powers> {
    let is_powers = |name: &str, _: &[u64]| matches!(&*simple(name), "powersw" | "powers");
    let mut request = Request::new(MAX_STACK_GAINS);
    request.variable = variable;
    request.prefers = Some(&is_powers);
    let contents = cellfarm_tables::read(path, &request).map_err(|error| error.to_string())?;
    let (values, remarks) = match contents.data {
        Data::Array(array) => (of_array(array, users)?, Vec::new()),
        Data::Table(table) => of_table(table, users)?,
    };
    if let Some(at) = values.iter().position(|power| *power < 0.0 || power.is_infinite()) {
        let (drop, user, power) = (at / users, at % users, format_number(values[at]));
        return Err(format!(
            "the power of user {user} in drop {drop} (counted from 0) is {power}; give watts, and not dBm"
        ));
    }
    let drops = values.len() / users;
    let parts =
        [contents.format].into_iter().chain(contents.part).chain([format!("{drops} drops × {users} users, in watts")]);
    Ok(Powers { drops, values, summary: parts.chain(remarks).collect::<Vec<_>>().join(", ") })
}

fn unfit(shape: &[usize], users: usize) -> String {
    let advice = if shape.first() == Some(&users) { "transpose it, to" } else { "it must" };
    format!("it is {}; {advice} have a row for each drop and a column for each of the {users} users", show_shape(shape))
}

fn of_array(array: Array, users: usize) -> Reading<Vec<f64>> {
    match Layout::of(&array).matrix() {
        Some([(rows, _), (1, _)]) if rows == users || users == 1 => Ok(array.values),
        Some([(rows, down), (columns, across)]) if columns == users => {
            Ok((0..rows * users).map(|at| array.values[at / users * down + at % users * across]).collect())
        }
        _ => Err(unfit(&array.shape, users)),
    }
}

fn of_table(table: Table, users: usize) -> Reading<(Vec<f64>, Vec<String>)> {
    let mut frame = Frame::new(table, Header::Detect).map_err(|error| error.to_string())?;
    let is_out_of_order = |column: &usize| frame.rows() > 1 && !frame.profile(*column).is_count;
    let drops = meanings(&frame).iter().position(|meaning| *meaning == Some(Meaning::Drop));
    if let Some(column) = drops.filter(is_out_of_order) {
        return Err(format!(
            "column {} does not count 0, 1, 2, …; give one row for each drop, in order",
            describe(&frame, column)
        ));
    }
    // Powers of 0 and 1 W look like a count, so the width says whether there are labels.
    let is_bare = frame.width() == users && !frame.is_index(0);
    let is_indexed = frame.width() == users + 1
        && (frame.is_index(0) || drops == Some(0))
        && meanings(&frame)[1..].iter().all(Option::is_none);
    let mut selection = select(&mut frame, &Options { has_labels: is_bare.then_some(false), ..Options::default() })?;
    if is_indexed {
        selection = Selection { kept: (1..=users).collect(), ..Selection::default() };
    }
    let shape = [frame.rows(), selection.kept.len()];
    if shape[1] != users && shape != [users, 1] {
        return Err(unfit(&shape, users));
    }
    let refuse =
        |place, text: &str| format!("{place}: {:?} is not a number; write watts without the unit", excerpt(text));
    Ok((values(&frame, &selection.kept, refuse)?, [&selection.remarks, frame.warnings(), &selection.warnings].concat()))
}
