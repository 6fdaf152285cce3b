//! The paper's model on symbols: Rayleigh fading, noisy pilots, MMSE estimation, maximum-ratio combining,
//! the real quantizer and the filters.
//!
//! Eight samples run side by side, one in each lane, and only sums are kept. The estimates of all users on a pilot are
//! multiples η_mk of one observation, and a quantizer that is matched to its input's variance commutes with scaling.
//! So each access point combines and quantizes once for each pilot, and η goes into the filter.

use std::ops::Range;

use super::meter::{measure, quantize};
use crate::channel::random::Stream;
use crate::math::Stop;
use crate::math::line::Complex;
use crate::math::matrix::Matrix;
use crate::math::simd::{Lanes, kernel};
use crate::receiver::quantizer::Quantizer;
use crate::receiver::uplink::Uplink;

/// The constants of one access point. Gaussians come with a variance of 1 in each part, so amplitudes carry a 1/√2.
struct AccessPoint<'a> {
    groups: &'a [Range<usize>],
    /// √(b/2) for each user.
    amplitudes: &'a [f64],
    /// The filter's weight q for each user.
    filters: &'a [f64],
    /// The quantizer's step for each pilot.
    steps: &'a [f64],
    pilot_noise: f64,
    quantizer: Option<Quantizer>,
}

#[inline(always)]
fn scaled<V: Lanes>(cpu: V::Cpu, factor: f64, value: &Complex) -> [V; 2] {
    [V::splat(cpu, factor) * V::load(cpu, &value[0]), V::splat(cpu, factor) * V::load(cpu, &value[1])]
}

/// sum + left · right, or with the conjugate of `left` if `sign` is −1.
#[inline(always)]
fn add_product<V: Lanes>(sum: [V; 2], [re, im]: [V; 2], sign: f64, right: [V; 2]) -> [V; 2] {
    let im = im * im.all(sign);
    [re.mul_add(right[0], sum[0]) - im * right[1], im.mul_add(right[0], re.mul_add(right[1], sum[1]))]
}

kernel! {
    /// Adds one antenna to each pilot's combined stream. `random` holds the receiver noise, each pilot's noise and
    /// each user's fading, and is overwritten.
    fn combine_antenna<V>(cpu, ap: &AccessPoint, sent: &[Complex], random: &mut [Complex], streams: &mut [Complex]) {
        let mut received = scaled::<V>(cpu, std::f64::consts::FRAC_1_SQRT_2, &random[0]);
        let (observations, fading) = random[1..].split_at_mut(ap.groups.len());
        for (group, observation) in ap.groups.iter().zip(observations.iter_mut()) {
            let mut sum = scaled::<V>(cpu, ap.pilot_noise, observation);
            for k in group.clone() {
                let channel = scaled::<V>(cpu, ap.amplitudes[k], &fading[k]);
                received = add_product(received, channel, 1.0, scaled(cpu, 1.0, &sent[k]));
                sum = [sum[0] + channel[0], sum[1] + channel[1]];
            }
            *observation = [sum[0].line(), sum[1].line()];
        }
        for (stream, observation) in streams.iter_mut().zip(observations) {
            let sum = add_product(scaled::<V>(cpu, 1.0, stream), scaled(cpu, 1.0, observation), -1.0, received);
            *stream = [sum[0].line(), sum[1].line()];
        }
    }
}

kernel! {
    /// Quantizes an access point's streams, and adds them to each user's output.
    fn forward<V>(cpu, ap: &AccessPoint, streams: &[Complex], outputs: &mut [Complex]) {
        for ((group, stream), step) in ap.groups.iter().zip(streams).zip(ap.steps) {
            for part in 0..2 {
                let mut value = V::load(cpu, &stream[part]);
                if let Some(quantizer) = &ap.quantizer {
                    value = quantize(value, quantizer, *step);
                }
                for k in group.clone() {
                    outputs[k][part] = value.mul_add(value.all(ap.filters[k]), V::load(cpu, &outputs[k][part])).line();
                }
            }
        }
    }
}

/// What a simulation needs beyond the uplink.
pub struct Simulation<'a> {
    pub watts: &'a [f64],
    /// τ_p p_pilot.
    pub pilot_energy: f64,
    pub quantizer: Option<Quantizer>,
    pub samples: u64,
    pub stop: &'a Stop,
}

impl Simulation<'_> {
    /// Each user's measured SINR, under the filters of the uplink's latest evaluation, which must be at `watts`.
    pub fn sinrs(&self, uplink: &Uplink, stream: Stream) -> Vec<f64> {
        let (cpu, users, groups) = (uplink.cpu, uplink.len(), &uplink.groups[..]);
        let [amplitudes, filters, steps] = self.constants(uplink);
        let zeros = |count: usize| vec![Complex::default(); count];
        let (mut streams, mut random) = (zeros(groups.len()), zeros(1 + groups.len() + users));
        let (pilot_noise, quantizer) = ((0.5 / self.pilot_energy).sqrt(), self.quantizer);

        measure(cpu, self.watts, (self.samples, self.stop), stream, |sent, outputs, stream| {
            for m in 0..uplink.aps() {
                let (amplitudes, filters, steps) = (&amplitudes[m], &filters[m], &steps[m]);
                let ap = AccessPoint { groups, amplitudes, filters, steps, pilot_noise, quantizer };
                streams.fill(Complex::default());
                for _ in 0..uplink.antennas as usize {
                    stream.fill_gaussian(cpu, random.as_flattened_mut());
                    combine_antenna(cpu, &ap, sent, &mut random, &mut streams);
                }
                forward(cpu, &ap, &streams, outputs);
            }
        })
    }

    /// Amplitudes, filters and steps, a row for each access point.
    ///
    /// A pilot's stream has the variance N (Σ_j b_j + 1/(τ_p p_pilot)) (I + 1) + N² Σ_j p_j b_j², over its users j.
    fn constants(&self, uplink: &Uplink) -> [Matrix; 3] {
        let [mut amplitudes, mut filters, mut steps] = <[Matrix; 3]>::default();
        amplitudes.reset(uplink.aps(), uplink.len());
        filters.reset(uplink.aps(), uplink.len());
        steps.reset(uplink.aps(), uplink.groups.len());
        for (m, received) in uplink.received().iter().enumerate() {
            for (pilot, group) in uplink.groups.iter().enumerate() {
                let (mut observed, mut coherent) = (1.0 / self.pilot_energy, 0.0);
                for k in group.clone() {
                    let gain = uplink.snr_per_watt[k][m];
                    (amplitudes[m][k], filters[m][k]) = ((gain / 2.0).sqrt(), uplink.filter(k)[m]);
                    observed += gain;
                    coherent += self.watts[k] * gain * gain;
                }
                let variance = uplink.antennas * (observed * (received + 1.0) + uplink.antennas * coherent);
                steps[m][pilot] = self.quantizer.map_or(0.0, |quantizer| quantizer.step * (variance / 2.0).sqrt());
            }
        }
        [amplitudes, filters, steps]
    }
}
