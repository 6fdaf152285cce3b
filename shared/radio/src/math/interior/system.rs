//! The Newton system of the interior-point method.
//!
//! With g the inequalities, s their slacks, z their multipliers and J = ∇g, a step towards s ∘ z = τ and g = s solves
//! (∇²L + Jᵀ diag(z/s) J) Δx = −∇φ + Jᵀ ((τ − z (g − s)) / s).

use super::{Interior, Program, STATIONARITY_TOLERANCE, largest_magnitude};
use crate::math::StopReason;
use crate::math::kernels::factor::{factor_symmetric, solve_symmetric};
use crate::math::kernels::products::add_gram;
use crate::math::kernels::rows::{combine, dots};
use crate::math::matrix::{Matrix, Vector};

#[derive(Default)]
pub struct System {
    pub gradient: Vector,
    jacobian: Matrix,
    /// ∇φ − Jᵀ z.
    pub residual: Vector,
    hessian: Matrix,
    factors: Matrix,
    inverse_pivots: Vector,
    /// What the diagonal last needed to make the matrix positive definite.
    last_shift: f64,
    /// The right side that `step` solves.
    pub side: Vector,
    pub step: Vector,
    /// A number for every inequality, whether it applies or not.
    spread: Vec<f64>,
    row_weights: Vec<f64>,
}

impl System {
    fn spread(&mut self, active: &[usize], values: impl Iterator<Item = f64>) {
        self.spread.fill(0.0);
        active.iter().zip(values).for_each(|(at, value)| self.spread[*at] = value);
    }
}

/// The entries for constraints, upper bounds and lower bounds.
fn parts(spread: &mut [f64], variables: usize) -> (&mut [f64], &mut [f64], &mut [f64]) {
    let (constraints, bounds) = spread.split_at_mut(spread.len() - 2 * variables);
    let (upper, lower) = bounds.split_at_mut(variables);
    (constraints, upper, lower)
}

impl Interior {
    /// Sizes everything for the problem, and evaluates the start.
    pub(super) fn begin(&mut self, program: &mut dyn Program) {
        let (variables, constraints) = (self.x.len(), self.enforced.len());
        let bounded = self.upper.iter().chain(&self.lower).map(|bound| bound.is_finite());
        self.active.clear();
        self.active
            .extend(self.enforced.iter().copied().chain(bounded).enumerate().filter_map(|(i, on)| on.then_some(i)));
        let Self { values, slacks, multipliers, slack_steps, multiplier_steps, system, .. } = self;
        for vector in [values, slacks, multipliers, slack_steps, multiplier_steps] {
            vector.reset(self.active.len());
        }
        system.spread.resize(constraints + 2 * variables, 0.0);
        system.inverse_pivots.reset(variables);
        system.last_shift = 0.0;
        self.evaluate(program);
    }

    /// Sets `objective` and `values` from `x`.
    pub(super) fn evaluate(&mut self, program: &mut dyn Program) {
        let (constraints, upper, lower) = parts(&mut self.system.spread, self.x.len());
        self.objective = program.evaluate(&self.x, constraints);
        upper.iter_mut().zip(self.x.iter().zip(&self.upper)).for_each(|(gap, (x, bound))| *gap = bound - x);
        lower.iter_mut().zip(self.x.iter().zip(&self.lower)).for_each(|(gap, (x, bound))| *gap = x - bound);
        self.values.iter_mut().zip(&self.active).for_each(|(value, at)| *value = self.system.spread[*at]);
    }

    /// Takes the first derivatives at `x`.
    pub(super) fn differentiate(&mut self, program: &mut dyn Program) {
        program.differentiate(&mut self.system.gradient, &mut self.system.jacobian);
    }

    /// After [`Self::differentiate`]: sets the residual, and returns its largest entry.
    pub(super) fn stationarity(&mut self) -> f64 {
        let system = &mut self.system;
        system.spread(&self.active, self.multipliers.iter().map(|z| -z));
        system.side.copy(&system.gradient);
        self.add_spread_to_side();
        std::mem::swap(&mut self.system.residual, &mut self.system.side);
        largest_magnitude(&self.system.residual)
    }

    /// Whether no derivative of the Lagrangian exceeds the tolerance, found without the Jacobian.
    pub(super) fn is_stationary(&mut self, program: &mut dyn Program) -> bool {
        let system = &mut self.system;
        system.spread(&self.active, self.multipliers.iter().copied());
        let (constraints, upper, lower) = parts(&mut system.spread, self.x.len());
        program.lagrangian_gradient(constraints, &mut system.residual);
        let mut slopes = system.residual.iter().zip(upper.iter().zip(lower));
        slopes.all(|(slope, (upper, lower))| (slope + upper - *lower).abs() <= STATIONARITY_TOLERANCE)
    }

    /// side += Jᵀ spread.
    fn add_spread_to_side(&mut self) {
        let System { spread, side, jacobian, .. } = &mut self.system;
        let (constraints, upper, lower) = parts(spread, side.len());
        combine(self.cpu, side.lines_mut(), constraints, jacobian.block(0..constraints.len()));
        side.iter_mut().zip(upper.iter().zip(lower)).for_each(|(side, (upper, lower))| *side += *lower - upper);
    }

    /// Builds and factors the matrix, shifting its diagonal where the problem is not convex.
    pub(super) fn factor(&mut self, program: &mut dyn Program) -> Result<(), StopReason> {
        self.stop.check()?;
        let (cpu, variables, system) = (self.cpu, self.x.len(), &mut self.system);
        let constraints = self.enforced.len();
        system.spread(&self.active, self.multipliers.iter().copied());
        system.row_weights.clear();
        system.row_weights.resize(constraints, 0.0);
        program.curvature(&system.spread[..constraints], &mut system.hessian, &mut system.row_weights);

        system.spread(&self.active, self.multipliers.iter().zip(self.slacks.iter()).map(|(z, s)| z / s));
        let (stiffness, upper, lower) = parts(&mut system.spread, variables);
        system.row_weights.iter_mut().zip(stiffness).for_each(|(weight, stiffness)| *weight += *stiffness);
        add_gram(cpu, &mut system.hessian, &system.jacobian, &system.row_weights);
        for i in 0..variables {
            system.hessian[i][i] += upper[i] + lower[i];
        }

        // The first remedy vanishes at a solution, so it keeps the convergence quadratic. It undoes the curvature
        // that comes only from taking logarithms of the variables.
        let (mut by_residual, mut shift) = (0.0, 0.0);
        while shift < 1e20 {
            system.factors.copy(&system.hessian);
            if by_residual > 0.0 {
                for (i, residual) in system.residual.iter().enumerate() {
                    let diagonal = &mut system.factors[i][i];
                    *diagonal += by_residual * residual.abs() + shift + 1e-14 * diagonal.abs();
                }
            }
            if factor_symmetric(cpu, &mut system.factors, &mut system.inverse_pivots) {
                system.last_shift = shift;
                return Ok(());
            }
            match (by_residual > 0.0, shift > 0.0) {
                (false, _) => by_residual = 1.5,
                (true, false) if system.last_shift > 0.0 => shift = system.last_shift / 4.0,
                (true, false) => shift = (0.1 * largest_magnitude(&system.residual)).max(1e-10),
                (true, true) => shift *= 4.0,
            }
        }
        Err(StopReason::Numerical)
    }

    /// Sets `system.step` to the solution for the right side `gradient_weight` · ∇φ + Jᵀ pulls.
    pub(super) fn solve_step(&mut self, gradient_weight: f64, pulls: &[f64]) {
        let system = &mut self.system;
        system.spread(&self.active, pulls.iter().copied());
        system.side.set(system.gradient.iter().map(|slope| gradient_weight * slope));
        self.add_spread_to_side();
        let system = &mut self.system;
        system.step.copy(&system.side);
        solve_symmetric(self.cpu, &system.factors, &system.inverse_pivots, &mut system.step);
    }

    /// Sets the steps of x, the slacks and the multipliers. `multiplier_steps` comes in holding τ.
    pub(super) fn find_direction(&mut self) {
        let mut pulls = std::mem::take(&mut self.multiplier_steps);
        let (values, slacks, multipliers) = (&self.values[..], &self.slacks[..], &self.multipliers[..]);
        for (pull, ((g, s), z)) in pulls.iter_mut().zip(values.iter().zip(slacks).zip(multipliers)) {
            *pull = (*pull - z * (g - s)) / s;
        }
        self.solve_step(-1.0, &pulls);

        let System { spread, step, jacobian, .. } = &mut self.system;
        let (constraints, upper, lower) = parts(spread, step.len());
        dots(self.cpu, constraints, jacobian.block(0..jacobian.rows()), step.lines());
        upper.iter_mut().zip(step.iter()).for_each(|(change, step)| *change = -step);
        lower.copy_from_slice(step);
        let changes = &mut self.slack_steps[..];
        changes.iter_mut().zip(&self.active).for_each(|(change, at)| *change = spread[*at]);
        let state = self.values.iter().zip(self.slacks.iter()).zip(self.multipliers.iter());
        for ((pull, change), ((g, s), z)) in pulls.iter_mut().zip(changes).zip(state) {
            *pull -= z + z * *change / s;
            *change += g - s;
        }
        self.multiplier_steps = pulls;
    }
}
