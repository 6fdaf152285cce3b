//! The means and paired intervals of the analysis crate.

use cellfarm::analysis;
use cellfarm::campaign::results::Estimate;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

/// A value and the half-width of its 95% interval. Each is NaN if there are too few drops for it.
type Interval = (f64, f64);

fn interval(estimate: Option<Estimate>) -> Interval {
    estimate.map_or((f64::NAN, f64::NAN), |estimate| (estimate.value, estimate.ci95.unwrap_or(f64::NAN)))
}

/// The mean of the figures that are not NaN.
#[pyfunction]
pub fn mean(figures: PyReadonlyArray1<f64>) -> PyResult<Interval> {
    Ok(interval(analysis::mean(figures.as_slice()?)))
}

/// How many drops have both figures, and on those the mean difference and the ratio of the means.
#[pyfunction]
pub fn paired(own: PyReadonlyArray1<f64>, other: PyReadonlyArray1<f64>) -> PyResult<(u64, Interval, Interval)> {
    let comparison = analysis::compare(own.as_slice()?, other.as_slice()?);
    Ok((comparison.drops, interval(comparison.difference), interval(comparison.ratio)))
}
