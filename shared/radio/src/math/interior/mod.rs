//! A dense primal-dual interior-point method, shared by every scheme that optimizes.
//!
//! It minimizes φ(x) subject to c(x) ≥ 0 and bounds on x, by one of two strategies on the same Newton system:
//! [`Interior::solve_boldly`] is quick and may give up, and [`Interior::solve_carefully`] descends from a feasible
//! point with a line search.
//!
//! # References
//!
//! J. Nocedal and S. J. Wright, *Numerical Optimization*, 2nd edition, chapters 14 and 19.

mod bold;
mod careful;
mod system;

use crate::math::Stop;
use crate::math::kernels::rows::dot;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;

/// At a solution, no derivative of the Lagrangian is larger than this.
const STATIONARITY_TOLERANCE: f64 = 1e-7;
/// At a solution, Σ slack · multiplier is at most this. It bounds what the barrier costs in φ.
const GAP_TOLERANCE: f64 = 1e-7;
/// At a solution, no constraint is further below zero than this.
const VIOLATION_TOLERANCE: f64 = 1e-8;
/// No variable moves further than this in one step. All are logarithms, so it is a factor of 20.
const LONGEST_STEP: f64 = 3.0;

/// How much further the variables are taken to move, when judging whether a solve can still pay.
const REACH: f64 = 0.5;

/// A smooth problem. Each call refers to the point of the latest `evaluate`.
pub trait Program {
    /// Writes c(x) and returns φ(x).
    fn evaluate(&mut self, x: &Vector, constraints: &mut [f64]) -> f64;

    /// Writes ∇φ, and ∇c with a row for each constraint. It comes before `curvature`.
    fn differentiate(&mut self, gradient: &mut Vector, jacobian: &mut Matrix);

    /// Writes ∇φ − Σ multipliers_i ∇c_i. It needs no `differentiate`, and costs much less.
    fn lagrangian_gradient(&mut self, multipliers: &[f64], out: &mut Vector);

    /// Writes the upper triangle of ∇²φ − Σ multipliers_i ∇²c_i, but for any terms weights_i ∇c_i ∇c_iᵀ, whose weights
    /// it may add to `row_weights` instead.
    fn curvature(&mut self, multipliers: &[f64], hessian: &mut Matrix, row_weights: &mut [f64]);
}

/// The method's state. Inequalities are numbered: the constraints, then the upper bounds, then the lower bounds.
pub struct Interior {
    cpu: Cpu,
    pub stop: Stop,
    /// The start before a solve, and the answer after it.
    pub x: Vector,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Which constraints apply.
    pub enforced: Vec<bool>,
    /// The quick method gives up once φ seems sure to stay above this.
    pub to_beat: f64,
    /// What the constraints' multipliers were in a like problem, if that is known. The quick method starts from them.
    pub likely_multipliers: Vec<f64>,
    /// φ(x).
    pub objective: f64,

    /// The numbers of the inequalities that apply. The next five have an entry for each of these.
    active: Vec<usize>,
    values: Vector,
    slacks: Vector,
    multipliers: Vector,
    slack_steps: Vector,
    multiplier_steps: Vector,
    system: system::System,
}

impl Interior {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            stop: Stop::default(),
            x: Vector::default(),
            lower: Vec::new(),
            upper: Vec::new(),
            enforced: Vec::new(),
            to_beat: f64::INFINITY,
            likely_multipliers: Vec::new(),
            objective: 0.0,
            active: Vec::new(),
            values: Vector::default(),
            slacks: Vector::default(),
            multipliers: Vector::default(),
            slack_steps: Vector::default(),
            multiplier_steps: Vector::default(),
            system: system::System::default(),
        }
    }

    /// After a solve: each constraint's multiplier, which is 0 if it is not enforced.
    pub fn constraint_multipliers(&self) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.enforced.len()];
        for (at, multiplier) in
            self.active.iter().zip(self.multipliers.iter()).take_while(|(at, _)| **at < self.enforced.len())
        {
            multipliers[*at] = *multiplier;
        }
        multipliers
    }

    /// Whether the Lagrangian, less what its slope could still take, is over `to_beat`.
    pub fn is_beaten(&self) -> bool {
        if self.to_beat == f64::INFINITY {
            return false;
        }
        let slope: f64 = self.system.residual.iter().map(|slope| slope.abs()).sum();
        self.objective - dot(self.cpu, self.values.lines(), self.multipliers.lines()) - REACH * slope > self.to_beat
    }

    /// Starts a problem with no bounds and every constraint enforced.
    pub fn reset(&mut self, variables: usize, constraints: usize) {
        self.x.reset(variables);
        for (bounds, none) in [(&mut self.lower, f64::NEG_INFINITY), (&mut self.upper, f64::INFINITY)] {
            bounds.clear();
            bounds.resize(variables, none);
        }
        self.to_beat = f64::INFINITY;
        self.likely_multipliers.clear();
        self.enforced.clear();
        self.enforced.resize(constraints, true);
    }
}

/// The longest step, up to `most`, that keeps positive `values` from falling below zero.
fn step_to_boundary(values: &[f64], steps: &[f64], most: f64) -> f64 {
    values
        .iter()
        .zip(steps)
        .fold(most, |length, (value, step)| if value + length * step < 0.0 { -value / step } else { length })
}

fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}
