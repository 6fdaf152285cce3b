//! The paper's baseline: every user at its limit, and every serving access point weighed alike.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};
use crate::receiver::Detail;

pub const TRAITS: Traits = Traits { equal_filters: true, always_transmits: true, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.receiver.adapt(&problem.terms.limits_w, Detail::Values);
    Ok(problem.with_equal_filters(problem.terms.limits_w.clone()))
}
