//! Maximizing the sum SE over the consumption: the quick method, and what to do when it gives up.

use crate::control::feasibility::Feasible;
use crate::control::problem::{Powers, Problem, Unsolved};
use crate::control::terms::{Accounting, Terms};

/// How the quick method starts: its least slack, and its first duality gap over its distance from a solution.
const LEAST_SLACK: f64 = 0.1;
const FIRST_GAP_FACTOR: f64 = 1.0;
/// The same from the answer to a like problem.
const NEAR_SLACK: f64 = 0.03;
const NEAR_GAP_FACTOR: f64 = 0.1;

impl Problem<'_> {
    /// A local maximum of Σ SE / (fixed power + `price` · Σ p), never below full power or the least powers where those
    /// meet the floors.
    pub fn maximize(&mut self, price: f64) -> Result<Powers, Unsolved> {
        // This rounds as the reported figure does, so that "never below" holds to the last bit.
        let (accounting, mut order) = (Accounting { price, ..self.terms.accounting }, Vec::from_iter(0..self.users()));
        order.sort_unstable_by_key(|k| self.receiver.users()[*k]);
        let total = |values: &[f64]| order.iter().map(|k| values[*k]).sum();
        let worth = |powers: &Powers| accounting.ee_mbit_per_j(total(&powers.se_bps_hz), total(&powers.watts));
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
        if worth(&best) < accounting.ee_mbit_per_j(total(&self.terms.floors_bps_hz), 0.0) * (1.0 + 1e-9) {
            let least_w = feasible.map_or_else(|| self.prove_feasible(), Ok)?.least_w;
            best = better(best, self.with_best_filters(least_w));
        }

        // The sum SE is greatest if all share the total SINR alike, and mostly not even that would pay for full power.
        let users = self.users() as f64;
        let most_bps_hz = users * accounting.se_bps_hz(libm::log1p(self.receiver.most_total_sinr() / users));
        if accounting.ee_mbit_per_j(most_bps_hz, total(&self.terms.limits_w)) * (1.0 + 1e-9) < worth(&best) {
            return Ok(best);
        }

        let full = self.with_best_filters(self.terms.limits_w.clone());
        if worth(&full) > worth(&best) && self.meets_floors(&full, crate::control::terms::FLOOR_TOLERANCE_BPS_HZ) {
            let near_full_w: Vec<f64> = self.terms.limits_w.iter().map(|limit| 0.9 * limit).collect();
            let elsewhere = worth(&full) > worth(&best) * (1.0 + 1e-6);
            let climbed = if elsewhere { self.climb_boldly(price, &near_full_w) } else { None };
            best = climbed.into_iter().fold(full, better);
        }
        Ok(best)
    }

    /// A local maximum of the energy efficiency, from the answer to a like problem and its floors' multipliers. It sets
    /// the workspace's multipliers, and gives up once it seems sure to stay under `to_beat` Mbit/J.
    pub fn climb_from(&mut self, start_w: &[f64], multipliers: &[f64], to_beat: f64) -> Result<Powers, Unsolved> {
        let Terms { accounting, targets, limits_w, .. } = self.terms;
        // A user without a floor may have been silenced there, and would never come back.
        let start_w = match targets.iter().zip(start_w).all(|(target, watts)| *target > 0.0 && *watts > 0.0) {
            true => start_w.iter().zip(limits_w).map(|(watts, limit)| watts.min(0.9 * limit)).collect(),
            false => self.guess(accounting.price),
        };
        let (interior, mut program) = self.efficiency(accounting.price, targets, &start_w);
        interior.likely_multipliers.extend(multipliers);
        interior.to_beat = libm::log(accounting.bandwidth_mhz * accounting.se_bps_hz(1.0) / to_beat);
        let powers = match interior.solve_boldly(&mut program, NEAR_SLACK, NEAR_GAP_FACTOR) {
            Ok(()) => program.into_powers(),
            Err(reason) if interior.is_beaten() => return Err(reason.into()),
            Err(_) => self.prove_feasible().and_then(|proof| self.climb_carefully(accounting.price, &proof))?,
        };
        self.work.floor_multipliers = match powers.start_ee_mbit_per_j {
            Some(_) => self.work.interior.constraint_multipliers(),
            None => vec![0.0; self.users()],
        };
        Ok(powers)
    }

    pub(super) fn climb_boldly(&mut self, price: f64, start_w: &[f64]) -> Option<Powers> {
        let (interior, mut program) = self.efficiency(price, &self.terms.targets, start_w);
        interior.solve_boldly(&mut program, LEAST_SLACK, FIRST_GAP_FACTOR).ok()?;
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
