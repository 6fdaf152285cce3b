//! What all simulations share: the symbols, the quantizer, and the SINR of what comes out.

use crate::channel::random::Stream;
use crate::math::Stop;
use crate::math::kernels::rows::dot_lanes;
use crate::math::line::{Complex, LANES};
use crate::math::simd::{Cpu, Lanes, kernel};
use crate::receiver::quantizer::Quantizer;

/// Sums over the samples of one user's symbol s and output r.
#[derive(Clone, Copy, Default)]
struct Moments {
    symbol_power: f64,
    output_power: f64,
    /// Σ r s*.
    correlation: [f64; 2],
}

kernel! {
    fn accumulate<V>(cpu, moments: &mut [Moments], sent: &[Complex], outputs: &[Complex]) {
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
    fn sinr(&self) -> f64 {
        let [re, im] = self.correlation;
        let signal = (re * re + im * im) / self.symbol_power;
        if signal > 0.0 { signal / (self.output_power - signal).max(signal * f64::EPSILON) } else { 0.0 }
    }
}

/// The quantizer's output, with its levels `step` apart.
#[inline(always)]
pub fn quantize<V: Lanes>(value: V, quantizer: &Quantizer, step: f64) -> V {
    let half = f64::from(quantizer.half_levels);
    let level = (value * value.all(1.0 / step)).floor().max(value.all(-half)).min(value.all(half - 1.0));
    (level + value.all(0.5)) * value.all(step)
}

/// Each user's SINR over `samples` Gaussian symbols of these powers. `carry` takes eight of each through the network,
/// and adds what arrives to each user's output.
pub fn measure(
    cpu: Cpu,
    watts: &[f64],
    (samples, stop): (u64, &Stop),
    mut stream: Stream,
    mut carry: impl FnMut(&[Complex], &mut [Complex], &mut Stream),
) -> Vec<f64> {
    let (mut sent, mut outputs) = (vec![Complex::default(); watts.len()], vec![Complex::default(); watts.len()]);
    let mut moments = vec![Moments::default(); watts.len()];
    for first in (0..samples).step_by(LANES).take_while(|_| !stop.is_asked()) {
        stream.fill_gaussian(cpu, sent.as_flattened_mut());
        for (symbol, watts) in sent.iter_mut().zip(watts) {
            symbol.iter_mut().flat_map(|part| &mut part.0).for_each(|value| *value *= (watts / 2.0).sqrt());
        }
        outputs.fill(Complex::default());
        carry(&sent, &mut outputs, &mut stream);
        let wanted = (samples - first).min(LANES as u64) as usize;
        sent.iter_mut().chain(&mut outputs).flatten().for_each(|part| part.0[wanted..].fill(0.0));
        accumulate(cpu, &mut moments, &sent, &outputs);
    }
    moments.iter().map(Moments::sinr).collect()
}
