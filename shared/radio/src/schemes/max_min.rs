//! The greatest SE that all users can have together.

use super::{Goal, PLAIN, Powers, Problem, Traits, Unsolved};
use crate::control::balance::Balance;

pub const TRAITS: Traits = Traits { newton_steps: 5.0, ..PLAIN };

const GOAL: Goal = Goal {
    worth: |_, powers| powers.se_bps_hz.iter().copied().fold(f64::INFINITY, f64::min),
    tolerance: 1e-5,
    margin: None,
};

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.in_rounds(GOAL, &balanced)
}

fn balanced(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let targets = vec![1.0; problem.users()];
    let mut balance = Balance::new(problem.receiver, problem.work, &problem.terms.limits_w, &targets)?;
    balance.improve(|_| false)?;
    let watts = balance.watts;
    Ok(problem.with_best_filters(watts))
}
