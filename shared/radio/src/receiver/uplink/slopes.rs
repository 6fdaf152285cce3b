//! First derivatives of the SINRs, at the latest evaluation.
//!
//! The filters are optimal there, so their own change drops out.

use super::Uplink;
use crate::math::kernels::products::add_product;
use crate::math::kernels::rows::{combine, dot, dots, multiply, scale};
use crate::math::matrix::{Matrix, Vector};
use crate::receiver::LEAST_POWER_W;
use crate::receiver::pilot_group::{member, row_start};

impl Uplink {
    /// G: the share of user k's interference and noise that user j causes, −∂ ln f_k / ∂ ln p_j.
    pub(super) fn write_interference_shares(&mut self, shares: &mut Matrix) {
        self.write_snr_by_ap();
        let (cpu, users) = (self.cpu, self.len());
        shares.reset(users, users);
        add_product(cpu, shares, &self.state.exposure, &self.snr_by_ap);
        self.for_each_coherent_term(|k, j, term| shares[k][j] += term);
        let state = &mut self.state;
        state.amounts.clear();
        state.amounts.extend(state.sinr_per_watt.iter().map(|f| self.antennas / f));
        scale(cpu, shares.block_mut(0..users), &state.amounts, state.powers.lines());
    }

    /// Gᵀ weights: the harm that each user does to all. It takes two passes over the gains, where G takes K.
    pub(super) fn write_weighted_shares(&mut self, weights: &[f64], out: &mut Vector) {
        self.write_snr_by_ap();
        let (cpu, users, state) = (self.cpu, self.len(), &mut self.state);
        let mut scaled = std::mem::take(&mut self.scratch.weights);
        scaled.clear();
        scaled.extend(weights.iter().zip(state.sinr_per_watt.iter()).map(|(weight, f)| weight * self.antennas / f));
        state.row.reset(self.snr_per_watt.columns());
        combine(cpu, state.row.lines_mut(), &scaled, state.exposure.block(0..users));
        out.reset(users);
        combine(cpu, out.lines_mut(), &state.row, self.snr_by_ap.block(0..state.row.len()));
        self.for_each_coherent_term(|k, j, term| out[j] += scaled[k] * term);
        out.iter_mut().zip(self.state.powers.iter()).for_each(|(harm, watts)| *harm *= watts);
        self.scratch.weights = scaled;
    }

    /// The share that the noise causes. With the users' shares it adds up to 1.
    pub(super) fn write_noise_shares(&mut self, shares: &mut Vector) {
        self.write_filters();
        let (cpu, state) = (self.cpu, &mut self.state);
        shares.reset(self.users.len());
        for (k, share) in shares.iter_mut().enumerate() {
            let filter = state.filter.lines(k);
            multiply(cpu, state.row.lines_mut(), self.antennas / state.sinr_per_watt[k], filter, self.noise.lines(k));
            *share = dot(cpu, state.row.lines(), filter);
        }
    }

    /// Calls `add(k, j, term)` for the parts of qᵀ B_kj q that arise only on k's own pilot.
    fn for_each_coherent_term(&mut self, mut add: impl FnMut(usize, usize, f64)) {
        if self.is_incoherent() {
            return;
        }
        let (cpu, state) = (self.cpu, &mut self.state);
        let mut factors = &state.factors[..];
        for group in &self.groups {
            let size = group.len();
            for k in group.clone() {
                if self.coherent_distortion > 0.0 {
                    let filter = state.filter.lines(k);
                    multiply(cpu, state.row.lines_mut(), self.coherent_distortion, filter, filter);
                    state.amounts.resize(size, 0.0);
                    dots(cpu, &mut state.amounts, self.snr_squared.block(group.clone()), state.row.lines());
                    group.clone().zip(&state.amounts).for_each(|(j, term)| add(k, j, *term));
                }
                if size > 1 {
                    for (place, y) in factors[row_start(size - 1)..][..size - 1].iter().enumerate() {
                        // By Woodbury's identity q·b_j = y_j / (N p_j).
                        let j = member(group, k, place);
                        let amplitude = y / state.powers[j].max(LEAST_POWER_W);
                        add(k, j, amplitude * amplitude / self.antennas);
                    }
                    factors = &factors[row_start(size)..];
                }
            }
        }
    }
}
