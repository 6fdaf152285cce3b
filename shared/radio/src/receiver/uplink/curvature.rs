//! Second derivatives of the SINRs under the best filters.
//!
//! With B_kj = ∂B_k/∂p_j, ∂²f_k/∂p_i∂p_j = 2N (B_ki q)ᵀ B_k⁻¹ (B_kj q). The diagonal part of B_kj q is A q ∘ b_j, so the
//! weighted sum over all users is one product bᵀ diag(·) b. Woodbury's identity takes from it one square for each pair
//! of users on a pilot.

use std::ops::Range;

use super::Uplink;
use crate::math::kernels::products::{add_gram, add_product};
use crate::math::kernels::rows::{combine, dots, multiply, scale};
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::kernel;
use crate::receiver::pilot_group::{member, row_start};

/// Pairs of users are gathered into matrix products of about this many rows.
const BATCH_ROWS: usize = 64;

#[derive(Default)]
pub struct Scratch {
    /// Each user's weight on (B_ki q)ᵀ B_k⁻¹ (B_kj q).
    pub weights: Vec<f64>,
    pub row: Vector,
    other_row: Vector,
    /// The users in the batch, with their groups.
    batch: Vec<(usize, Range<usize>)>,
    by_ap: Matrix,
    by_user: Matrix,
    row_weights: Vec<f64>,
    amounts: Vec<f64>,
}

kernel! {
    /// out += factor · a ∘ b ∘ c.
    fn add_triple<V>(cpu, out: &mut [Line], factor: f64, rows: [&[Line]; 3]) {
        let [a, b, c] = rows;
        for (((out, a), b), c) in out.iter_mut().zip(a).zip(b).zip(c) {
            let product = V::load(cpu, a) * V::load(cpu, b) * V::load(cpu, c);
            *out = V::splat(cpu, factor).mul_add(product, V::load(cpu, out)).line();
        }
    }
}

impl Uplink {
    /// After an evaluation at positive powers: the upper triangle of Σ_k weights_k p_i p_j (∂²f_k/∂p_i∂p_j) / f_k.
    pub(super) fn write_curvature(&mut self, weights: &[f64], out: &mut Matrix) {
        self.write_snr_by_ap();
        let (cpu, users, aps, state, scratch) = (self.cpu, self.len(), self.aps(), &self.state, &mut self.scratch);
        scratch.weights.clear();
        scratch
            .weights
            .extend(weights.iter().zip(state.sinr_per_watt.iter()).map(|(w, f)| 2.0 * self.antennas * w / f));
        scratch.row.reset(aps);
        for (k, weight) in scratch.weights.iter().enumerate() {
            let rows = [state.weight.lines(k), self.slope.lines(k), state.exposure.lines(k)];
            add_triple(cpu, scratch.row.lines_mut(), *weight, rows);
        }
        out.reset(users, users);
        add_gram(cpu, out, &self.snr_by_ap, &scratch.row);
        if self.coherent_distortion > 0.0 {
            self.add_coherent_distortion(out);
        }
        if self.groups.len() < users {
            self.add_shared_pilots(out);
        }
        scale(cpu, out.block_mut(0..users), &self.state.powers, self.state.powers.lines());
    }

    /// Under the exact variance, B_kj q has the further part κ q ∘ b_j² for j on k's pilot.
    fn add_coherent_distortion(&mut self, out: &mut Matrix) {
        let (cpu, users, aps, kappa) = (self.cpu, self.len(), self.aps(), self.coherent_distortion);
        let (state, scratch) = (&self.state, &mut self.scratch);
        scratch.by_ap.reshape(users, aps);
        for group in &self.groups {
            scratch.row.reset(aps);
            for k in group.clone() {
                let rows = [state.weight.lines(k), state.filter.lines(k), state.filter.lines(k)];
                add_triple(cpu, scratch.row.lines_mut(), kappa * scratch.weights[k], rows);
            }
            for i in group.clone() {
                let row = scratch.by_ap.lines_mut(i);
                multiply(cpu, row, 1.0, scratch.row.lines(), self.snr_squared.lines(i));
                scratch.amounts.resize(group.end - i, 0.0);
                dots(cpu, &mut scratch.amounts, self.snr_squared.block(i..group.end), row);
                out[i][i..].iter_mut().zip(&scratch.amounts).for_each(|(entry, part)| *entry += kappa * part);
                // A is the same for all on a pilot who are heard, and b_i² removes the links where i is not.
                row.fill(Line::default());
                add_triple(cpu, row, 1.0, [scratch.row.lines(), self.slope.lines(i), self.snr_squared.lines(i)]);
            }
        }
        scratch.by_user.reset(users, users);
        add_product(cpu, &mut scratch.by_user, &scratch.by_ap, &self.snr_by_ap);
        for i in 0..users {
            for j in i..users {
                out[i][j] += scratch.by_user[i][j] + scratch.by_user[j][i];
            }
        }
    }

    fn add_shared_pilots(&mut self, out: &mut Matrix) {
        let (mut rows, mut first_factor) = (0, 0);
        self.scratch.batch.clear();
        for index in 0..self.groups.len() {
            let group = self.groups[index].clone();
            for k in group.clone().filter(|_| group.len() > 1) {
                self.scratch.batch.push((k, group.clone()));
                rows += group.len() - 1;
                if rows >= BATCH_ROWS {
                    self.project_batch(rows);
                    first_factor = self.add_batch(first_factor, out);
                    rows = 0;
                }
            }
        }
        if rows > 0 {
            self.project_batch(rows);
            self.add_batch(first_factor, out);
        }
    }

    /// For each user k of the batch and each other user o on its pilot, the row T_oj = Σ_m w A q b_o b_j.
    fn project_batch(&mut self, rows: usize) {
        let (cpu, users, aps, state, scratch) = (self.cpu, self.len(), self.aps(), &self.state, &mut self.scratch);
        scratch.by_ap.reshape(rows, aps);
        let mut row = 0;
        for (k, group) in &scratch.batch {
            scratch.row.reset(aps);
            let parts = [state.weight.lines(*k), self.slope.lines(*k), state.filter.lines(*k)];
            add_triple(cpu, scratch.row.lines_mut(), 1.0, parts);
            for other in group.clone().filter(|other| other != k) {
                multiply(cpu, scratch.by_ap.lines_mut(row), 1.0, scratch.row.lines(), self.snr_per_watt.lines(other));
                row += 1;
            }
        }
        scratch.by_user.reset(rows, users);
        add_product(cpu, &mut scratch.by_user, &scratch.by_ap, &self.snr_by_ap);
    }

    /// With S = L D Lᵀ the others' part of the Woodbury matrix and δ_o = y_o/(N p_o²), user k adds
    /// diag(y_o δ_o / p_o) − (T − diag δ)ᵀ S⁻¹ (T − diag δ). Empties the batch, and returns where the next factors start.
    fn add_batch(&mut self, mut first_factor: usize, out: &mut Matrix) -> usize {
        let (cpu, aps, state, scratch) = (self.cpu, self.aps(), &self.state, &mut self.scratch);
        let (width, mut first_row) = (scratch.by_user.width(), 0);
        scratch.row_weights.clear();
        scratch.other_row.reset(aps);
        for (k, group) in scratch.batch.drain(..) {
            let (others, factors) = (group.len() - 1, &state.factors[first_factor..]);
            if self.coherent_distortion > 0.0 {
                let (weight, filter) = (state.weight.lines(k), state.filter.lines(k));
                multiply(cpu, scratch.row.lines_mut(), self.coherent_distortion, weight, filter);
            }
            for place in 0..others {
                let (other, row) = (member(&group, k, place), first_row + place);
                if self.coherent_distortion > 0.0 {
                    multiply(
                        cpu,
                        scratch.other_row.lines_mut(),
                        1.0,
                        scratch.row.lines(),
                        self.snr_per_watt.lines(other),
                    );
                    scratch.amounts.resize(group.len(), 0.0);
                    dots(cpu, &mut scratch.amounts, self.snr_squared.block(group.clone()), scratch.other_row.lines());
                    let entries = &mut scratch.by_user[row][group.clone()];
                    entries.iter_mut().zip(&scratch.amounts).for_each(|(entry, part)| *entry += part);
                }
                let amplitude = factors[row_start(others) + place] / state.powers[other];
                let delta = amplitude / (self.antennas * state.powers[other]);
                scratch.by_user[row][other] -= delta;
                out[other][other] += scratch.weights[k] * amplitude * delta;

                let lower = &factors[row_start(place)..=row_start(place) + place];
                scratch.row_weights.push(-scratch.weights[k] / lower[place]);
                if place > 0 {
                    scratch.amounts.clear();
                    scratch.amounts.extend(lower[..place].iter().map(|entry| -entry));
                    let (earlier, this) = scratch.by_user.block_mut(first_row..row + 1).split_at_mut(place * width);
                    combine(cpu, this, &scratch.amounts, earlier);
                }
            }
            first_row += others;
            first_factor += row_start(others + 1);
        }
        add_gram(cpu, out, &scratch.by_user, &scratch.row_weights);
        first_factor
    }
}
