//! The paper's geometric program P9, in logarithms of the changes from the present powers and SINRs.
//!
//! The variables are d = ln(p / p̂) and y = ln(t / t̂). With G and n the interference and noise shares of the fixed
//! filters, it maximizes Σ ξ_k y_k, with ξ = t̂ / (1 + t̂) from Lemma 1, subject to
//!
//! ```text
//! y_k ≤ d_k − ln(Σ_j G_kj e^d_j + n_k),    Σ_j p̂_j e^d_j ≤ budget,    p̂ e^d ≤ limit,
//! max(1 − δ, target_k / t̂_k) ≤ e^y_k ≤ 1 + δ.
//! ```

use super::combine_rows;
use crate::control::workspace::GeometricBuffers;
use crate::math::StopReason;
use crate::math::interior::{Interior, Program};
use crate::math::kernels::elementary::{exp_each, ln_each};
use crate::math::kernels::products::add_gram;
use crate::math::kernels::rows::{dots, scale};
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::receiver::Receiver;

/// How far an SINR may move in one program, δ.
pub const TRUST: f64 = 0.1;
/// The room in ln SINR that the careful method gets where the present point has less.
const MARGIN: f64 = 4e-9;
/// How the quick method starts. The trust region is narrow, and the previous answer is near.
const LEAST_SLACK: f64 = 0.01;
const FIRST_GAP_FACTOR: f64 = 0.05;

/// Powers under filters that are held fixed.
#[derive(Clone, Default)]
pub struct FixedFilters {
    pub watts: Vec<f64>,
    pub sinrs: Vec<f64>,
    /// The interference shares, G.
    pub shares: Matrix,
    /// The noise's shares, n.
    pub noise_shares: Vector,
}

/// What P9 must respect.
pub struct Limits<'a> {
    pub targets: &'a [f64],
    pub limits_w: &'a [f64],
    pub budget_w: f64,
}

impl FixedFilters {
    /// Moves to the best filters for the present powers (problem P6).
    pub fn refit(&mut self, receiver: &mut dyn Receiver) {
        self.sinrs =
            receiver.evaluate(&self.watts).iter().zip(&self.watts).map(|(per_watt, watts)| per_watt * watts).collect();
        receiver.interference_shares(&mut self.shares);
        receiver.noise_shares(&mut self.noise_shares);
    }

    /// Moves to other powers.
    pub fn move_to(&mut self, cpu: Cpu, watts: Vec<f64>) {
        let (users, mut factors) = (watts.len(), Vector::default());
        factors.set(watts.iter().zip(&self.watts).map(|(new, old)| new / old));
        let mut rescale = vec![0.0; users];
        dots(cpu, &mut rescale, self.shares.block(0..users), factors.lines());
        for (k, rescale) in rescale.iter_mut().enumerate() {
            *rescale = 1.0 / (*rescale + self.noise_shares[k]);
            self.sinrs[k] *= factors[k] * *rescale;
            self.noise_shares[k] *= *rescale;
        }
        scale(cpu, self.shares.block_mut(0..users), &rescale, factors.lines());
        self.watts = watts;
    }

    /// P9 around this point, but for its bounds.
    pub(super) fn program<'a>(&'a self, cpu: Cpu, scratch: &'a mut GeometricBuffers, budget_w: f64) -> impl Program {
        let total: f64 = self.sinrs.iter().map(|t| t / (1.0 + t)).sum();
        let exponents = self.sinrs.iter().map(|t| t / (1.0 + t) / total).collect();
        Geometric { cpu, point: self, state: scratch, exponents, budget_w }
    }

    /// The powers that solve P9 around this point, which must be feasible. `interior` is left holding d, then y.
    pub fn solve(
        &self,
        cpu: Cpu,
        interior: &mut Interior,
        scratch: &mut GeometricBuffers,
        limits: &Limits,
    ) -> Result<Vec<f64>, StopReason> {
        let users = self.watts.len();
        let mut program = self.program(cpu, scratch, limits.budget_w);
        interior.reset(2 * users, users + 1);
        let highest = libm::log(1.0 + TRUST);
        for k in 0..users {
            let lowest = libm::log((limits.targets[k] / self.sinrs[k]).clamp(1.0 - TRUST, 1.0));
            interior.upper[k] = libm::log(limits.limits_w[k] / self.watts[k]);
            (interior.lower[users + k], interior.upper[users + k]) = (lowest, highest);
            (interior.x[k], interior.x[users + k]) = ((interior.upper[k] - 0.05).min(0.0), (lowest + highest) / 2.0);
        }
        if interior.solve_boldly(&mut program, LEAST_SLACK, FIRST_GAP_FACTOR).is_err() {
            for k in 0..users {
                interior.lower[users + k] = interior.lower[users + k].min(-MARGIN);
                (interior.x[k], interior.x[users + k]) = (-MARGIN / 3.0, -2.0 * MARGIN / 3.0);
            }
            interior.solve_carefully(&mut program)?;
        }

        // Rounding and the solver's tolerance may leave the limits and the budget a hair's breadth behind.
        let mut watts: Vec<f64> =
            (0..users).map(|k| (self.watts[k] * libm::exp(interior.x[k])).min(limits.limits_w[k])).collect();
        let excess = (watts.iter().sum::<f64>() / limits.budget_w).max(1.0);
        watts.iter_mut().for_each(|watts| *watts /= excess);
        Ok(watts)
    }
}

struct Geometric<'a> {
    cpu: Cpu,
    point: &'a FixedFilters,
    state: &'a mut GeometricBuffers,
    /// ξ, scaled to add up to 1.
    exponents: Vec<f64>,
    budget_w: f64,
}

impl Program for Geometric<'_> {
    fn evaluate(&mut self, x: &Vector, constraints: &mut [f64]) -> f64 {
        let (point, state, users) = (self.point, &mut *self.state, self.exponents.len());
        let (d, y) = x.split_at(users);
        state.factors.set(d.iter().copied());
        exp_each(self.cpu, state.factors.lines_mut());
        state.sums.reset(users + 1);
        dots(self.cpu, &mut state.sums[..users], point.shares.block(0..users), state.factors.lines());
        state.sums.iter_mut().zip(point.noise_shares.iter()).for_each(|(sum, noise)| *sum += noise);
        state.sums[users] =
            point.watts.iter().zip(state.factors.iter()).map(|(p, e)| p * e).sum::<f64>() / self.budget_w;
        state.logarithms.copy(&state.sums);
        ln_each(self.cpu, state.logarithms.lines_mut());
        for k in 0..users {
            constraints[k] = d[k] - y[k] - state.logarithms[k];
        }
        constraints[users] = -state.logarithms[users];
        -self.exponents.iter().zip(y).map(|(exponent, y)| exponent * y).sum::<f64>()
    }

    fn differentiate(&mut self, gradient: &mut Vector, jacobian: &mut Matrix) {
        let (point, state, users) = (self.point, &mut *self.state, self.exponents.len());
        gradient.reset(2 * users);
        gradient[users..].iter_mut().zip(&self.exponents).for_each(|(slope, exponent)| *slope = -exponent);
        state.moved.reset(users + 1, users);
        state.moved.block_mut(0..users).copy_from_slice(point.shares.block(0..users));
        state.moved[users].iter_mut().zip(&point.watts).for_each(|(share, watts)| *share = watts / self.budget_w);
        state.weights.clear();
        state.weights.extend(state.sums.iter().map(|sum| 1.0 / sum));
        scale(self.cpu, state.moved.block_mut(0..users + 1), &state.weights, state.factors.lines());
        jacobian.reset(users + 1, 2 * users);
        for k in 0..=users {
            let row = &mut jacobian[k];
            row.iter_mut().zip(&state.moved[k]).for_each(|(entry, share)| *entry = -share);
            if k < users {
                row[k] += 1.0;
                row[users + k] = -1.0;
            }
        }
    }

    fn lagrangian_gradient(&mut self, multipliers: &[f64], out: &mut Vector) {
        let (point, state, users) = (self.point, &mut *self.state, self.exponents.len());
        state.weights.clear();
        state.weights.extend(multipliers.iter().zip(state.sums.iter()).map(|(multiplier, sum)| multiplier / sum));
        combine_rows(self.cpu, &mut state.diagonal, &state.weights[..users], &point.shares);
        let per_watt = state.weights[users] / self.budget_w;
        out.reset(2 * users);
        for k in 0..users {
            out[k] = (state.diagonal[k] + per_watt * point.watts[k]) * state.factors[k] - multipliers[k];
            out[users + k] = multipliers[k] - self.exponents[k];
        }
    }

    /// Each logarithm of a sum has the curvature diag(shares) − shares sharesᵀ.
    fn curvature(&mut self, multipliers: &[f64], hessian: &mut Matrix, _row_weights: &mut [f64]) {
        let (state, users) = (&mut *self.state, self.exponents.len());
        hessian.reset(2 * users, 2 * users);
        state.weights.clear();
        state.weights.extend(multipliers.iter().map(|multiplier| -multiplier));
        add_gram(self.cpu, hessian, &state.moved, &state.weights);
        combine_rows(self.cpu, &mut state.diagonal, multipliers, &state.moved);
        for (k, own) in state.diagonal.iter().enumerate() {
            hessian[k][k] += own;
        }
    }
}
