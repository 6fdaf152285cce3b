//! Fractional power control: p_k = p_k^max √(min_j S_j / S_k), with S_k = Σ_m β_mk.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};

pub const TRAITS: Traits = PLAIN;

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let strengths: Vec<f64> = (0..problem.users()).map(|k| problem.receiver.strength(k)).collect();
    let weakest = strengths.iter().copied().fold(f64::INFINITY, f64::min);
    let watts =
        strengths.iter().zip(&problem.terms.limits_w).map(|(strength, limit)| limit * (weakest / strength).sqrt());
    Ok(problem.adapted_to(watts.collect()))
}
