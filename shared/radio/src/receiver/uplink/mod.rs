//! The paper's model, as the fast path: maximum ratio, uncorrelated fading, and every AP serving every user alike.
//!
//! Gains are held over the noise, b = β/σ², and user k's filter as q_mk = η_mk u_mk. Then the paper's SINR is
//!
//! ```text
//! SINR_k = N p_k (q·b_k)² / (Σ_m q_m² / w_mk + N Σ_{j ∈ P_k \ k} p_j (q·b_j)²)
//! 1/w_mk = A_mk I_m + R_mk + κ Σ_{j ∈ P_k} p_j b_mj²,    I_m = Σ_j p_j b_mj
//! ```
//!
//! With t_mk = η_mk / b_mk, R = (1 + ε)/t. The published distortion has A = (2ε/η + 1 − ε)/t and κ = 0, and the exact
//! variance has A = R and κ = εN.
//!
//! Users that no access point hears are left out, and the rest are ordered by pilot. `users` maps back.

mod curvature;
mod filters;
mod orthogonal;
mod slopes;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::channel::FAINTEST_GAIN;
use crate::math::kernels::products::transpose;
use crate::math::kernels::rows::{add_scaled_lanes, multiply, total};
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::{Cpu, kernel};
use crate::receiver::Receiver;
use crate::receiver::quantizer::Quantizer;
use crate::scenario::{Distortion, Scenario};

/// The noise R of a link that is not heard. It stands for infinity, but gives 0 rather than NaN when multiplied by 0.
const DEAF_NOISE: f64 = 1e100;

pub struct Uplink {
    pub cpu: Cpu,
    /// The scenario's number for each user here.
    pub users: Vec<usize>,
    /// The users of each pilot in use.
    pub groups: Vec<Range<usize>>,
    /// The antennas of each access point, N.
    pub antennas: f64,
    /// The quantizer's output power over its useful part, 1 + ε.
    inflation: f64,
    /// The weight κ of the distortion that the users of a pilot cause coherently.
    coherent_distortion: f64,
    /// The gains over the noise, b, a row for each user.
    pub snr_per_watt: Matrix,
    /// The same, a row for each access point. Only derivatives need it, and they [write](Self::write_snr_by_ap) it.
    snr_by_ap: Matrix,
    lacks_snr_by_ap: bool,
    /// Their squares, if κ > 0.
    snr_squared: Matrix,
    /// How fast each link's disturbance grows with the power that its access point receives, A.
    slope: Matrix,
    /// Each link's disturbance when nobody sends, R.
    noise: Matrix,
    state: filters::State,
    scratch: curvature::Scratch,
}

kernel! {
    fn over_noise<V>(cpu, out: &mut [Line], beta: &[Line], per_noise: f64) {
        for (out, beta) in out.iter_mut().zip(beta) {
            let gain = V::load(cpu, beta) * V::splat(cpu, per_noise);
            *out = gain.if_below(gain.all(FAINTEST_GAIN), gain.all(0.0), gain).line();
        }
    }
}

kernel! {
    /// Writes every link's A and R. `pilot_noise` is 1/(τ_p p_pilot), and the ε in A is 0 for the exact variance.
    fn link_terms<V>(cpu, uplink: &mut Uplink, pilot_noise: f64, epsilon: f64, published: bool) {
        let (zero, faintest) = (V::splat(cpu, 0.0), V::splat(cpu, FAINTEST_GAIN));
        let Uplink { groups, snr_per_watt, slope, noise, state, .. } = uplink;
        for group in groups.iter() {
            // The load of the pilot, 1/t.
            let loads = state.row.lines_mut();
            for (load, gain) in loads.iter_mut().zip(snr_per_watt.lines(group.start)) {
                *load = (V::load(cpu, gain) + zero.all(pilot_noise)).line();
            }
            for k in group.clone().skip(1) {
                add_scaled_lanes::<V>(cpu, loads, 1.0, snr_per_watt.lines(k));
            }
            for k in group.clone() {
                let out = slope.lines_mut(k).iter_mut().zip(noise.lines_mut(k));
                for ((slope, noise), (gain, load)) in out.zip(snr_per_watt.lines(k).iter().zip(&*loads)) {
                    let (gain, load) = (V::load(cpu, gain), V::load(cpu, load));
                    let heard_noise = load * zero.all(1.0 + epsilon);
                    let heard_slope = match published {
                        true => (load / gain.max(faintest)).mul_add(zero.all(2.0 * epsilon), zero.all(1.0 - epsilon)) * load,
                        false => heard_noise,
                    };
                    *slope = gain.if_below(faintest, zero, heard_slope).line();
                    *noise = gain.if_below(faintest, zero.all(DEAF_NOISE), heard_noise).line();
                }
            }
        }
    }
}

kernel! {
    fn quotients<V>(cpu, out: &mut [Line], factor: f64, above: &[Line], below: &[Line]) {
        for ((out, above), below) in out.iter_mut().zip(above).zip(below) {
            *out = (V::splat(cpu, factor) * V::load(cpu, above) / V::load(cpu, below)).line();
        }
    }
}

impl Uplink {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            users: Vec::new(),
            groups: Vec::new(),
            antennas: 1.0,
            inflation: 1.0,
            coherent_distortion: 0.0,
            snr_per_watt: Matrix::default(),
            snr_by_ap: Matrix::default(),
            lacks_snr_by_ap: true,
            snr_squared: Matrix::default(),
            slope: Matrix::default(),
            noise: Matrix::default(),
            state: filters::State::default(),
            scratch: curvature::Scratch::default(),
        }
    }

    /// Sets up for the gains `beta`, a row for each user. `bits` is `None` if unquantized.
    pub fn prepare(&mut self, scenario: &Scenario, beta: &Matrix, pilots: &[usize], bits: Option<u8>) {
        let (cpu, per_noise) = (self.cpu, 1.0 / scenario.noise_w());
        self.users.clear();
        self.users
            .extend((0..beta.rows()).filter(|user| beta[*user].iter().any(|gain| gain * per_noise >= FAINTEST_GAIN)));
        self.users.sort_by_key(|user| pilots[*user]);
        self.groups.clear();
        for group in self.users.chunk_by(|a, b| pilots[*a] == pilots[*b]) {
            let start = self.groups.last().map_or(0, |last| last.end);
            self.groups.push(start..start + group.len());
        }

        let (users, aps) = (self.users.len(), beta.columns());
        let epsilon = bits.map_or(0.0, |bits| Quantizer::new(bits).distortion_ratio);
        let published = scenario.distortion_in_use() == Distortion::Published;
        self.antennas = scenario.antennas as f64;
        self.inflation = 1.0 + epsilon;
        self.coherent_distortion = if published { 0.0 } else { epsilon * self.antennas };
        for matrix in [&mut self.snr_per_watt, &mut self.slope, &mut self.noise] {
            matrix.reshape(users, aps);
        }
        for (k, user) in self.users.iter().enumerate() {
            over_noise(cpu, self.snr_per_watt.lines_mut(k), beta.lines(*user), per_noise);
        }
        self.lacks_snr_by_ap = true;
        if self.coherent_distortion > 0.0 {
            self.snr_squared.reshape(users, aps);
            let gain = self.snr_per_watt.block(0..users);
            multiply(cpu, self.snr_squared.block_mut(0..users), 1.0, gain, gain);
        }

        self.state.prepare(users, aps);
        link_terms(cpu, self, 1.0 / (scenario.pilot_length as f64 * scenario.pilot_power_w), epsilon, published);
    }

    fn write_snr_by_ap(&mut self) {
        if std::mem::take(&mut self.lacks_snr_by_ap) {
            transpose(self.cpu, &mut self.snr_by_ap, &self.snr_per_watt);
        }
    }

    /// The number of users that are heard.
    pub fn len(&self) -> usize {
        self.users.len()
    }

    pub fn aps(&self) -> usize {
        self.snr_per_watt.columns()
    }

    /// Whether all interference passes through I: no pilot is shared, and κ = 0.
    fn is_incoherent(&self) -> bool {
        self.groups.len() == self.len() && self.coherent_distortion == 0.0
    }

    /// User k's estimation qualities η.
    pub fn qualities(&self, k: usize, out: &mut Vector) {
        out.reset(self.aps());
        quotients(self.cpu, out.lines_mut(), self.inflation, self.snr_per_watt.lines(k), self.noise.lines(k));
    }
}

impl Receiver for Uplink {
    fn users(&self) -> &[usize] {
        &self.users
    }

    fn evaluate(&mut self, powers_w: &[f64]) -> &Vector {
        self.find_best_filters(powers_w)
    }

    fn evaluate_equal_filters(&mut self, powers_w: &[f64]) -> &Vector {
        self.take_equal_filters(powers_w)
    }

    fn interference_shares(&mut self, shares: &mut Matrix) {
        self.write_interference_shares(shares);
    }

    fn noise_shares(&mut self, shares: &mut Vector) {
        self.write_noise_shares(shares);
    }

    fn weighted_shares(&mut self, weights: &[f64], out: &mut Vector) {
        self.write_weighted_shares(weights, out);
    }

    fn curvature(&mut self, weights: &[f64], out: &mut Matrix) {
        self.write_curvature(weights, out);
    }

    fn strength(&self, k: usize) -> f64 {
        total(self.cpu, self.snr_per_watt.lines(k))
    }

    fn antennas(&self) -> f64 {
        self.antennas
    }

    /// As A ≥ (1 + ε) b, a link adds at most N p b / ((1 + ε) I) to its SINR, and the p b of an AP add up to I.
    fn most_total_sinr(&self) -> f64 {
        self.antennas * self.aps() as f64 / self.inflation
    }

    fn is_fully_coupled(&self) -> bool {
        (0..self.len()).all(|k| self.snr_per_watt[k].iter().all(|snr| *snr > 0.0))
    }
}
