//! Maximizing the sum SE over the consumption: where to start, and what to do when the quick method gives up.

use crate::feasibility::Feasible;
use crate::kernels::rows::dot;
use crate::matrix::Vector;
use crate::problem::{Powers, Problem, Unsolved};

/// Rounding aside, full power must meet the floors to compete.
const FULL_POWER_TOLERANCE_BPS_HZ: f64 = crate::FLOOR_TOLERANCE_BPS_HZ;

impl Problem {
    /// A local maximum of Σ SE / (fixed power + `price` · Σ p), never below full power or the least powers where those
    /// meet the floors.
    pub fn maximize(&mut self, price: f64) -> Result<Powers, Unsolved> {
        let fixed_w = self.economy.fixed_w;
        let worth = |powers: &Powers| powers.sum_se_bps_hz() / (fixed_w + price * powers.sent_w());
        let better = |a: Powers, b: Powers| if worth(&b) > worth(&a) { b } else { a };

        let start_w = self.guess(price);
        let mut feasible = None;
        let mut best = match self.climb_boldly(price, &start_w) {
            Some(powers) => powers,
            None => {
                let proof = feasible.insert(self.prove_feasible()?);
                self.climb_carefully(price, proof)?
            }
        };

        // The least powers give each user its floor, and cost at least the fixed power.
        if worth(&best) < self.floors_bps_hz.iter().sum::<f64>() / fixed_w * (1.0 + 1e-9) {
            let least_w = feasible.map_or_else(|| self.prove_feasible(), Ok)?.least_w;
            best = better(best, self.with_best_filters(least_w));
        }

        let full = self.with_best_filters(self.limits_w.clone());
        if worth(&full) > worth(&best) && self.meets_floors(&full, FULL_POWER_TOLERANCE_BPS_HZ) {
            let near_full_w: Vec<f64> = self.limits_w.iter().map(|limit| 0.9 * limit).collect();
            let elsewhere = worth(&full) > worth(&best) * (1.0 + 1e-6);
            let climbed = if elsewhere { self.climb_boldly(price, &near_full_w) } else { None };
            best = climbed.into_iter().fold(full, better);
        }
        Ok(best)
    }

    /// The amplifiers take a few percent of the fixed power, and weak users get more of it.
    fn guess(&mut self, price: f64) -> Vec<f64> {
        let mut qualities = Vector::default();
        let mut shares: Vec<f64> = (0..self.users())
            .map(|k| {
                self.uplink.qualities(k, &mut qualities);
                libm::pow(dot(self.uplink.cpu, qualities.lines(), self.uplink.gain.lines(k)), -0.5)
            })
            .collect();
        let sent_w = (0.03 * self.economy.fixed_w / price).min(0.3 * self.limits_w.iter().sum::<f64>());
        let unit_w = sent_w / shares.iter().sum::<f64>();
        shares.iter_mut().zip(&self.limits_w).for_each(|(share, limit)| *share = (*share * unit_w).min(0.6 * limit));
        shares
    }

    fn climb_boldly(&mut self, price: f64, start_w: &[f64]) -> Option<Powers> {
        let targets = self.targets.clone();
        let (interior, mut program) = self.efficiency(price, &targets, start_w);
        interior.solve_boldly(&mut program, 0.3, 0.03).ok()?;
        Some(program.into_powers())
    }

    fn climb_carefully(&mut self, price: f64, feasible: &Feasible) -> Result<Powers, Unsolved> {
        let Some(inside) = self.find_inside(feasible)? else {
            return Ok(self.with_best_filters(feasible.least_w.clone()));
        };
        let (interior, mut program) = self.efficiency(price, &inside.targets, &inside.watts);
        interior.solve_carefully(&mut program)?;
        Ok(program.into_powers())
    }
}
