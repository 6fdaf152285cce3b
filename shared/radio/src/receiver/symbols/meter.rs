//! Measuring an SINR from the symbols that were sent and what came out.

use crate::math::kernels::rows::dot_lanes;
use crate::math::line::Complex;
use crate::math::simd::kernel;

/// Sums over the samples of one user's symbol s and output r.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    symbol_power: f64,
    output_power: f64,
    /// Σ r s*.
    correlation: [f64; 2],
}

kernel! {
    pub fn accumulate<V>(cpu, moments: &mut [Moments], sent: &[Complex], outputs: &[Complex]) {
        for ((moments, s), r) in moments.iter_mut().zip(sent).zip(outputs) {
            moments.symbol_power += dot_lanes::<V>(cpu, s, s);
            moments.output_power += dot_lanes::<V>(cpu, r, r);
            moments.correlation[0] += dot_lanes::<V>(cpu, r, s);
            moments.correlation[1] += dot_lanes::<V>(cpu, &r[1..], s) - dot_lanes::<V>(cpu, r, &s[1..]);
        }
    }
}

impl Moments {
    /// The power of the part of r that is a multiple of s, over the power of the rest.
    pub fn sinr(&self) -> f64 {
        let [re, im] = self.correlation;
        let signal = (re * re + im * im) / self.symbol_power;
        if signal > 0.0 { signal / (self.output_power - signal).max(signal * f64::EPSILON) } else { 0.0 }
    }
}
