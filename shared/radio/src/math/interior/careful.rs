//! Descent on the barrier function φ − μ Σ ln g, for a falling μ. Every iterate is strictly feasible.

use super::{GAP_TOLERANCE, Interior, LONGEST_STEP, Program, largest_magnitude, step_to_boundary};
use crate::math::StopReason;
use crate::math::kernels::rows::dot;
use crate::math::matrix::Vector;

const MAX_ITERATIONS: usize = 1000;
const FIRST_GAP: f64 = 1e-2;
/// How exactly φ and the constraints are computed.
const ROUNDING: f64 = 2e-15;
/// Multipliers stay within this factor of μ/g.
const MULTIPLIER_SPREAD: f64 = 30.0;
/// Corrections for the constraints' curvature before a step is shortened.
const MAX_CORRECTIONS: usize = 3;

impl Interior {
    /// `x` must be strictly feasible.
    pub fn solve_carefully(&mut self, program: &mut dyn Program) -> Result<(), StopReason> {
        self.begin(program);
        let count = self.active.len() as f64;
        let (mut barrier, last_barrier) = (FIRST_GAP / count, 0.1 * GAP_TOLERANCE / count);
        if !self.merit(barrier).is_finite() {
            return Err(StopReason::Numerical);
        }
        self.multipliers.set(self.values.iter().map(|value| barrier / value));

        let mut rounding = ROUNDING;
        for _ in 0..MAX_ITERATIONS {
            self.slacks.copy(&self.values);
            for (z, s) in self.multipliers.iter_mut().zip(self.slacks.iter()) {
                *z = z.max(barrier / (MULTIPLIER_SPREAD * s)).min(MULTIPLIER_SPREAD * barrier / s);
            }
            self.differentiate(program);
            self.stationarity();
            self.factor(program)?;
            // Near the edge of feasibility the multipliers are huge, and magnify the rounding of the constraints.
            let blur = rounding * (10.0 + self.multipliers.iter().sum::<f64>());
            let mut descent = self.descend(barrier);
            while descent <= barrier.max(blur) {
                if barrier <= last_barrier.max(blur) {
                    return Ok(());
                }
                barrier = (0.15 * barrier).max(last_barrier);
                descent = self.descend(barrier);
            }
            let dual = 0.99 * step_to_boundary(&self.multipliers, &self.multiplier_steps, 1.0 / 0.99);
            let length = self.search_line(program, barrier, descent, blur)?;
            // A short step where so little is left to gain shows that the rounding is coarser than was thought.
            if length < 0.1 && descent < 100.0 * blur {
                rounding *= 2.0;
            }
            self.multipliers.iter_mut().zip(self.multiplier_steps.iter()).for_each(|(z, step)| *z += dual * step);
        }
        Err(StopReason::IterationLimit)
    }

    /// The barrier function. It is infinite outside the feasible set.
    fn merit(&self, barrier: f64) -> f64 {
        if !self.values.iter().all(|value| *value > 0.0) {
            return f64::INFINITY;
        }
        self.objective - barrier * self.values.iter().map(|value| libm::log(*value)).sum::<f64>()
    }

    /// Finds the Newton direction, and returns the rate at which the barrier function falls along it.
    fn descend(&mut self, barrier: f64) -> f64 {
        self.multiplier_steps.fill(barrier);
        self.find_direction();
        dot(self.cpu, self.system.side.lines(), self.system.step.lines())
    }

    /// Backtracks until Armijo's condition holds, and returns the step's length. Where the feasible set is a thin curved
    /// tube a straight step soon leaves it, so a rejected point is first pulled back to the predicted constraint values.
    fn search_line(
        &mut self,
        program: &mut dyn Program,
        barrier: f64,
        descent: f64,
        blur: f64,
    ) -> Result<f64, StopReason> {
        let (merit, origin, direction) = (self.merit(barrier), self.x.clone(), self.system.step.clone());
        let room = 0.95 * step_to_boundary(&self.slacks, &self.slack_steps, 1.0 / 0.95);
        let mut length = room.min(LONGEST_STEP / largest_magnitude(&direction));
        let mut pulls = Vector::default();
        for _ in 0..40 {
            self.x.set(origin.iter().zip(direction.iter()).map(|(x, step)| x + length * step));
            for correction in 0..=MAX_CORRECTIONS {
                self.evaluate(program);
                if self.merit(barrier) <= merit - 0.01 * length * descent + blur {
                    return Ok(length);
                }
                if correction == MAX_CORRECTIONS {
                    break;
                }
                pulls.set((0..self.values.len()).map(|i| {
                    let predicted = self.slacks[i] + length * self.slack_steps[i];
                    self.multipliers[i] / self.slacks[i] * (predicted - self.values[i])
                }));
                self.solve_step(0.0, &pulls);
                let size = largest_magnitude(&self.system.step);
                if size > length * largest_magnitude(&direction) {
                    break;
                }
                self.x.iter_mut().zip(self.system.step.iter()).for_each(|(x, step)| *x += step);
            }
            length /= 2.0;
        }
        Err(StopReason::Stalled)
    }
}
