//! First and second derivatives of the SINRs by the powers, with the combiners held.
//!
//! The filters are optimal, so their own change drops out of the first. With D the spread and B_j = ∂B/∂p_j, the
//! second are ∂²f/∂p_i∂p_j = 2 (B_i q)ᵀ B⁻¹ (B_j q). Woodbury's identity makes the matrix of those
//!
//! ```text
//! 2 (Dᵀ diag(w q²) D + diag(y δ / p) − (T − diag δ)ᵀ S⁻¹ (T − diag δ)),
//! ```
//!
//! where for each other user o on the pilot T_o = Dᵀ (w q a_o) and δ_o = y_o / p_o², and S is their Woodbury matrix.

use super::General;
use crate::math::kernels::products::add_gram;
use crate::math::kernels::rows::{combine, multiply};
use crate::math::matrix::{Matrix, Vector};
use crate::receiver::LEAST_POWER_W;
use crate::receiver::pilot_group::row_start;

/// On a pilot of more users than this, most are far away. The curvature leaves out those whose coherent interference is
/// under this share of the disturbance, which makes it wrong by about as much.
const CROWDED: usize = 8;
const NEGLIGIBLE: f64 = 1e-4;

#[derive(Default)]
pub struct Scratch {
    /// Results with a column for every user of the scenario.
    whole: Matrix,
    by_stream: Vector,
    by_sharer: Vector,
    /// The rows T − diag δ, and their weights.
    projections: Matrix,
    row_weights: Vec<f64>,
    amounts: Vec<f64>,
    /// The rows of the Woodbury factors that they stand for.
    kept: Vec<usize>,
}

impl General {
    pub(super) fn write_harms_per_watt(&mut self, out: &mut Matrix) {
        out.reset(self.served.len(), self.powers_w.len());
        for (k, user) in self.served.iter().enumerate() {
            let scratch = &mut self.scratch.by_stream;
            self.filters[*user].add_harms(
                self.cpu,
                &self.streams[*user],
                &self.powers_w,
                1.0,
                scratch,
                out.lines_mut(k),
            );
        }
    }

    pub(super) fn write_interference_shares(&mut self, shares: &mut Matrix) {
        let mut whole = std::mem::take(&mut self.scratch.whole);
        self.write_harms_per_watt(&mut whole);
        shares.reset(self.served.len(), self.served.len());
        (0..self.served.len()).for_each(|k| self.gather(&whole[k], 1.0, &mut shares[k]));
        self.scratch.whole = whole;
    }

    pub(super) fn write_weighted_shares(&mut self, weights: &[f64], out: &mut Vector) {
        let Scratch { whole, by_stream, .. } = &mut self.scratch;
        whole.reset(1, self.powers_w.len());
        for (user, weight) in self.served.iter().zip(weights) {
            self.filters[*user].add_harms(
                self.cpu,
                &self.streams[*user],
                &self.powers_w,
                *weight,
                by_stream,
                whole.lines_mut(0),
            );
        }
        out.reset(self.served.len());
        self.gather(&self.scratch.whole[0], 1.0, out);
    }

    pub(super) fn write_curvature(&mut self, weights: &[f64], out: &mut Matrix) {
        self.scratch.whole.reset(self.powers_w.len(), self.powers_w.len());
        (0..self.served.len()).for_each(|k| self.add_curvature(self.served[k], weights[k]));
        out.reset(self.served.len(), self.served.len());
        for (k, user) in self.served.iter().enumerate() {
            self.gather(&self.scratch.whole[*user], self.powers_w[*user], &mut out[k]);
            out[k][..k].fill(0.0);
        }
    }

    /// Takes the served users' entries from a row over all users, each times its power and `factor`.
    pub(super) fn gather(&self, row: &[f64], factor: f64, out: &mut [f64]) {
        out.iter_mut().zip(&self.served).for_each(|(out, user)| *out = row[*user] * self.powers_w[*user] * factor);
    }

    fn add_curvature(&mut self, user: usize, weight: f64) {
        let (cpu, filter, streams) = (self.cpu, &self.filters[user], &self.streams[user]);
        let Scratch { whole, by_stream, by_sharer, projections, row_weights, amounts, kept } = &mut self.scratch;
        let (count, weight) = (streams.aps.len(), 2.0 * weight / filter.sinr_per_watt);
        by_stream.reset(count);
        multiply(cpu, by_stream.lines_mut(), weight, filter.inverses.lines(), filter.squares.lines());
        add_gram(cpu, whole, &streams.spread, by_stream);
        if streams.sharers.len() == 1 {
            return;
        }

        multiply(cpu, by_stream.lines_mut(), 1.0, filter.inverses.lines(), filter.weights.lines());
        by_sharer.reset(count);
        projections.reset(streams.sharers.len() - 1, self.powers_w.len());
        row_weights.clear();
        kept.clear();
        for (factor_row, (place, y)) in filter.others(streams).enumerate() {
            let (other, row, width) = (streams.sharers[place], kept.len(), projections.width());
            let (lower, pivot) =
                (&filter.factors[row_start(factor_row)..], filter.factors[row_start(factor_row) + factor_row]);
            if streams.sharers.len() > CROWDED && pivot * self.powers_w[other] < 1.0 + NEGLIGIBLE {
                continue;
            }
            multiply(cpu, by_sharer.lines_mut(), 1.0, by_stream.lines(), streams.means.lines(place));
            combine(cpu, projections.lines_mut(row), by_sharer, streams.spread.block(0..count));
            // A silent user is no variable, and its terms would only overflow.
            if self.powers_w[other] > LEAST_POWER_W {
                let amplitude = y / self.powers_w[other];
                projections[row][other] -= amplitude / self.powers_w[other];
                whole[other][other] += weight * amplitude * amplitude / self.powers_w[other];
            }
            row_weights.push(-weight / pivot);
            amounts.clear();
            amounts.extend(kept.iter().map(|earlier| -lower[*earlier]));
            kept.push(factor_row);
            let (earlier, this) = projections.block_mut(0..row + 1).split_at_mut(row * width);
            combine(cpu, this, amounts, earlier);
        }
        add_gram(cpu, whole, projections, row_weights);
    }
}
