//! The statistics of the channels, and of their MMSE estimates from the pilots.
//!
//! Everything is held over the noise, for one watt. On a pilot an AP observes the sum of its users' channels and
//! noise, of covariance Ψ = L Lᵀ. Whitened by L⁻¹ that is a unit Gaussian g, and user k's estimate is F g with
//! F = R L⁻ᵀ, for its channel's covariance R. The estimate's error has the covariance C = R − F Fᵀ.

use std::ops::Range;

use super::{Channel, FAINTEST_GAIN, scattering};
use crate::math::kernels::products::transpose;
use crate::math::matrix::{Line, Matrix};
use crate::math::simd::Cpu;
use crate::math::{Stop, small};
use crate::scenario::{Fading, Scenario};

/// All matrices are real, and of `size` rows: N, or 1 with uncorrelated fading, where each is a multiple of I.
#[derive(Default)]
pub struct Estimates {
    pub antennas: usize,
    pub size: usize,
    /// The gains, a row for each access point. They are 0 where a link is not heard.
    pub snr_per_watt: Matrix,
    /// All users, ordered by pilot.
    pub by_pilot: Vec<usize>,
    /// The places in `by_pilot` of the users of each pilot in use.
    pub groups: Vec<Range<usize>>,
    /// Each user's group.
    pub group_of: Vec<usize>,
    /// The variance of the noise in an observation, for each access point.
    pub pilot_noise: Vec<f64>,
    /// R and C: a column for each user, and for each access point a row for each entry.
    covariances: Matrix,
    errors: Matrix,
    /// F for each access point and user, and L⁻¹ for each access point and group.
    factors: Vec<f64>,
    whiteners: Vec<f64>,
    /// What they were computed for, so that schemes and resolutions can share them.
    serial: u64,
    pilots: Vec<usize>,
}

impl Estimates {
    /// Takes the gains and correlations of a drop.
    pub fn take_channel(&mut self, cpu: Cpu, scenario: &Scenario, channel: &Channel, stop: &Stop) {
        if std::mem::replace(&mut self.serial, channel.serial) == channel.serial {
            return;
        }
        self.pilots.clear();
        transpose(cpu, &mut self.snr_per_watt, &channel.gains);
        let per_noise = 1.0 / scenario.noise_w();
        for ap in 0..scenario.aps {
            let over_noise = |gain: f64| if gain * per_noise < FAINTEST_GAIN { 0.0 } else { gain * per_noise };
            self.snr_per_watt[ap].iter_mut().for_each(|gain| *gain = over_noise(*gain));
        }
        self.antennas = scenario.antennas;
        self.size = if scenario.fading == Fading::Uncorrelated { 1 } else { scenario.antennas };
        if self.size == 1 {
            self.covariances.copy(&self.snr_per_watt);
        } else {
            scattering::covariances(cpu, scenario, &channel.layout, &self.snr_per_watt, stop, &mut self.covariances);
        }
    }

    /// After [`Self::take_channel`]: estimates the channels from these pilots.
    pub fn observe(&mut self, pilots: &[usize], pilot_noise: Vec<f64>, stop: &Stop) {
        if self.pilots == pilots && self.pilot_noise == pilot_noise {
            return;
        }
        self.pilot_noise = pilot_noise;
        self.group(pilots);
        let (aps, users, size, entries) = (self.aps(), self.users(), self.size, self.entries());
        self.errors.copy(&self.covariances);
        self.factors.resize(aps * users * entries, 0.0);
        self.whiteners.resize(aps * self.groups.len() * entries, 0.0);
        let (mut covariance, mut known) = (vec![0.0; entries], vec![0.0; entries]);
        for (at, whitener) in self.whiteners.chunks_exact_mut(entries).enumerate() {
            let (ap, group) = (at / self.groups.len(), &self.by_pilot[self.groups[at % self.groups.len()].clone()]);
            for (entry, sum) in whitener.iter_mut().enumerate() {
                *sum = group.iter().map(|user| self.covariances[ap * entries + entry][*user]).sum();
            }
            if size == 1 {
                // The error is R (Ψ − R)/Ψ, in which the noise cannot be lost to rounding.
                let (gains, observed) = (whitener[0], whitener[0] + self.pilot_noise[ap]);
                whitener[0] = 1.0 / observed.sqrt();
                for user in group {
                    let gain = self.covariances[ap][*user];
                    self.factors[ap * users + user] = gain * whitener[0];
                    self.errors[ap][*user] = gain * (gains - gain + self.pilot_noise[ap]) / observed;
                }
                continue;
            }
            small::whitener(whitener, size, self.pilot_noise[ap]);
            for user in group.iter().take_while(|_| !stop.is_asked()) {
                read_link(&self.covariances, ap, *user, &mut covariance);
                let factor = &mut self.factors[(ap * users + user) * entries..][..entries];
                small::product_transposed(factor, &covariance, whitener, size);
                small::product_transposed(&mut known, factor, factor, size);
                known.iter().enumerate().for_each(|(entry, known)| self.errors[ap * entries + entry][*user] -= known);
            }
        }
    }

    fn group(&mut self, pilots: &[usize]) {
        self.pilots = pilots.to_vec();
        self.by_pilot = (0..pilots.len()).collect();
        self.by_pilot.sort_by_key(|user| pilots[*user]);
        self.groups.clear();
        self.group_of.resize(pilots.len(), 0);
        for group in self.by_pilot.chunk_by(|a, b| pilots[*a] == pilots[*b]) {
            let start = self.groups.last().map_or(0, |last| last.end);
            group.iter().for_each(|user| self.group_of[*user] = self.groups.len());
            self.groups.push(start..start + group.len());
        }
    }

    pub fn aps(&self) -> usize {
        self.snr_per_watt.rows()
    }

    pub fn users(&self) -> usize {
        self.snr_per_watt.columns()
    }

    /// The entries of each matrix.
    pub fn entries(&self) -> usize {
        self.size * self.size
    }

    /// The users on this one's pilot, itself included, in rising order.
    pub fn sharers(&self, user: usize) -> &[usize] {
        &self.by_pilot[self.groups[self.group_of[user]].clone()]
    }

    /// The matrix F that turns the whitened observation of a user's pilot into its estimate.
    #[inline]
    pub fn factor(&self, ap: usize, user: usize) -> &[f64] {
        &self.factors[(ap * self.users() + user) * self.entries()..][..self.entries()]
    }

    /// The matrix L⁻¹ that whitens an observation.
    #[inline]
    pub fn whitener(&self, ap: usize, group: usize) -> &[f64] {
        &self.whiteners[(ap * self.groups.len() + group) * self.entries()..][..self.entries()]
    }

    /// Writes one link's covariance R.
    pub fn covariance(&self, ap: usize, user: usize, out: &mut [f64]) {
        read_link(&self.covariances, ap, user, out);
    }

    /// The covariances R of an access point's channels: a row for each entry, and a column for each user.
    pub fn covariances(&self, ap: usize) -> &[Line] {
        self.covariances.block(ap * self.entries()..(ap + 1) * self.entries())
    }

    /// The covariances C of its errors, in the same form.
    pub fn errors(&self, ap: usize) -> &[Line] {
        self.errors.block(ap * self.entries()..(ap + 1) * self.entries())
    }
}

fn read_link(matrices: &Matrix, ap: usize, user: usize, out: &mut [f64]) {
    let first = ap * out.len();
    out.iter_mut().enumerate().for_each(|(entry, out)| *out = matrices[first + entry][user]);
}
