//! What reaches the central unit for one user: a stream from each serving access point, known by its moments.

use super::deployment::Deployment;
use crate::channel::estimates::Estimates;
use crate::math::kernels::rows::scaled_copy;
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::Cpu;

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
}

impl Streams {
    /// Makes room for the streams of `aps`, with all moments zero.
    pub fn reset(&mut self, user: usize, sharers: &[usize], users: usize) {
        let count = self.aps.len();
        self.sharers.clear();
        self.sharers.extend(sharers);
        self.own = sharers.partition_point(|other| *other < user);
        self.means.reset(sharers.len(), count);
        self.spread.reset(count, users);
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
        let forwarded = || plain.aps.iter().enumerate().filter(|(_, ap)| deployment.link(**ap, user).is_used());
        self.aps.clear();
        self.aps.extend(forwarded().map(|(_, ap)| ap));
        self.reset(user, &plain.sharers, plain.spread.columns());
        for (to, (from, ap)) in forwarded().enumerate() {
            let (epsilon, published) = (deployment.link(*ap, user).distortion_ratio(), plain.published_load.get(from));
            scaled_copy(
                cpu,
                self.spread.lines_mut(to),
                1.0 + epsilon * published.unwrap_or(&1.0),
                plain.spread.lines(from),
            );
            self.noise[to] = (1.0 + epsilon) * plain.noise[from];
            for (place, sharer) in plain.sharers.iter().enumerate() {
                let mean = plain.means[place][from];
                self.means[place][to] = mean;
                if published.is_none() {
                    self.spread[to][*sharer] += epsilon * mean * mean;
                }
            }
        }
    }

    /// The power of a stream's coherent part: Σ_j p_j a_lj².
    pub fn coherent_power(&self, stream: usize, powers_w: &[f64]) -> f64 {
        let amplitudes =
            self.sharers.iter().enumerate().map(|(place, user)| (powers_w[*user], self.means[place][stream]));
        amplitudes.map(|(watts, mean)| watts * mean * mean).sum()
    }
}
