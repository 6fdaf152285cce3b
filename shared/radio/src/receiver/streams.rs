//! What reaches the central unit for one user: a stream from each serving access point, known by its moments.

use super::deployment::Deployment;
use crate::channel::estimates::Estimates;
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::{Cpu, kernel};

/// Stream l is Σ_j √p_j a_lj s_j over the users j on the pilot, plus a disturbance of its own whose power is
/// Σ_j p_j spread_lj + noise_l over all users.
#[derive(Default)]
pub struct Streams {
    /// The access point of each stream, in rising order.
    pub aps: Vec<usize>,
    /// The users on the pilot, in rising order, and this user's place among them.
    pub sharers: Vec<usize>,
    pub own: usize,
    /// The mean amplitudes a: a row for each of `sharers`, and a column for each stream.
    pub means: Matrix,
    /// A row for each stream, and a column for each user of the scenario.
    pub spread: Matrix,
    /// Its padding is 1, so that it can be divided by.
    pub noise: Vector,
    /// For each stream, how much of its spread the published formula counts as the quantizer's input: 2β/γ − 1.
    /// It is empty under the exact variance.
    pub published_load: Vec<f64>,
    /// Once quantized: the plain stream that each came from, and its quantizer's ε.
    sources: Vec<(usize, f64)>,
}

kernel! {
    fn inflate<V>(cpu, spread: &mut Matrix, streams: &Streams, sources: &[(usize, f64)]) {
        for (to, (from, epsilon)) in sources.iter().enumerate() {
            let factor = V::splat(cpu, 1.0 + epsilon * streams.published_load.get(*from).unwrap_or(&1.0));
            for (out, line) in spread.lines_mut(to).iter_mut().zip(streams.spread.lines(*from)) {
                *out = (factor * V::load(cpu, line)).line();
            }
        }
    }
}

impl Streams {
    /// Makes room for the streams of `aps`, with all moments zero.
    pub fn reset(&mut self, user: usize, sharers: &[usize], users: usize) {
        self.reshape(user, sharers, users);
        self.spread.reset(self.aps.len(), users);
    }

    /// The same, for a caller that writes all of the spread.
    fn reshape(&mut self, user: usize, sharers: &[usize], users: usize) {
        let count = self.aps.len();
        self.sharers.clear();
        self.sharers.extend(sharers);
        self.own = sharers.partition_point(|other| *other < user);
        self.means.reset(sharers.len(), count);
        self.spread.reshape(count, users);
        self.noise.reset(count);
        self.noise.lines_mut().fill(Line([1.0; _]));
        self.published_load.clear();
    }

    /// Gives each user a stream from every access point that serves and hears it.
    pub fn reset_all(all: &mut [Self], estimates: &Estimates, deployment: &Deployment) {
        for (user, streams) in all.iter_mut().enumerate() {
            let is_used = |ap: &usize| deployment.link(*ap, user).is_used() && estimates.snr_per_watt[*ap][user] > 0.0;
            streams.aps.clear();
            streams.aps.extend((0..estimates.aps()).filter(is_used));
            streams.reset(user, estimates.sharers(user), estimates.users());
        }
    }

    /// Becomes those of the `plain` streams that the deployment forwards, each behind its link's quantizer. By
    /// Bussgang's theorem that adds ε times the power of its input to the disturbance.
    pub fn quantize(&mut self, cpu: Cpu, plain: &Self, user: usize, deployment: &Deployment) {
        self.aps.clear();
        self.sources.clear();
        for (from, ap) in plain.aps.iter().enumerate() {
            let link = deployment.link(*ap, user);
            if link.is_used() {
                self.aps.push(*ap);
                self.sources.push((from, link.distortion_ratio()));
            }
        }
        self.reshape(user, &plain.sharers, plain.spread.columns());
        inflate(cpu, &mut self.spread, plain, &self.sources);
        for (noise, (from, epsilon)) in self.noise.iter_mut().zip(&self.sources) {
            *noise = (1.0 + epsilon) * plain.noise[*from];
        }
        for (place, sharer) in plain.sharers.iter().enumerate() {
            let (means, plain_means) = (&mut self.means[place], &plain.means[place]);
            means.iter_mut().zip(&self.sources).for_each(|(mean, (from, _))| *mean = plain_means[*from]);
            for (to, (mean, (_, epsilon))) in
                means.iter().zip(&self.sources).enumerate().filter(|_| plain.published_load.is_empty())
            {
                self.spread[to][*sharer] += epsilon * mean * mean;
            }
        }
    }

    /// Once quantized: each stream's ε.
    pub fn distortion_ratios(&self) -> impl Iterator<Item = f64> {
        self.sources.iter().map(|(_, epsilon)| *epsilon)
    }

    /// The power of a stream's coherent part: Σ_j p_j a_lj².
    pub fn coherent_power(&self, stream: usize, powers_w: &[f64]) -> f64 {
        let amplitudes =
            self.sharers.iter().enumerate().map(|(place, user)| (powers_w[*user], self.means[place][stream]));
        amplitudes.map(|(watts, mean)| watts * mean * mean).sum()
    }
}
