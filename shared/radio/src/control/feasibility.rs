//! Whether the floors can be met, with a proof either way, and starting points that meet them.

use crate::control::balance::{self, Balance};
use crate::control::problem::{Problem, Unsolved};
use crate::control::terms::FLOOR_TOLERANCE_BPS_HZ;

/// Floors that cannot be met exactly are lowered by each of these in turn. The last leaves a tenth of the tolerance
/// to the optimizers.
const EASINGS_BPS_HZ: [f64; 4] = [0.0, 1e-10, 1e-8, 0.9 * FLOOR_TOLERANCE_BPS_HZ];
/// An interior-point method gets at least this much room in ln SINR, even if that lowers the targets.
const LEAST_MARGIN: f64 = 3e-8;

/// Targets that are proved to be within reach.
pub struct Feasible {
    /// The SINRs of the floors, or of floors lowered within their tolerance.
    pub targets: Vec<f64>,
    /// The least powers that meet them.
    pub least_w: Vec<f64>,
}

/// Positive powers below the limits that exceed all `targets`.
pub struct Inside {
    pub targets: Vec<f64>,
    pub watts: Vec<f64>,
}

impl Problem<'_> {
    /// Powers within the limits that meet every floor prove feasibility. Infeasibility is proved by powers with one
    /// user at its limit, those without a floor silent, and every other user under its floor.
    pub fn prove_feasible(&mut self) -> Result<Feasible, Unsolved> {
        let mut reach = f64::INFINITY;
        for easing in EASINGS_BPS_HZ {
            let eased = |k: usize| self.terms.accounting.sinr_for((self.terms.floors_bps_hz[k] - easing).max(0.0));
            let targets: Vec<f64> =
                if easing == 0.0 { self.terms.targets.clone() } else { (0..self.users()).map(eased).collect() };
            // The first proof shows that no powers give everyone more than `reach` times the exact targets.
            if targets.iter().zip(&self.terms.targets).all(|(eased, exact)| *exact == 0.0 || *eased > reach * exact)
                && easing > 0.0
            {
                continue;
            }
            let mut balance = Balance::new(self.receiver, self.work, &self.terms.limits_w, &targets)?;
            let met = |balance: &Balance| balance.worst <= 1.0 + balance::TOLERANCE;
            balance.improve(|balance| met(balance) || balance.best > 1.0)?;
            if met(&balance) || balance.best <= 1.0 {
                balance.descend()?;
                let least_w = balance.watts;
                return Ok(Feasible { targets, least_w });
            }
            if easing == 0.0 {
                reach = 1.0 / balance.best;
            }
        }
        Err(Unsolved::Infeasible)
    }

    /// A start for an interior-point method, or `None` if the least powers are the only feasible ones.
    pub fn find_inside(&mut self, feasible: &Feasible) -> Result<Option<Inside>, Unsolved> {
        let mut balance = Balance::new(self.receiver, self.work, &self.terms.limits_w, &feasible.targets)?;
        balance.improve(|balance| balance.worst < 0.5 || balance.worst * balance.worst < balance.best)?;
        let (worst, mut watts) = (balance.worst, balance.watts);
        if worst >= 1.0 - 10.0 * balance::TOLERANCE && self.receiver.is_fully_coupled() {
            return Ok(None);
        }
        let easing = (1.0 / (worst * (1.0 + LEAST_MARGIN))).min(1.0);
        let targets: Vec<f64> = feasible.targets.iter().map(|target| target * easing).collect();

        // Scaling all powers lowers no SINR by more than the same factor, so this spends at most half of the margin.
        let factor = (worst * easing).sqrt().max(0.5);
        watts.iter_mut().for_each(|watts| *watts *= factor);
        let mut quiet = 0.1;
        while quiet > 1e-60 {
            for k in (0..watts.len()).filter(|k| targets[*k] == 0.0) {
                watts[k] = quiet * self.terms.limits_w[k];
            }
            let per_watt = self.receiver.evaluate(&watts);
            if (0..watts.len()).all(|k| watts[k] * per_watt[k] * factor.sqrt() >= targets[k]) {
                return Ok(Some(Inside { targets, watts }));
            }
            quiet *= 0.1;
        }
        Err(crate::math::StopReason::Numerical.into())
    }
}
