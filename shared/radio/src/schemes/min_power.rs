//! The least powers that meet the floors (the paper's problem PMP).

use super::{Goal, PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { keeps_floors: true, newton_steps: 5.0, ..PLAIN };

const GOAL: Goal = Goal { worth: |_, powers| 1.0 / powers.sent_w(), tolerance: 1e-4, margin: Some(0.0) };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.in_rounds(GOAL, &least)
}

fn least(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let least_w = problem.prove_feasible()?.least_w;
    Ok(problem.with_best_filters(least_w))
}
