//! Means and paired comparisons of per-drop figures, on the statistics of a campaign's summary.

use cellfarm_campaign::results::{Estimate, Figure, Paired, Row};

use crate::source::Source;

/// Two sets of figures from the same drops, set against each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The drops for which both have a figure. No other drop counts.
    pub drops: u64,
    /// The mean of the own figure less the other.
    pub difference: Option<Estimate>,
    /// The ratio of the own mean to the other.
    pub ratio: Option<Estimate>,
}

/// Compares two figures drop by drop. Entry i of each belongs to drop i, and is NaN if that drop was not solved.
///
/// ```
/// let comparison = cellfarm_analysis::compare(&[4.0, 6.0, f64::NAN], &[2.0, 3.0, 9.0]);
/// assert_eq!((comparison.drops, comparison.ratio.unwrap().value), (2, 2.0));
/// ```
pub fn compare(own: &[f64], other: &[f64]) -> Comparison {
    let mut paired = Paired::default();
    for (own, other) in own.iter().zip(other).filter(|(own, other)| !own.is_nan() && !other.is_nan()) {
        paired.add(*own, *other);
    }
    Comparison { drops: paired.count(), difference: paired.difference(), ratio: paired.ratio() }
}

/// The mean of the figures that are not NaN, with its 95% interval.
pub fn mean(figures: &[f64]) -> Option<Estimate> {
    compare(figures, &vec![0.0; figures.len()]).difference
}

/// One figure of each drop of a row, as [`compare`] takes them.
pub(crate) fn by_drop<S: Source>(source: &S, row: &Row, figure: Figure) -> Result<Vec<f64>, S::Error> {
    let scenario = source.campaign().point(row.point).scenario;
    let mut figures = Vec::new();
    source.batches(row, &mut |batch| {
        for (drop, record) in batch.records() {
            figures.resize(drop as usize, f64::NAN);
            figures.push(record.figures().and_then(|figures| figures.get_in(figure, &scenario)).unwrap_or(f64::NAN));
        }
    })?;
    Ok(figures)
}
