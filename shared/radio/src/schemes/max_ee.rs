//! A local maximum of the energy efficiency under the floors, by Newton's method.

use super::{Goal, PLAIN, Powers, Problem, Traits, Unsolved, min_power};

pub const TRAITS: Traits = Traits { keeps_floors: true, starts_again: true, newton_steps: 4.0, ..PLAIN };

/// A sum SE under this many times that of the floors shows that they leave hardly any room.
const HEMMED_IN: f64 = 1.05;

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let best = problem.reach_summit(Goal::EFFICIENCY, problem.terms.accounting.price)?;
    if !problem.receiver.is_sampled()
        || best.sum_se_bps_hz() > HEMMED_IN * problem.terms.floors_bps_hz.iter().sum::<f64>()
    {
        return Ok(best);
    }
    // There the rounds can creep along the floors, and end above the least powers.
    let accounting = problem.terms.accounting;
    let worth = |powers: &Powers| powers.ee_mbit_per_j(&accounting);
    Ok(min_power::solve(problem).ok().filter(|least| worth(least) > worth(&best)).unwrap_or(best))
}
