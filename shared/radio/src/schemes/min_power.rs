//! The least powers that meet the floors (the paper's problem PMP).

use super::{PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { keeps_floors: true, newton_steps: 5.0, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let least_w = problem.prove_feasible()?.least_w;
    Ok(problem.with_best_filters(least_w))
}
