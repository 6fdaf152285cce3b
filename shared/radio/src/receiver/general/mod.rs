//! The receiver for every combiner, cluster and fading: the central unit weighs each user's streams.
//!
//! With a the streams' means and d their disturbances, user k's filter q meets the matrix
//!
//! ```text
//! B = diag(d) + Σ_{j on k's pilot, j ≠ k} p_j a_j a_jᵀ,
//! ```
//!
//! which is diagonal plus low rank. The best filter is q = B⁻¹ a_k, and it gives the SINR per watt f = a_kᵀ q.
//!
//! Inside, users are numbered as in the scenario, since those that nobody serves can still interfere.

mod drift;
mod filters;
mod slopes;
#[cfg(test)]
mod tests;
mod worth;

use self::filters::Filter;
pub use self::worth::StreamWorth;
use super::combiners::{self, Air, Combiner, Scope};
use super::deployment::Deployment;
use super::streams::Streams;
use super::{Detail, Receiver, Site};
use crate::channel::estimates::Estimates;
use crate::channel::samples::Samples;
use crate::math::Stop;
use crate::math::kernels::rows::total;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::scenario::{Combining, Distortion};

pub struct General {
    pub cpu: Cpu,
    pub stop: Stop,
    pub estimates: Estimates,
    samples: Samples,
    combining: Combining,
    combiners: Vec<Box<dyn Combiner>>,
    is_published: bool,
    /// The links that have streams, and those of them that are forwarded. They differ only while a design is sought.
    deployments: Option<[Deployment; 2]>,
    /// The powers that the combiners suit, and what is known of them there.
    adapted: Option<(Vec<f64>, Detail)>,
    /// Each user's streams before and behind the quantizers, and its filter.
    pub plain: Vec<Streams>,
    streams: Vec<Streams>,
    filters: Vec<Filter>,
    served: Vec<usize>,
    strengths: Vec<f64>,
    /// What every user of the scenario sends.
    pub powers_w: Vector,
    sinr_per_watt: Vector,
    scratch: slopes::Scratch,
}

impl General {
    pub fn new(cpu: Cpu) -> Self {
        let (stop, estimates, samples, plain, streams, filters) = Default::default();
        let (served, strengths, powers_w, sinr_per_watt, scratch) = Default::default();
        let combiners = Combining::ALL.iter().map(|combining| combiners::new(*combining)).collect();
        let (combining, is_published, deployments, adapted) = (Combining::Mr, false, None, None);
        Self {
            cpu,
            stop,
            estimates,
            samples,
            combining,
            combiners,
            is_published,
            deployments,
            adapted,
            plain,
            streams,
            filters,
            served,
            strengths,
            powers_w,
            sinr_per_watt,
            scratch,
        }
    }

    /// Sets up for a drop. A sampled receiver must then [adapt](Receiver::adapt) before it can evaluate.
    pub fn prepare(&mut self, site: &Site, combining: Combining) {
        let (scenario, users, estimates) = (site.scenario, site.scenario.users, &mut self.estimates);
        estimates.take_channel(self.cpu, scenario, site.channel, &self.stop);
        // Forwarded antennas are quantized with their pilots, and the distortion counts as more noise.
        let pilot_noise = |ap: usize| {
            let epsilon = if combining.is_central() { site.deployment.finest_link(ap).distortion_ratio() } else { 0.0 };
            let received = scenario.pilot_power_w * total(self.cpu, estimates.snr_per_watt.lines(ap)) + 1.0;
            (1.0 + epsilon * received) / (scenario.pilot_length as f64 * scenario.pilot_power_w)
        };
        estimates.observe(site.pilots, (0..scenario.aps).map(pilot_noise).collect(), &self.stop);

        (self.combining, self.adapted) = (combining, None);
        self.is_published = scenario.distortion_in_use() == Distortion::Published;
        self.deployments = Some([site.deployment.clone(), site.deployment.clone()]);
        self.plain.resize_with(users, Streams::default);
        self.streams.resize_with(users, Streams::default);
        self.filters.resize_with(users, Filter::default);
        self.powers_w.reset(users);
        self.strengths.clear();
        self.strengths
            .extend((0..users).map(|user| total(self.cpu, site.channel.gains.lines(user)) / scenario.noise_w()));
        self.find_served();
        if combining.is_sampled() {
            self.samples.prepare(site.drop, scenario.fading_samples, &self.estimates);
        } else {
            self.describe(Detail::Slopes);
        }
    }

    /// Forwards only some of the prepared links, or with other bits. The combiners at the access points stay as they are.
    pub fn redeploy(&mut self, deployment: Deployment) {
        if let Some([_, forwarded]) = &mut self.deployments {
            *forwarded = deployment;
        }
        self.powers_w.fill(0.0);
        self.find_served();
        self.quantize();
    }

    /// The users whose interference the combiners suppress.
    pub fn scope(&self) -> Scope {
        self.combiners[self.combining as usize].scope()
    }

    /// The access points of a user's streams, and the weight of each at the latest evaluation.
    pub fn filter(&self, user: usize) -> (&[usize], &[f64]) {
        (&self.streams[user].aps, &self.filters[user].weights)
    }

    fn find_served(&mut self) {
        let (Some([_, forwarded]), estimates) = (&self.deployments, &self.estimates) else { return };
        let serves =
            |ap: usize, user: usize| forwarded.link(ap, user).is_used() && estimates.snr_per_watt[ap][user] > 0.0;
        self.served.clear();
        self.served.extend((0..estimates.users()).filter(|user| (0..estimates.aps()).any(|ap| serves(ap, *user))));
    }

    fn describe(&mut self, detail: Detail) {
        let Self { cpu, stop, estimates, samples, deployments: Some([deployment, _]), powers_w, .. } = self else {
            return;
        };
        let air = Air { cpu: *cpu, estimates, samples, deployment, powers_w, stop };
        if self.combining.is_central() {
            return self.combiners[self.combining as usize].describe(air, detail, &mut self.streams);
        }
        self.combiners[self.combining as usize].describe(air, detail, &mut self.plain);
        for (user, Streams { aps, published_load, .. }) in
            self.plain.iter_mut().enumerate().filter(|_| self.is_published)
        {
            published_load.extend(aps.iter().map(|ap| {
                let factor = self.estimates.factor(*ap, user)[0];
                2.0 * self.estimates.snr_per_watt[*ap][user] / (factor * factor) - 1.0
            }));
        }
        self.quantize();
    }

    fn quantize(&mut self) {
        let Some([_, forwarded]) = &self.deployments else { return };
        for (user, (streams, plain)) in self.streams.iter_mut().zip(&self.plain).enumerate() {
            streams.quantize(self.cpu, plain, user, forwarded);
        }
    }

    fn send(&mut self, powers_w: &[f64]) {
        self.served.iter().zip(powers_w).for_each(|(user, watts)| self.powers_w[*user] = *watts);
    }

    fn evaluate_by(&mut self, powers_w: &[f64], find: fn(&mut Filter, Cpu, &Streams, &Vector)) -> &Vector {
        self.send(powers_w);
        self.sinr_per_watt.reset(self.served.len());
        for (user, sinr_per_watt) in self.served.iter().zip(self.sinr_per_watt.iter_mut()) {
            find(&mut self.filters[*user], self.cpu, &self.streams[*user], &self.powers_w);
            *sinr_per_watt = self.filters[*user].sinr_per_watt;
        }
        &self.sinr_per_watt
    }
}

impl Receiver for General {
    fn users(&self) -> &[usize] {
        &self.served
    }

    fn set_unserved_powers(&mut self, watts: &dyn Fn(usize) -> f64) {
        self.powers_w.iter_mut().enumerate().for_each(|(user, power)| *power = watts(user));
    }

    fn is_sampled(&self) -> bool {
        self.combining.is_sampled()
    }

    fn adapt(&mut self, powers_w: &[f64], detail: Detail) {
        self.send(powers_w);
        // The moments of a local combiner always hold its slopes.
        let detail = if self.combining.is_central() { detail } else { Detail::Slopes };
        let is_adapted =
            self.adapted.as_ref().is_some_and(|(watts, known)| watts[..] == self.powers_w[..] && *known == detail);
        if self.is_sampled() && !is_adapted {
            self.describe(detail);
            self.adapted = Some((self.powers_w.to_vec(), detail));
        }
    }

    fn can_drift(&self) -> bool {
        self.combiners[self.combining as usize].can_drift()
    }

    fn drift(&mut self) -> Matrix {
        self.find_drift()
    }

    fn evaluate(&mut self, powers_w: &[f64]) -> &Vector {
        self.evaluate_by(powers_w, Filter::find_best)
    }

    fn evaluate_equal_filters(&mut self, powers_w: &[f64]) -> &Vector {
        // A central receiver has one stream for each user, and nothing to weigh.
        self.evaluate_by(powers_w, if self.combining.is_central() { Filter::find_best } else { Filter::take_equal })
    }

    fn interference_shares(&mut self, shares: &mut Matrix) {
        self.write_interference_shares(shares);
    }

    fn noise_shares(&mut self, shares: &mut Vector) {
        shares.set(self.served.iter().map(|user| self.filters[*user].noise_share(self.cpu, &self.streams[*user])));
    }

    fn weighted_shares(&mut self, weights: &[f64], out: &mut Vector) {
        self.write_weighted_shares(weights, out);
    }

    fn harms_per_watt(&mut self, _: &[f64], _: usize, out: &mut Matrix) {
        self.write_harms_per_watt(out);
    }

    fn curvature(&mut self, weights: &[f64], out: &mut Matrix) {
        self.write_curvature(weights, out);
    }

    fn strength(&self, k: usize) -> f64 {
        self.strengths[self.served[k]]
    }

    fn antennas(&self) -> f64 {
        self.estimates.antennas as f64
    }

    fn is_fully_coupled(&self) -> bool {
        let harms = |spread: &Matrix, other: usize| (0..spread.rows()).any(|stream| spread[stream][other] > 0.0);
        self.served.iter().all(|user| self.served.iter().all(|other| harms(&self.streams[*user].spread, *other)))
    }
}
