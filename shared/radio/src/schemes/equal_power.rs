//! The paper's baseline: every user at its limit, and every access point weighed alike.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { equal_filters: true, always_transmits: true, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    Ok(problem.with_equal_filters(problem.terms.limits_w.clone()))
}
