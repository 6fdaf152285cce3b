//! The best of a few local maxima under a sampled receiver.
//!
//! A small network that is crowded serves some users well and the rest hardly at all, and each choice of those is a
//! local maximum. So the rounds start again with one user muted, or with one that is starved at nearly full power.

use super::problem::{Powers, Problem, Unsolved};
use super::rounds::Goal;
use super::terms::{Accounting, FLOOR_TOLERANCE_BPS_HZ};
use crate::receiver::FAINTEST_POWER_W;

/// Among more users each matters less, and trying them all would cost many times the first solve.
pub const MOST_USERS: usize = 12;
/// A user is starved under this share of the mean SE, and can be muted if its floor is under this share of its SE.
const STARVED: f64 = 0.25;
const MUTED_POWER: f64 = 1e-4;
/// A new start gets so many rounds, and each but the first must promise this share more.
const MAX_ROUNDS: usize = 6;
const LEAST_GAIN: f64 = 1e-3;
const MARGIN: f64 = 2e-3;

impl Problem<'_> {
    /// [Maximizes](Self::maximize) under any receiver. `goal` must value powers as that does at this `price`.
    pub fn reach_summit(&mut self, goal: Goal, price: f64) -> Result<Powers, Unsolved> {
        let best = self.in_rounds(goal, &|problem| problem.maximize(price))?;
        if !self.receiver.is_sampled() {
            return Ok(best);
        }
        let mut best = self.polish(price, best)?;
        if !(2..=MOST_USERS).contains(&self.users()) {
            return Ok(best);
        }
        for user in 0..self.users() {
            for watts in self.other_powers(user, &best) {
                self.work.stop().check()?;
                let mut start_w = best.watts.clone();
                start_w[user] = watts;
                if let Some(higher) = self.climb_past(price, start_w, &best) {
                    best.advance_to(higher, &self.terms.accounting);
                    best = self.polish(price, best)?;
                }
            }
        }
        Ok(best)
    }

    /// The powers of one user that are worth a new start.
    fn other_powers(&self, user: usize, best: &Powers) -> impl Iterator<Item = f64> + use<> {
        let (se_bps_hz, mean_bps_hz) = (best.se_bps_hz[user], best.sum_se_bps_hz() / self.users() as f64);
        let is_starved = se_bps_hz < STARVED * mean_bps_hz;
        let can_be_muted = se_bps_hz > 0.01 * mean_bps_hz && self.terms.floors_bps_hz[user] < STARVED * se_bps_hz;
        let powers = [(is_starved, self.terms.limits_w[user]), (can_be_muted, MUTED_POWER * best.watts[user])];
        powers.into_iter().filter_map(|(applies, watts)| applies.then_some(watts))
    }

    /// The first powers on the way up from `watts` that meet the floors and beat `best`.
    fn climb_past(&mut self, price: f64, mut watts: Vec<f64>, best: &Powers) -> Option<Powers> {
        let (accounting, terms) = (Accounting { price, ..self.terms.accounting }, self.terms.raised(MARGIN));
        let is_higher =
            |powers: &Powers| powers.ee_mbit_per_j(&accounting) > best.ee_mbit_per_j(&accounting) * (1.0 + LEAST_GAIN);
        for round in 0..MAX_ROUNDS {
            let reached = self.adapted_for_slopes(watts);
            if is_higher(&reached) && self.meets_floors(&reached, FLOOR_TOLERANCE_BPS_HZ) {
                return Some(reached);
            }
            let inside = |(watts, limit): (&f64, &f64)| watts.max(FAINTEST_POWER_W).min(0.9 * limit);
            let start_w: Vec<f64> = reached.watts.iter().zip(&terms.limits_w).map(inside).collect();
            let next =
                Problem { receiver: self.receiver, terms: &terms, work: self.work }.climb_boldly(price, &start_w);
            watts = next.filter(|next| round == 0 || is_higher(next))?.watts;
        }
        None
    }
}
