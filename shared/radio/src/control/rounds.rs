//! Power control for a sampled receiver, whose combiners depend on the powers.
//!
//! A round adapts the combiners to the present powers, which is what costs time, and then solves the scheme's problem
//! with those combiners held. Only powers that were rated with their own combiners are ever returned, so the floors
//! hold on the drop's samples.
//!
//! While the floors are not met, a round may instead move to the powers that come nearest for all users. Those have one
//! user at its limit and the floorless ones silent. If every other user is under its floor there, with the combiners
//! adapted, the drop is infeasible.

use super::balance::Balance;
use super::problem::{Powers, Problem, Unsolved};
use super::terms::{Accounting, FLOOR_TOLERANCE_BPS_HZ, Terms};
use crate::math::StopReason;

const MAX_ROUNDS: usize = 500;
/// After this round, one that brings nothing shortens the steps, as the rounds may be going in a circle. If none has met
/// the floors by then, the rounds seek only that.
const FREE_ROUNDS: usize = 4;
const SHORTEST_STEP: f64 = 0.3;
/// The rounds end once so many have brought nothing, as held combiners then promise what adapted ones lose. One that
/// meets the floors counts for several.
const MAX_FRUITLESS: usize = 40;
const FRUITLESS_WITHIN_FLOORS: usize = 10;
/// The margin grows within these bounds while rounds miss the floors.
const GROWING_MARGIN: (f64, f64) = (1e-6, 0.1);
/// Near the edge of feasibility a margin is dear. It is cut by `MARGIN_CUT` if it costs over so many tolerances.
const DEAR_MARGIN: f64 = 10.0;
const MARGIN_CUT: f64 = 30.0;

/// What a scheme is after.
#[derive(Clone, Copy)]
pub struct Goal {
    /// More is better.
    pub worth: fn(&Accounting, &Powers) -> f64,
    /// The rounds end when the next promises less than this share more.
    pub tolerance: f64,
    /// Each round aims this share above the floors' SINRs, so that they still hold once the combiners have adapted.
    /// `None` ignores the floors.
    pub margin: Option<f64>,
}

impl Goal {
    pub const EFFICIENCY: Self =
        Self { worth: |accounting, powers| powers.ee_mbit_per_j(accounting), tolerance: 1e-4, margin: Some(5e-4) };
}

type Solve<'a> = &'a dyn Fn(&mut Problem) -> Result<Powers, Unsolved>;

/// What the rounds have found, and how boldly they go on.
struct Progress {
    goal: Goal,
    accounting: Accounting,
    /// The best powers that met the floors, and the EE of each that was the best.
    best: Option<Powers>,
    trace: Vec<f64>,
    fruitless: usize,
    /// The share of the way to its proposal that a round goes.
    step: f64,
    margin: f64,
    least_margin: f64,
}

impl Progress {
    /// Whether these powers beat the best by more than this share.
    fn is_beaten_by(&self, powers: &Powers, share: f64) -> bool {
        let worth = |powers| (self.goal.worth)(&self.accounting, powers);
        self.best.as_ref().is_none_or(|best| worth(powers) > worth(best) * (1.0 + share))
    }

    fn record(&mut self, round: usize, reached: Powers, meets_floors: bool) {
        if meets_floors {
            self.margin = (self.margin / 4.0).max(self.least_margin);
        } else if round > 1 {
            self.margin = (2.0 * self.margin).clamp(GROWING_MARGIN.0, GROWING_MARGIN.1);
        }
        if meets_floors && self.is_beaten_by(&reached, 0.0) {
            self.trace.push(reached.ee_mbit_per_j(&self.accounting));
            (self.best, self.fruitless) = (Some(reached), 0);
            return;
        }
        if self.best.is_some() {
            self.fruitless += if meets_floors { FRUITLESS_WITHIN_FLOORS } else { 1 };
        }
        if meets_floors || round > FREE_ROUNDS {
            self.step = (0.7 * self.step).max(SHORTEST_STEP);
        }
    }

    fn finish(mut self) -> Result<Powers, Unsolved> {
        let start_ee_mbit_per_j = (self.trace.len() > 1).then(|| self.trace.remove(0));
        Ok(Powers { trace: self.trace, start_ee_mbit_per_j, ..self.best.ok_or(Unsolved::Infeasible)? })
    }
}

impl Problem<'_> {
    /// Solves by `solve`, in rounds from full power if the receiver is sampled.
    pub fn in_rounds(&mut self, goal: Goal, solve: Solve) -> Result<Powers, Unsolved> {
        self.in_rounds_from(&self.terms.limits_w, goal, solve)
    }

    pub fn in_rounds_from(&mut self, start_w: &[f64], goal: Goal, solve: Solve) -> Result<Powers, Unsolved> {
        if !self.receiver.is_sampled() {
            return solve(self);
        }
        let (accounting, margin, mut watts) = (self.terms.accounting, goal.margin.unwrap_or(0.0), start_w.to_vec());
        let mut progress = Progress {
            goal,
            accounting,
            best: None,
            trace: Vec::new(),
            fruitless: 0,
            step: 1.0,
            margin,
            least_margin: margin,
        };
        for round in 0..MAX_ROUNDS {
            self.work.stop().check()?;
            let reached = self.adapted_for_slopes(watts.clone());
            let meets_floors = goal.margin.is_none() || self.meets_floors(&reached, FLOOR_TOLERANCE_BPS_HZ);
            let is_out_of_reach = !meets_floors && self.proves_infeasible(&reached);
            progress.record(round, reached, meets_floors);
            if progress.fruitless >= MAX_FRUITLESS {
                return progress.finish();
            }
            match self.solve_with_margin(progress.margin, solve) {
                Err(Unsolved::Infeasible) if is_out_of_reach => return progress.finish(),
                Err(Unsolved::Infeasible) => self.step_to_the_edge(&mut watts, progress.step)?,
                Ok(_) if progress.best.is_none() && round > FREE_ROUNDS => {
                    self.step_to_the_edge(&mut watts, progress.step)?
                }
                Ok(next) if progress.is_beaten_by(&next, goal.tolerance) => {
                    step_towards(&mut watts, &next.watts, progress.step)
                }
                Ok(next) => {
                    let is_dear = |bare: &Powers| progress.is_beaten_by(bare, DEAR_MARGIN * goal.tolerance);
                    let bare = self.is_held_by(progress.margin, &next).then(|| solve(self).ok()).flatten();
                    let Some(bare) = bare.filter(is_dear) else { return progress.finish() };
                    progress.least_margin = progress.least_margin.min(progress.margin / MARGIN_CUT);
                    progress.margin /= MARGIN_CUT;
                    let next = self.solve_with_margin(progress.margin, solve).unwrap_or(bare);
                    step_towards(&mut watts, &next.watts, progress.step);
                }
                Err(failure) => return Err(failure),
            }
        }
        Err(StopReason::IterationLimit.into())
    }

    /// Aims above the floors, or as far above as the held combiners allow.
    fn solve_with_margin(&mut self, margin: f64, solve: Solve) -> Result<Powers, Unsolved> {
        for margin in [margin, margin / MARGIN_CUT].into_iter().filter(|margin| *margin > 0.0) {
            let terms: Terms = self.terms.raised(margin);
            if let Ok(powers) = solve(&mut Problem { receiver: self.receiver, terms: &terms, work: self.work }) {
                return Ok(powers);
            }
        }
        solve(self)
    }

    /// Whether some user is about as low as the margin lets it go.
    fn is_held_by(&self, margin: f64, powers: &Powers) -> bool {
        let mut users = powers.se_bps_hz.iter().zip(&self.terms.floors_bps_hz);
        margin > 0.0 && users.any(|(se, floor)| *se < floor * (1.0 + 2.0 * margin + 1e-4))
    }

    fn proves_infeasible(&self, powers: &Powers) -> bool {
        let Terms { limits_w, floors_bps_hz, targets, .. } = self.terms;
        let users = || 0..self.users();
        users().any(|k| powers.watts[k] >= limits_w[k])
            && users()
                .all(|k| if targets[k] > 0.0 { powers.se_bps_hz[k] < floors_bps_hz[k] } else { powers.watts[k] == 0.0 })
    }

    /// Moves towards the powers that serve all users in proportion to their floors, and keeps one at its limit.
    fn step_to_the_edge(&mut self, watts: &mut [f64], step: f64) -> Result<(), StopReason> {
        let limits_w = &self.terms.limits_w;
        let mut balance = Balance::new(self.receiver, self.work, limits_w, &self.terms.targets)?;
        balance.improve(|balance| balance.worst < balance.best * (1.0 + 1e-9))?;
        step_towards(watts, &balance.watts, step);
        let fullest = watts.iter().zip(limits_w).map(|(watts, limit)| watts / limit).fold(0.0, f64::max);
        for (watts, limit) in watts.iter_mut().zip(limits_w) {
            *watts = limit * (*watts / limit / fullest);
        }
        Ok(())
    }
}

/// Goes this share of the way, in logarithms. A user that is silent at either end goes all of it.
fn step_towards(watts: &mut [f64], goal_w: &[f64], step: f64) {
    for (watts, goal) in watts.iter_mut().zip(goal_w) {
        let is_whole = step == 1.0 || *watts == 0.0 || *goal == 0.0;
        *watts = if is_whole { *goal } else { (*watts * libm::pow(goal / *watts, step)).min(watts.max(*goal)) };
    }
}
