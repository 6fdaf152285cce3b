//! The best uniform mid-rise quantizer for a unit Gaussian (Table I of the paper).

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::sync::OnceLock;

use crate::scenario::MAX_BITS;

#[derive(Clone, Copy, Debug)]
pub struct Quantizer {
    /// Levels on each side of zero: 2^(α − 1).
    pub half_levels: u32,
    /// The distance between two levels, Δ.
    pub step: f64,
    /// The Bussgang gain a = E[z Q(z)].
    pub bussgang: f64,
    /// The power of the output, b = E[Q(z)²].
    pub power: f64,
    /// The distortion over the useful output: ε = (b − a²) / a².
    pub distortion_ratio: f64,
}

impl Quantizer {
    /// For 1 to [`MAX_BITS`] bits. Each is computed when first needed.
    #[inline]
    pub fn new(bits: u8) -> Self {
        static DESIGNS: [OnceLock<Quantizer>; MAX_BITS as usize] = [const { OnceLock::new() }; MAX_BITS as usize];
        *DESIGNS[usize::from(bits) - 1].get_or_init(|| Self::design(bits))
    }

    /// The step that maximizes a²/(b − a²) also has the least squared error, and there a = b. Newton's method finds it.
    fn design(bits: u8) -> Self {
        let half_levels = 1 << (bits - 1);
        let mut step = (1.3 + 0.28 * f64::from(bits)) / f64::from(half_levels);
        for _ in 0..50 {
            let (quantizer, slope) = Self::with_step(half_levels, step);
            let change = (quantizer.bussgang - quantizer.power) / slope;
            step -= change;
            if change.abs() < 1e-7 * step {
                break;
            }
        }
        Self::with_step(half_levels, step).0
    }

    /// With φ the Gaussian density, T its tail and i running over the positive thresholds,
    /// a = Δ (φ(0) + 2 Σ φ(iΔ)) and b = Δ² (1/4 + 4 Σ i T(iΔ)). Also returns the derivative of a − b by Δ.
    fn with_step(half_levels: u32, step: f64) -> (Self, f64) {
        let density = |z: f64| libm::exp(-z * z / 2.0) / TAU.sqrt();
        let (mut densities, mut tails, mut moments) = (CompensatedSum::default(), CompensatedSum::default(), 0.0);
        for i in (1..half_levels).rev().map(f64::from) {
            let height = density(i * step);
            densities.add(height);
            tails.add(i * libm::erfc(i * step * FRAC_1_SQRT_2) / 2.0);
            moments += i * i * height;
        }
        let bussgang = step * (density(0.0) + 2.0 * densities.sum);
        let power = step * step * (0.25 + 4.0 * tails.sum);
        let distortion_ratio = (power - bussgang * bussgang) / (bussgang * bussgang);
        (
            Self { half_levels, step, bussgang, power, distortion_ratio },
            (bussgang - 2.0 * power) / step + 2.0 * step * step * moments,
        )
    }
}

/// Kahan's summation. At 16 bits b − a² is 3e-9, and plain sums of 32,768 terms would blur it.
#[derive(Default)]
struct CompensatedSum {
    sum: f64,
    lost: f64,
}

impl CompensatedSum {
    fn add(&mut self, term: f64) {
        let term = term - self.lost;
        let sum = self.sum + term;
        (self.lost, self.sum) = ((sum - self.sum) - term, sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_table_one_of_the_paper_to_its_last_digit() {
        let table = [
            ["1.596", "0.2313", "0.6366"],
            ["0.9957", "0.10472", "0.88115"],
            ["0.586", "0.036037", "0.96256"],
            ["0.3352", "0.011409", "0.98845"],
            ["0.1881", "0.003482", "0.996505"],
            ["0.1041", "0.0010389", "0.99896"],
            ["0.0568", "0.0003042", "0.99969"],
        ];
        for (bits, row) in (1..).zip(table) {
            let q = Quantizer::new(bits);
            for (printed, computed) in row.into_iter().zip([q.step, q.power - q.bussgang * q.bussgang, q.bussgang]) {
                let unit = libm::exp10(2.0 - printed.len() as f64);
                assert!((printed.parse::<f64>().unwrap() - computed).abs() <= unit, "{bits}: {printed} {computed}");
            }
        }
    }

    #[test]
    fn no_nearby_step_has_less_distortion() {
        for bits in 2..=MAX_BITS {
            let best = Quantizer::new(bits);
            assert!(best.distortion_ratio < Quantizer::new(bits - 1).distortion_ratio / 2.5);
            for factor in [0.995, 1.005] {
                let other = Quantizer::with_step(best.half_levels, best.step * factor).0;
                assert!(other.distortion_ratio > best.distortion_ratio, "{bits} bits");
            }
        }
    }
}
