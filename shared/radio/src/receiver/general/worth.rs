//! What each stream adds to its user's SINR, whether it is forwarded now or not.
//!
//! By Sherman and Morrison, a stream adds p ã² / (d + ι) to what the user's other streams give. Here ã is its mean less
//! what their filter would take away, and ι the interference from the pilot's other users that they cannot cancel. With
//! orthogonal pilots ã is the mean and ι is 0, so the SINR is a plain sum over the streams.

use super::General;
use crate::math::kernels::rows::dots;
use crate::math::small;
use crate::receiver::pilot_group::row_start;

/// A stream behind a quantizer of distortion ratio ε adds `signal` / (`rest` + ε `input`) to the SINR.
#[derive(Clone, Copy, Default)]
pub struct StreamWorth {
    signal: f64,
    rest: f64,
    input: f64,
}

impl StreamWorth {
    #[inline]
    pub fn sinr(&self, distortion_ratio: f64) -> f64 {
        if self.signal > 0.0 { self.signal / (self.rest + distortion_ratio * self.input) } else { 0.0 }
    }
}

impl General {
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
            let mut forwarded = streams.aps.iter().zip(filter.inverses.iter()).peekable();
            for (stream, (ap, interference)) in plain.aps.iter().zip(&interference).enumerate() {
                let (mut mean, mut uncancelled) = (plain.means[plain.own][stream], 0.0);
                solved.clear();
                for (row, (place, y)) in filter.others(streams).enumerate() {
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
                let (signal, noise) = (self.powers_w[user] * mean * mean, plain.noise[stream]);
                out[ap * users + user] =
                    StreamWorth { signal, rest: interference + noise + uncancelled, input: input + noise };
            }
        }
    }
}
