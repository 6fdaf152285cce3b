//! Mehrotra's predictor and corrector, from a start that need not be feasible.
//!
//! It takes every step without a line search, which is what makes it quick. It either meets the optimality
//! conditions or gives up, and then nothing is known.

use super::{GAP_TOLERANCE, Interior, LONGEST_STEP, Program, VIOLATION_TOLERANCE, largest_magnitude, step_to_boundary};
use crate::math::StopReason;
use crate::math::kernels::rows::dot;

const MAX_ITERATIONS: usize = 60;
/// This many short steps outside the feasible set suggest that it is empty or thin.
const MAX_BLOCKED_STEPS: usize = 3;

impl Interior {
    /// `x` must lie strictly within its bounds. Slacks start at `least_slack` or more, and Σ s ∘ z at `first_gap_factor` times a
    /// measure of how far the start is from a solution.
    pub fn solve_boldly(
        &mut self,
        program: &mut dyn Program,
        least_slack: f64,
        first_gap_factor: f64,
    ) -> Result<(), StopReason> {
        self.begin(program);
        self.differentiate(program);
        let count = self.active.len() as f64;
        let shortfall = self.values.iter().map(|value| (-value).max(0.0)).sum::<f64>() / count;
        let distance = self.system.gradient.iter().map(|slope| slope.abs()).sum::<f64>() + shortfall;
        let gap = (first_gap_factor * distance).clamp(GAP_TOLERANCE, 1.0);
        let constraints = self.active.partition_point(|at| *at < self.enforced.len());
        for (i, value) in self.values.iter().enumerate() {
            self.slacks[i] = if i < constraints { value.max(least_slack) } else { *value };
            let likely = self.likely_multipliers.get(self.active[i]).unwrap_or(&0.0);
            self.multipliers[i] = gap / (count * self.slacks[i]) + likely;
        }

        let mut blocked_steps = 0;
        for iteration in 0..MAX_ITERATIONS {
            let stationarity = self.stationarity();
            if iteration > 0 && self.is_beaten() {
                return Err(StopReason::Stalled);
            }
            let gap = dot(self.cpu, self.slacks.lines(), self.multipliers.lines());
            if !(self.objective + gap + self.system.residual.iter().sum::<f64>()).is_finite() {
                return Err(StopReason::Numerical);
            }
            self.factor(program)?;
            self.predict_and_correct(gap, stationarity);
            let was_outside = self.violation() > VIOLATION_TOLERANCE;
            let length = self.advance(program, gap);
            if self.is_solved(program) {
                return Ok(());
            }
            blocked_steps += usize::from(length < 0.1 && was_outside);
            if blocked_steps > MAX_BLOCKED_STEPS {
                return Err(StopReason::Stalled);
            }
            self.differentiate(program);
        }
        Err(StopReason::IterationLimit)
    }

    fn violation(&self) -> f64 {
        self.values.iter().fold(0.0, |most: f64, value| most.max(-value))
    }

    /// The optimality conditions. A NaN anywhere fails them.
    fn is_solved(&mut self, program: &mut dyn Program) -> bool {
        let gap = self.values.iter().zip(self.multipliers.iter()).map(|(g, z)| g.max(0.0) * z).sum::<f64>();
        gap <= GAP_TOLERANCE
            && self.values.iter().all(|value| *value >= -VIOLATION_TOLERANCE)
            && self.is_stationary(program)
    }

    /// The step towards s ∘ z = 0 shows how far the gap can fall, and what its own second-order error is.
    fn predict_and_correct(&mut self, gap: f64, stationarity: f64) {
        self.multiplier_steps.fill(0.0);
        self.find_direction();
        let primal = step_to_boundary(&self.slacks, &self.slack_steps, 1.0);
        let dual = step_to_boundary(&self.multipliers, &self.multiplier_steps, 1.0);
        let [s, z, ds, dz] =
            [&self.slacks, &self.multipliers, &self.slack_steps, &self.multiplier_steps].map(|v| v.lines());
        let reached =
            gap + primal * dot(self.cpu, ds, z) + dual * dot(self.cpu, s, dz) + primal * dual * dot(self.cpu, ds, dz);
        let ratio = (reached / gap).clamp(0.0, 1.0);
        // Closing the gap long before the gradient has settled would pin the iterate to the wrong constraints.
        let least = (0.001 * stationarity).min(0.1 * gap).max(0.03 * GAP_TOLERANCE);
        let centre = (ratio * ratio * ratio * gap).max(least) / self.active.len() as f64;
        let trust = if primal.min(dual) < 0.3 { primal * dual } else { 1.0 };
        for (target, slack_step) in self.multiplier_steps.iter_mut().zip(self.slack_steps.iter()) {
            *target = centre - trust * *target * slack_step;
        }
        self.find_direction();
    }

    /// Moves along the direction, and returns how far the boundary let it go.
    fn advance(&mut self, program: &mut dyn Program, gap: f64) -> f64 {
        let keep = 1.0 - gap.clamp(1e-4, 0.01);
        let room = keep * step_to_boundary(&self.slacks, &self.slack_steps, 1.0 / keep);
        let primal = room.min(LONGEST_STEP / largest_magnitude(&self.system.step));
        let dual = keep * step_to_boundary(&self.multipliers, &self.multiplier_steps, 1.0 / keep);
        self.x.iter_mut().zip(self.system.step.iter()).for_each(|(x, step)| *x += primal * step);
        self.multipliers.iter_mut().zip(self.multiplier_steps.iter()).for_each(|(z, step)| *z += dual * step);
        self.evaluate(program);
        for (slack, (step, value)) in self.slacks.iter_mut().zip(self.slack_steps.iter().zip(self.values.iter())) {
            *slack += primal * step;
            if *value > 0.5 * *slack && *value < 2.0 * *slack {
                *slack = *value;
            }
        }
        room
    }
}
