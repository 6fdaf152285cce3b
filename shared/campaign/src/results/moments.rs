//! Running means and co-moments by Welford's method, which keeps equal values at a variance of exactly 0.

use serde::{Deserialize, Serialize};

use super::student;

/// A figure from a sample of drops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// Half the width of its 95% interval, by Student's t. `None` from a single drop.
    pub ci95: Option<f64>,
}

impl Estimate {
    /// `squares` is the sum of the squared deviations of `count` samples.
    fn new(value: f64, squares: f64, count: u64) -> Option<Self> {
        let ci95 = || student::quantile(count - 1) * (squares.max(0.0) / (count - 1) as f64 / count as f64).sqrt();
        let ci95 = (count > 1 && squares.is_finite()).then(ci95);
        (count > 0 && value.is_finite()).then_some(Self { value, ci95 })
    }
}

/// A mean, and the sum of the squared deviations from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moments(pub f64, pub f64);

impl Moments {
    /// Adds sample number `count`, from 1. Returns its deviation from the earlier mean.
    #[inline]
    pub fn add(&mut self, sample: f64, count: u64) -> f64 {
        let Self(mean, squares) = self;
        let deviation = sample - *mean;
        *mean += deviation / count as f64;
        *squares += deviation * (sample - *mean);
        deviation
    }

    pub fn mean(&self, count: u64) -> Option<Estimate> {
        Estimate::new(self.0, self.1, count)
    }
}

/// Two figures from the same drops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Paired {
    pub(super) count: u64,
    pub(super) own: Moments,
    pub(super) other: Moments,
    pub(super) products: f64,
}

impl Paired {
    /// Adds both figures of one more drop.
    #[inline]
    pub fn add(&mut self, own: f64, other: f64) {
        self.count += 1;
        let deviation = self.own.add(own, self.count);
        self.other.add(other, self.count);
        self.products += deviation * (other - self.other.0);
    }

    /// How many drops it has.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The sum of the squared deviations of own − weight · other.
    fn squares(&self, weight: f64) -> f64 {
        self.own.1 - 2.0 * weight * self.products + weight * weight * self.other.1
    }

    /// The mean of own − other.
    pub fn difference(&self) -> Option<Estimate> {
        Estimate::new(self.own.0 - self.other.0, self.squares(1.0), self.count)
    }

    /// The ratio r of the means. By the delta method its variance is that of the mean of (own − r · other) / mean other.
    pub fn ratio(&self) -> Option<Estimate> {
        let ratio = self.own.0 / self.other.0;
        Estimate::new(ratio, self.squares(ratio) / (self.other.0 * self.other.0), self.count)
    }
}
