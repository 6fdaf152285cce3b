//! The commonest case, in which all interference passes through I: no pilot is shared, and κ = 0.
//!
//! Its passes over the links are bound by memory, so each keeps only what the next step reads. An evaluation keeps
//! w and A q², and q is found again by whoever needs it.

use super::Uplink;
use crate::math::line::Line;
use crate::math::simd::{Lanes, kernel};

/// One user's A, R and b, and I.
struct Links<'a>([&'a [Line]; 4]);

impl<'a> Links<'a> {
    /// The rows are cut to one length, so that the compiler drops the bounds checks.
    #[inline(always)]
    fn new(rows: [&'a [Line]; 4], len: usize) -> Self {
        Self([&rows[0][..len], &rows[1][..len], &rows[2][..len], &rows[3][..len]])
    }

    /// A, R, b and 1/w of one line of access points.
    #[inline(always)]
    fn load<V: Lanes>(&self, cpu: V::Cpu, at: usize) -> [V; 4] {
        let (slope, noise) = (V::load(cpu, &self.0[0][at]), V::load(cpu, &self.0[1][at]));
        [slope, noise, V::load(cpu, &self.0[2][at]), slope.mul_add(V::load(cpu, &self.0[3][at]), noise)]
    }
}

kernel! {
    /// Writes w, A q² and f under the best filters.
    pub fn best_filters<V>(cpu, uplink: &mut Uplink) {
        let Uplink { snr_per_watt, slope, noise, state, antennas, .. } = uplink;
        for (k, sinr_per_watt) in state.sinr_per_watt.iter_mut().enumerate() {
            let (exposures, mut sum) = (state.exposure.lines_mut(k), V::splat(cpu, 0.0));
            let (len, weights) = (exposures.len(), &mut state.weight.lines_mut(k)[..exposures.len()]);
            let links = Links::new([slope.lines(k), noise.lines(k), snr_per_watt.lines(k), state.received.lines()], len);
            for at in 0..len {
                let [slope, _, gain, disturbance] = links.load::<V>(cpu, at);
                let weight = sum.all(1.0) / disturbance;
                let filter = weight * gain;
                (weights[at], exposures[at], sum) = (weight.line(), (slope * filter * filter).line(), filter.mul_add(gain, sum));
            }
            *sinr_per_watt = *antennas * sum.sum();
        }
    }
}

kernel! {
    /// Writes q and f under equal filters.
    pub fn equal_filters<V>(cpu, uplink: &mut Uplink) {
        let Uplink { snr_per_watt, slope, noise, state, antennas, inflation, .. } = uplink;
        for (k, sinr_per_watt) in state.sinr_per_watt.iter_mut().enumerate() {
            let (filters, mut amplitude, mut rest) = (state.filter.lines_mut(k), V::splat(cpu, 0.0), V::splat(cpu, 0.0));
            let links = Links::new([slope.lines(k), noise.lines(k), snr_per_watt.lines(k), state.received.lines()], filters.len());
            for (at, out) in filters.iter_mut().enumerate() {
                let [_, noise, gain, disturbance] = links.load::<V>(cpu, at);
                let filter = gain.all(*inflation) * gain / noise;
                (*out, amplitude, rest) = (filter.line(), filter.mul_add(gain, amplitude), (filter * disturbance).mul_add(filter, rest));
            }
            let amplitude = amplitude.sum();
            *sinr_per_watt = *antennas * amplitude * amplitude / rest.sum();
        }
    }
}
