//! A local maximum of the sum SE under the floors: energy efficiency with transmit power free of charge.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { keeps_floors: true, newton_steps: 6.0, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.maximize(0.0)
}
