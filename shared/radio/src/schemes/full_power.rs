//! Every user at its limit, with the best filters.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { always_transmits: true, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    Ok(problem.adapted_to(problem.terms.limits_w.clone()))
}
