//! Energy efficiency under the best filters, as a smooth problem in x = ln p.
//!
//! It minimizes φ = ln P − ln R, with R = Σ ln(1 + SINR_k) and P the consumption, subject to
//! c_k = ln(SINR_k / target_k) ≥ 0. With G the interference shares, ∇c = 1 − G and
//! ∇²c_k = p pᵀ ∘ ∇²f_k / f_k − diag(G_k) − G_k G_kᵀ.

use super::combine_rows;
use crate::control::problem::{Powers, Problem};
use crate::control::terms::{Accounting, Terms};
use crate::control::workspace::EfficiencyBuffers;
use crate::math::interior::{Interior, Program};
use crate::math::kernels::elementary::{exp_each, ln_1p_each, ln_each};
use crate::math::kernels::products::add_gram;
use crate::math::matrix::{Matrix, Vector, numbers, numbers_mut};
use crate::math::simd::Cpu;
use crate::receiver::Receiver;

/// How far under the noise, in ln, a user without a floor may go. It is then as good as silent.
const SILENCE: f64 = 30.0;

/// A factor exp(slopes · (x − centre)) on the SINRs. It leaves the curvature of their logarithms as it is.
pub struct Tilt {
    pub slopes: Matrix,
    pub centre: Vec<f64>,
}

pub struct Efficiency<'a> {
    pub tilt: Option<&'a Tilt>,
    cpu: Cpu,
    receiver: &'a mut dyn Receiver,
    state: &'a mut EfficiencyBuffers,
    accounting: Accounting,
    limits_w: &'a [f64],
    /// What a transmitted watt adds to P. Zero maximizes the sum SE.
    price: f64,
    rate: f64,
    sent_w: f64,
    trace: Vec<f64>,
}

impl Problem<'_> {
    /// Poses the problem for the SINR `targets`, to start from `start_w`, which must be positive and below the limits.
    pub fn efficiency(&mut self, price: f64, targets: &[f64], start_w: &[f64]) -> (&mut Interior, Efficiency<'_>) {
        let (receiver, Terms { accounting, limits_w, .. }) = (&mut *self.receiver, self.terms);
        let (cpu, interior, state) = (self.work.cpu, &mut self.work.interior, &mut self.work.efficiency);
        interior.reset(start_w.len(), start_w.len());
        interior.x.copy_from_slice(start_w);
        state.per_target.set(targets.iter().map(|target| if *target > 0.0 { 1.0 / target } else { 1.0 }));
        state.logarithms.set(limits_w.iter().copied());
        for vector in [&mut interior.x, &mut state.logarithms] {
            ln_each(cpu, vector.lines_mut());
        }
        interior.upper.copy_from_slice(&state.logarithms);
        for k in (0..targets.len()).filter(|k| targets[*k] == 0.0) {
            let at_noise = -libm::log(receiver.antennas() * receiver.strength(k));
            interior.enforced[k] = false;
            interior.lower[k] = (at_noise.min(interior.upper[k]) - SILENCE).min(interior.x[k] - 1.0);
        }
        let trace = Vec::with_capacity(16);
        (
            interior,
            Efficiency {
                tilt: None,
                cpu,
                receiver,
                state,
                accounting: *accounting,
                limits_w,
                price,
                rate: 0.0,
                sent_w: 0.0,
                trace,
            },
        )
    }
}

impl Efficiency<'_> {
    /// The powers of the latest evaluation.
    pub fn into_powers(mut self) -> Powers {
        let se_bps_hz = self.state.rates.iter().map(|rate| self.accounting.se_bps_hz(*rate)).collect();
        self.trace.push(self.ee_mbit_per_j());
        self.trace.dedup();
        // The first entry is the start, which no iteration produced.
        let start_ee_mbit_per_j = Some(self.trace.remove(0));
        Powers { watts: self.state.watts.to_vec(), se_bps_hz, trace: self.trace, start_ee_mbit_per_j }
    }

    fn ee_mbit_per_j(&self) -> f64 {
        self.accounting.ee_mbit_per_j(self.accounting.se_bps_hz(self.rate), self.sent_w)
    }

    fn power_w(&self) -> f64 {
        self.accounting.fixed_w + self.price * self.sent_w
    }
}

impl Program for Efficiency<'_> {
    fn evaluate(&mut self, x: &Vector, constraints: &mut [f64]) -> f64 {
        let (cpu, state) = (self.cpu, &mut *self.state);
        state.watts.copy(x);
        exp_each(cpu, state.watts.lines_mut());
        state.watts.iter_mut().zip(self.limits_w).for_each(|(watts, limit)| *watts = watts.min(*limit));
        state.sinrs.copy(self.receiver.evaluate(&state.watts));
        state.sinrs.iter_mut().zip(state.watts.iter()).for_each(|(sinr, watts)| *sinr *= watts);
        if let Some(Tilt { slopes, centre }) = self.tilt {
            for (k, sinr) in state.sinrs.iter_mut().enumerate() {
                *sinr *= libm::exp(
                    slopes[k].iter().zip(x.iter().zip(centre)).map(|(slope, (x, at))| slope * (x - at)).sum(),
                );
            }
        }
        state.logarithms.copy(&state.sinrs);
        state.logarithms.iter_mut().zip(state.per_target.iter()).for_each(|(ratio, factor)| *ratio *= factor);
        ln_each(cpu, state.logarithms.lines_mut());
        state.rates.copy(&state.sinrs);
        ln_1p_each(cpu, state.rates.lines_mut());
        constraints.copy_from_slice(&state.logarithms);
        (self.rate, self.sent_w) = (state.rates.iter().sum(), state.watts.iter().sum());
        libm::log(self.power_w() / self.rate)
    }

    fn differentiate(&mut self, gradient: &mut Vector, jacobian: &mut Matrix) {
        self.trace.push(self.ee_mbit_per_j());
        let (cpu, users, per_watt) = (self.cpu, self.limits_w.len(), self.price / self.power_w());
        let state = &mut *self.state;
        self.receiver.interference_shares(&mut state.shares);
        jacobian.reshape(users, users);
        let entries = numbers_mut(jacobian.block_mut(0..users)).iter_mut();
        entries.zip(numbers(state.shares.block(0..users))).for_each(|(entry, share)| *entry = -share);
        for k in 0..users {
            jacobian[k][k] += 1.0;
            if let Some(tilt) = self.tilt {
                jacobian[k].iter_mut().zip(&tilt.slopes[k]).for_each(|(entry, slope)| *entry += slope);
            }
        }
        state.sensitivities.set(state.sinrs.iter().map(|sinr| sinr / ((1.0 + sinr) * self.rate)));
        combine_rows(cpu, gradient, &state.sensitivities, jacobian);
        state.rows.reset(2, users);
        state.rows[0].copy_from_slice(gradient);
        state.rows[1].iter_mut().zip(state.watts.iter()).for_each(|(slope, watts)| *slope = per_watt * watts);
        gradient.iter_mut().zip(&state.rows[1]).for_each(|(slope, of_power)| *slope = of_power - *slope);
    }

    fn lagrangian_gradient(&mut self, multipliers: &[f64], out: &mut Vector) {
        let (per_watt, state) = (self.price / self.power_w(), &mut *self.state);
        let sensitivities = state.sinrs.iter().map(|sinr| sinr / ((1.0 + sinr) * self.rate));
        state.weights.clear();
        state.weights.extend(sensitivities.zip(multipliers).map(|(own, multiplier)| own + multiplier));
        self.receiver.weighted_shares(&state.weights, out);
        for (slope, (weight, watts)) in out.iter_mut().zip(state.weights.iter().zip(state.watts.iter())) {
            *slope += per_watt * watts - weight;
        }
        if let Some(tilt) = self.tilt {
            combine_rows(self.cpu, &mut state.diagonal, &state.weights, &tilt.slopes);
            out.iter_mut().zip(state.diagonal.iter()).for_each(|(slope, tilted)| *slope -= tilted);
        }
    }

    fn curvature(&mut self, multipliers: &[f64], hessian: &mut Matrix, row_weights: &mut [f64]) {
        let (cpu, state) = (self.cpu, &mut *self.state);
        // The Lagrangian falls by this much for each unit of ln SINR_k.
        state.weights.clear();
        state.weights.extend(state.sensitivities.iter().zip(multipliers).map(|(own, multiplier)| -(own + multiplier)));
        self.receiver.curvature(&state.weights, hessian);
        state.weights.iter_mut().for_each(|weight| *weight = -*weight);
        add_gram(cpu, hessian, &state.shares, &state.weights);
        add_gram(cpu, hessian, &state.rows, &[1.0, -1.0]);
        combine_rows(cpu, &mut state.diagonal, &state.weights, &state.shares);
        for (k, (own, of_power)) in state.diagonal.iter().zip(&state.rows[1]).enumerate() {
            hessian[k][k] += own + of_power;
        }
        for (weight, (own, sinr)) in row_weights.iter_mut().zip(state.sensitivities.iter().zip(state.sinrs.iter())) {
            *weight -= own / (1.0 + sinr);
        }
    }
}
