//! Finds what passes for gains in a matrix and is not, where no name says so: ids, coordinates and totals.

use std::collections::HashSet;

use super::numbers::Numbers;
use super::options::{Options, Reading, listed};
use super::units::{Scale, Unit};
use crate::value::format_number;

/// A table with more columns is not suspected of having a row for each link.
const MAX_LINK_COLUMNS: usize = 16;
/// How many rows and columns at either edge of a matrix are suspected.
const EDGE: usize = 8;
/// How much of a matrix is looked at along each axis.
const SAMPLE: usize = 2000;

/// The top of a column.
pub(super) struct Sampled {
    pub name: String,
    pub values: Vec<f64>,
    /// Whether it would be read as gains.
    pub is_kept: bool,
}

/// How many rows [`check_not_links`] needs of a table of this shape.
pub(super) fn sample_rows(rows: usize, columns: usize) -> usize {
    if rows >= 4 && (3..=MAX_LINK_COLUMNS).contains(&columns) { rows.min(50_000) } else { 0 }
}

/// Refuses a table in which two or more columns repeat their ids, and together tell the rows apart.
pub(super) fn check_not_links(columns: &[Sampled]) -> Reading<()> {
    let is_whole = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
    let is_measured = |value: &&f64| value.is_finite() && (value.fract() != 0.0 || **value < -20.0);
    let has_measurements =
        columns.iter().any(|column| 2 * column.values.iter().filter(is_measured).count() > column.values.len());
    let is_ids = |column: &&Sampled| {
        let different = column.values.iter().map(|value| value.to_bits()).collect::<HashSet<_>>().len();
        // Among losses or SNRs in whole dB, only a column that counts from 0 or 1 without a gap stands out.
        let counts = column.values.iter().all(|value| *value <= different as f64);
        column.values.iter().all(is_whole)
            && (2..=3 * column.values.len() / 4).contains(&different)
            && (has_measurements || counts || !column.is_kept)
    };
    let (ids, others): (Vec<_>, Vec<_>) = columns.iter().partition(is_ids);
    let gains = others.iter().filter(|column| column.is_kept).count();
    // Labels such as a building and a floor may well stand before the gains of many users.
    if ids.len() < 2 || gains == 0 || gains > 2 && ids.iter().all(|column| !column.is_kept) {
        return Ok(());
    }
    let rows = ids[0].values.len();
    let links: HashSet<Vec<_>> =
        (0..rows).map(|row| ids.iter().map(|column| column.values[row].to_bits()).collect()).collect();
    if 2 * links.len() <= rows && gains > 1 {
        return Ok(());
    }
    Err(format!(
        "it seems to have a row for each link, with ids in columns {}; set gains_columns = {{ ap = \"…\", user = \"…\", \
         gain = \"…\" }} to their names or numbers. If it is a matrix, say with `gains_labels` whether it has labels",
        listed(ids.iter().map(|column| column.name.clone()))
    ))
}

/// The columns of a matrix that came without names, for [`check_not_links`].
pub(super) fn sample(numbers: &Numbers) -> Vec<Sampled> {
    let rows = sample_rows(numbers.shape[1], numbers.shape[2]);
    let column = |at: usize| Sampled {
        name: (at + 1).to_string(),
        values: (0..rows).map(|row| numbers.at(row, at)).collect(),
        is_kept: true,
    };
    (0..if rows == 0 { 0 } else { numbers.shape[2] }).map(column).collect()
}

/// The rows or the columns of a matrix.
struct Lines<'a> {
    count: usize,
    length: usize,
    /// The value of a line at a place along it, or NaN.
    at: &'a dyn Fn(usize, usize) -> f64,
}

impl Lines<'_> {
    fn values(&self, line: usize) -> impl Iterator<Item = f64> + Clone {
        (0..self.length.min(SAMPLE)).map(move |along| (self.at)(line, along)).filter(|value| !value.is_nan())
    }

    fn range(&self, line: usize) -> Option<(f64, f64)> {
        self.values(line).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// The first line that is no line of gains, and why.
    fn stranger(&self, unit: Unit) -> Option<(usize, String)> {
        let ranges: Vec<_> = (0..self.count.min(SAMPLE)).filter_map(|line| self.range(line)).collect();
        let is_most = |count: usize| count > 0 && 2 * count >= ranges.len();
        let weak: Vec<_> = ranges.iter().map(|(_, most)| *most).filter(|most| *most < -20.0).collect();
        let top_of_weak = weak.iter().copied().fold(f64::MIN, f64::max);
        let losses = ranges.iter().filter(|(least, most)| *least > 40.0 && *most < 400.0).count();
        let fractional =
            (0..self.count.min(SAMPLE)).filter(|line| self.values(*line).any(|value| value.fract() != 0.0)).count();
        let why = |line: usize| {
            let ((least, most), values) = (self.range(line)?, self.values(line));
            let is_apart = match unit {
                Unit::Decibels => is_most(weak.len()) && most > 0.0 && least >= top_of_weak + 20.0,
                Unit::LossDecibels => {
                    is_most(losses) && (most <= 20.0 || least < 20.0 && least != 0.0 || least > 400.0 && least < most)
                }
                Unit::Linear => false,
            };
            let rises = values.clone().is_sorted_by(|a, b| a < b) && values.clone().all(|value| value.fract() == 0.0);
            let is_ids = line < 2
                && least >= 0.0
                && rises
                && values.clone().count() >= 4
                && fractional + 2 >= self.count.min(SAMPLE)
                && is_most(fractional);
            let (least, most) = (format_number(least), format_number(most));
            (values.count() >= 3 && least != most && (is_apart || is_ids))
                .then(|| (line, format!("runs from {least} to {most}, unlike the others")))
        };
        let mut edges = (0..self.count.min(EDGE)).chain(self.count.saturating_sub(EDGE).max(EDGE)..self.count);
        edges
            .find_map(why)
            .or_else(|| Some((self.count - 1, format!("is the {} of the others", self.summary_in_last()?))))
    }

    /// What the last line is of all the others, if it is their sum or mean.
    fn summary_in_last(&self) -> Option<&'static str> {
        let last = self.count - 1;
        if self.count < 4 || self.count > 100 * SAMPLE || self.values(last).count() < 3 {
            return None;
        }
        let others = |along| (0..last).map(move |line| (self.at)(line, along)).filter(|value| !value.is_nan());
        let holds = |of_sum: fn(f64, usize) -> f64| {
            (0..self.length.min(50)).filter(|along| !(self.at)(last, *along).is_nan()).all(|along| {
                let (found, expected) = ((self.at)(last, along), of_sum(others(along).sum(), others(along).count()));
                // Values in dB are often rounded to two places.
                let tolerance = if found.abs() > 1.0 { 0.0101 } else { 1e-4 * found.abs() };
                (found - expected).abs() <= tolerance
                    && others(along).any(|other| (other - found).abs() > 10.0 * tolerance)
            })
        };
        holds(|sum, _| sum).then_some("sum").or(holds(|sum, count| sum / count as f64).then_some("mean"))
    }
}

/// Refuses a row or column that is unlike gains. Once the user has said what to skip, it only warns.
pub(super) fn judge(numbers: &Numbers, scale: Scale, options: &Options) -> Reading<Vec<String>> {
    let [_, rows, columns] = numbers.shape;
    let at = |row, column| Some(numbers.at(row, column)).filter(|value| !scale.is_missing(*value)).unwrap_or(f64::NAN);
    let of_columns = Lines { count: columns, length: rows, at: &|column, row| at(row, column) }.stranger(scale.unit);
    let of_columns = of_columns.map(|(column, why)| {
        let (place, name) = numbers.column_place(column);
        (
            format!("{place} {why}; if it holds no gains, put {name:?} in `gains_skip`"),
            column == 0 && options.has_labels.is_some(),
        )
    });
    let of_rows = Lines { count: rows, length: columns, at: &at }.stranger(scale.unit).map(|(row, why)| {
        let advice =
            if row == 0 { "if it is a header, set gains_header = true" } else { "if it holds no gains, delete it" };
        (format!("{} {why}; {advice}", numbers.row_place(row)), row == 0 && options.has_header.is_some())
    });
    let judge = |(message, is_settled): (String, bool)| match is_settled || options.skip.is_some() {
        true => Ok(message),
        false => Err(message + ". To keep it, set gains_skip = []"),
    };
    of_columns.into_iter().chain(of_rows).map(judge).collect()
}
