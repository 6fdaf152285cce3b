//! Power control for a sampled receiver, whose combiners depend on the powers.
//!
//! A round adapts the combiners to the present powers, which is what costs time, and then solves the scheme's problem
//! with those combiners held. Only powers that were rated with their own combiners are ever returned, so the floors
//! hold on the drop's samples.
//!
//! While the held combiners cannot meet the floors, a round moves to the powers that come nearest for all users. Those
//! have one user at its limit and the floorless ones silent. If every other user is under its floor there, with the
//! combiners adapted, the drop is infeasible.

use super::balance::Balance;
use super::problem::{Powers, Problem, Unsolved};
use super::terms::{Accounting, FLOOR_TOLERANCE_BPS_HZ, Terms};
use crate::math::StopReason;
use crate::receiver::Detail;

const MAX_ROUNDS: usize = 300;
/// So many rounds that meet the floors and yet bring nothing show that held combiners promise what adapted ones lose.
const MAX_FRUITLESS_ROUNDS: usize = 4;
/// After this round, one that brings nothing shortens the steps, as the rounds may be going in a circle.
const UNDAMPED_ROUNDS: usize = 4;
const SHORTEST_STEP: f64 = 0.3;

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
    pub const EFFICIENCY: Self = Self {
        worth: |accounting, powers| accounting.ee_mbit_per_j(powers.sum_se_bps_hz(), powers.sent_w()),
        tolerance: 1e-4,
        margin: Some(5e-4),
    };
}

type Solve<'a> = &'a dyn Fn(&mut Problem) -> Result<Powers, Unsolved>;

impl Problem<'_> {
    /// Solves by `solve`, in rounds from full power if the receiver is sampled.
    pub fn in_rounds(&mut self, goal: Goal, solve: Solve) -> Result<Powers, Unsolved> {
        self.in_rounds_from(&self.terms.limits_w, goal, solve)
    }

    pub fn in_rounds_from(&mut self, start_w: &[f64], goal: Goal, solve: Solve) -> Result<Powers, Unsolved> {
        if !self.receiver.is_sampled() {
            return solve(self);
        }
        let accounting = self.terms.accounting;
        let worth = |powers: &Powers| (goal.worth)(&accounting, powers);
        let (mut watts, mut best, mut trace) = (start_w.to_vec(), None::<Powers>, Vec::new());
        let (mut margin, mut step, mut fruitless) = (goal.margin.unwrap_or(0.0), 1.0_f64, 0);
        for round in 0..MAX_ROUNDS {
            self.work.stop().check()?;
            self.receiver.adapt(&watts, Detail::Slopes);
            let reached = self.with_best_filters(watts.clone());
            let is_allowed = goal.margin.is_none() || self.meets_floors(&reached, FLOOR_TOLERANCE_BPS_HZ);
            let is_out_of_reach = !is_allowed && self.proves_infeasible(&reached);
            let is_progress = is_allowed && best.as_ref().is_none_or(|best| worth(&reached) > worth(best));
            if is_progress {
                trace.push((Goal::EFFICIENCY.worth)(&accounting, &reached));
                best = Some(reached);
            } else if is_allowed {
                fruitless += 1;
            } else if round > 1 {
                margin = (2.0 * margin).clamp(1e-6, 0.1);
            }
            if !is_progress && (is_allowed || round > UNDAMPED_ROUNDS) {
                step = (0.7 * step).max(SHORTEST_STEP);
            }

            let proposal = match self.solve_with_margin(margin, solve) {
                Err(Unsolved::Infeasible) if is_out_of_reach && best.is_none() => return Err(Unsolved::Infeasible),
                Err(Unsolved::Infeasible) => None,
                solved => Some(solved?),
            };
            let promises_more = |best: &Powers| match &proposal {
                Some(next) => worth(next) > worth(best) * (1.0 + goal.tolerance),
                None => !is_out_of_reach,
            };
            if let Some(best) = best.take_if(|best| fruitless >= MAX_FRUITLESS_ROUNDS || !promises_more(best)) {
                let start_ee_mbit_per_j = (trace.len() > 1).then(|| trace.remove(0));
                return Ok(Powers { trace, start_ee_mbit_per_j, ..best });
            }
            match proposal {
                Some(next) => step_towards(&mut watts, &next.watts, step),
                None => self.step_to_the_edge(&mut watts, step)?,
            }
        }
        Err(StopReason::IterationLimit.into())
    }

    /// Aims above the floors, or as far above as the held combiners allow.
    fn solve_with_margin(&mut self, margin: f64, solve: Solve) -> Result<Powers, Unsolved> {
        for margin in [margin, margin / 30.0].into_iter().filter(|margin| *margin > 0.0) {
            let terms: Terms = self.terms.raised(margin);
            if let Ok(powers) = solve(&mut Problem { receiver: self.receiver, terms: &terms, work: self.work }) {
                return Ok(powers);
            }
        }
        solve(self)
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
