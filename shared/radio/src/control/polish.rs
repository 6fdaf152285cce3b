//! The last steps for combiners that are not the best possible, whose change with the powers then matters.
//!
//! Each step solves the problem with the combiners held, but with the SINRs tilted so that their slopes are the true
//! ones. That holds only nearby, so a step stays within a radius in ln p, which grows while the steps pay.

use super::problem::{Powers, Problem, Unsolved};
use super::programs::efficiency::Tilt;
use super::terms::{Accounting, FLOOR_TOLERANCE_BPS_HZ};
use crate::receiver::{Detail, FAINTEST_POWER_W};

const MAX_STEPS: usize = 40;
const FIRST_RADIUS: f64 = 1.0;
const RADII: (f64, f64) = (0.02, 4.0);
/// The steps end when the next promises less than this share more.
const TOLERANCE: f64 = 2e-4;
/// A step aims this share above the floors' SINRs, where the best powers leave that much room.
const MARGIN: f64 = 5e-4;
/// After a step that misses the floors, so many shorter ones may try to get back over them.
const CORRECTIONS: i32 = 3;

impl Problem<'_> {
    /// Raises the sum SE over the consumption at this `price` for a watt, from powers that meet the floors.
    pub(super) fn polish(&mut self, price: f64, mut best: Powers) -> Result<Powers, Unsolved> {
        let accounting = Accounting { price, ..self.terms.accounting };
        let worth = |powers: &Powers| powers.ee_mbit_per_j(&accounting);
        let (mut radius, mut from_w, mut misses) = (FIRST_RADIUS, best.watts.clone(), 0);
        for _ in 0..MAX_STEPS {
            self.work.stop().check()?;
            let Some(tilt) = self.tilt_at(&from_w) else { break };
            let next = self.tilted_step(price, &tilt, radius * libm::pow(0.25, misses.into()), &best);
            if misses == 0 && next.as_ref().is_some_and(|next| worth(next) < worth(&best) * (1.0 + TOLERANCE)) {
                break;
            }
            let reached =
                next.filter(|next| worth(next) > worth(&best)).map(|next| self.adapted_for_slopes(next.watts));
            let meets_floors =
                reached.as_ref().is_some_and(|reached| self.meets_floors(reached, FLOOR_TOLERANCE_BPS_HZ));
            match reached {
                Some(reached) if !meets_floors && misses < CORRECTIONS => {
                    (from_w, misses) = (reached.watts, misses + 1);
                    continue;
                }
                Some(reached) if meets_floors && worth(&reached) > worth(&best) => {
                    best.advance_to(reached, &self.terms.accounting);
                    radius = if misses > 1 { radius } else { (2.0 * radius).min(RADII.1) };
                }
                _ if radius / 4.0 < RADII.0 => break,
                _ => radius /= 4.0,
            }
            (from_w, misses) = (best.watts.clone(), 0);
        }
        Ok(best)
    }

    /// `None` if the held combiners already give the true slopes.
    fn tilt_at(&mut self, watts: &[f64]) -> Option<Tilt> {
        if !self.receiver.can_drift() {
            return None;
        }
        self.receiver.adapt(watts, Detail::Slopes);
        self.receiver.evaluate(watts);
        let centre = watts.iter().map(|watts| libm::log(watts.max(FAINTEST_POWER_W))).collect();
        Some(Tilt { slopes: self.receiver.drift(), centre })
    }

    fn tilted_step(&mut self, price: f64, tilt: &Tilt, radius: f64, best: &Powers) -> Option<Powers> {
        let terms = self.terms;
        let aim = |(target, se): (&f64, &f64)| terms.accounting.sinr_for(*se).clamp(*target, target * (1.0 + MARGIN));
        let targets: Vec<f64> = terms.targets.iter().zip(&best.se_bps_hz).map(aim).collect();
        let start = |(x, limit): (&f64, &f64)| libm::exp(*x).min(limit * libm::exp(-0.1 * radius));
        let start_w: Vec<f64> = tilt.centre.iter().zip(&terms.limits_w).map(start).collect();
        let (interior, mut program) = self.efficiency(price, &targets, &start_w);
        program.tilt = Some(tilt);
        for (k, x) in tilt.centre.iter().enumerate() {
            (interior.lower[k], interior.upper[k]) = (x - radius, interior.upper[k].min(x + radius));
        }
        interior.solve_boldly(&mut program, 0.1 * radius.min(1.0), 0.1).ok()?;
        Some(program.into_powers())
    }
}
