//! A local maximum of the energy efficiency under the floors, by Newton's method.

use super::{Goal, PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = Traits { keeps_floors: true, newton_steps: 4.0, ..PLAIN };

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    problem.in_rounds(Goal::EFFICIENCY, &|problem| problem.maximize(problem.terms.accounting.price))
}
