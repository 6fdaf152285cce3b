//! A local maximum of the sum SE under the floors: energy efficiency with transmit power free of charge.

use super::{Goal, PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { keeps_floors: true, starts_again: true, newton_steps: 6.0, ..PLAIN };

const GOAL: Goal = Goal { worth: |_, powers| powers.sum_se_bps_hz(), ..Goal::EFFICIENCY };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.reach_summit(GOAL, 0.0)
}
