//! What each stream adds to its user's SINR, whether it is forwarded now or not.
//!
//! By Sherman and Morrison, a stream adds p ã² / (d + ι) to what the user's other streams give. Here ã is its mean less
//! what their filter would take away, and ι the interference from the pilot's other users that they cannot cancel. With
//! orthogonal pilots ã is the mean and ι is 0, so the SINR is a plain sum over the streams.

use super::General;
use crate::math::kernels::rows::{add_scaled_lanes, dots};
use crate::math::matrix::{Line, Vector};
use crate::math::simd::kernel;
use crate::math::small;
use crate::receiver::deployment::Link;
use crate::receiver::pilot_group::row_start;

/// A stream behind a quantizer of distortion ratio ε adds `whole` / (1 + ε `input`) to the SINR.
#[derive(Clone, Copy, Default)]
pub struct StreamWorth {
    /// What it adds unquantized.
    pub whole: f64,
    /// The power that the quantizer sees, over that of all that disturbs the unquantized stream.
    input: f64,
    per_disturbance: f64,
    /// Its place among its user's plain streams.
    stream: usize,
}

impl StreamWorth {
    #[inline]
    pub fn sinr(&self, link: Link) -> f64 {
        if link.is_used() { self.whole / (1.0 + link.distortion_ratio() * self.input) } else { 0.0 }
    }
}

kernel! {
    fn add_harms<V>(cpu, receiver: &General, links: &[Link], worths: &[StreamWorth], weights: &[f64], out: &mut [Line]) {
        for (user, ((link, worth), weight)) in links.iter().zip(worths).zip(weights).enumerate() {
            if link.is_used() && worth.whole > 0.0 {
                let (plain, epsilon) = (&receiver.plain[user], link.distortion_ratio());
                let (kept, load) = (1.0 / (1.0 + epsilon * worth.input), plain.published_load.get(worth.stream).unwrap_or(&1.0));
                let slope = weight * worth.whole * kept * kept * worth.per_disturbance;
                add_scaled_lanes::<V>(cpu, out, slope * (1.0 + epsilon * load), plain.spread.lines(worth.stream));
            }
        }
    }
}

impl General {
    /// For one access point with these links: what one more unit of each user's ln p takes from the SINRs that they add,
    /// each SINR weighted. It leaves out the little that arrives coherently.
    pub fn write_harms(&self, links: &[Link], worths: &[StreamWorth], weights: &[f64], out: &mut Vector) {
        out.reset(links.len());
        add_harms(self.cpu, self, links, worths, weights, out.lines_mut());
        out.iter_mut().zip(self.powers_w.iter()).for_each(|(harm, watts)| *harm *= watts);
    }

    /// After an evaluation: the worth of every prepared link, with a row for each access point.
    pub fn stream_worths(&self, out: &mut Vec<StreamWorth>) {
        let users = self.powers_w.len();
        out.clear();
        out.resize(self.estimates.aps() * users, StreamWorth::default());
        let (mut interference, mut solved) = (Vec::new(), Vec::new());
        for user in self.served.iter().copied() {
            let (plain, streams, filter) = (&self.plain[user], &self.streams[user], &self.filters[user]);
            interference.resize(plain.aps.len(), 0.0);
            dots(self.cpu, &mut interference, plain.spread.block(0..plain.aps.len()), self.powers_w.lines());
            let others: Vec<(usize, f64)> = filter.others(streams).collect();
            let mut forwarded = streams.aps.iter().zip(filter.inverses.iter()).peekable();
            for (stream, (ap, interference)) in plain.aps.iter().zip(&interference).enumerate() {
                let (mut mean, mut uncancelled) = (plain.means[plain.own][stream], 0.0);
                solved.clear();
                for (row, (place, y)) in others.iter().copied().enumerate() {
                    let lower = &filter.factors[row_start(row)..=row_start(row) + row];
                    let entry = plain.means[place][stream] - small::dot(lower, &solved);
                    solved.push(entry);
                    (mean, uncancelled) =
                        (mean - y * plain.means[place][stream], uncancelled + entry * entry / lower[row]);
                }
                // A forwarded stream has its own part in the factors, which must come out.
                if let Some((_, inverse)) = forwarded.next_if(|(other, _)| *other == ap).filter(|_| uncancelled > 0.0) {
                    let others_part = (1.0 - inverse * uncancelled).max(1e-12);
                    (mean, uncancelled) = (mean / others_part, uncancelled / others_part);
                }
                let input = match plain.published_load.get(stream) {
                    Some(load) => load * interference,
                    None => interference + plain.coherent_power(stream, &self.powers_w),
                };
                let per_disturbance = 1.0 / (interference + plain.noise[stream] + uncancelled);
                let (whole, input) = (
                    self.powers_w[user] * mean * mean * per_disturbance,
                    (input + plain.noise[stream]) * per_disturbance,
                );
                out[ap * users + user] = StreamWorth { whole, input, per_disturbance, stream };
            }
        }
    }
}
