//! A start for Newton's method, from a fixed-point iteration that costs a fraction of one of its steps.
//!
//! With ξ = SINR / (1 + SINR), G the interference shares, R the sum rate and P the consumption, a user away from its
//! floor and its limit has ξ_j = Σ_k ξ_k G_kj + R · price · p_j / P at a maximum: what it gains equals the harm that
//! it does plus the cost of its power. Each round scales every power by a power of the ratio of the two sides.

use crate::control::problem::Problem;
use crate::control::workspace::GuessBuffers;
use crate::math::kernels::elementary::{exp_each, ln_1p_each, ln_each};

/// At first the amplifiers take this share of the fixed power, and weak users get more of it.
const AMPLIFIER_SHARE: f64 = 0.06;
/// A step in ln p is this times the logarithm of the ratio, plus `MOMENTUM` times the step before.
const RELAXATION: f64 = 2.2;
const MOMENTUM: f64 = 0.2;
const LONGEST_STEP: f64 = 2.0;
/// After a step this short, Newton's method usually needs only two of its own.
const SETTLED: f64 = 0.08;
const MAX_ROUNDS: usize = 8;
/// The iteration ignores what a floor or a limit costs the other users, so where one holds more rounds do not help.
const HELD_ROUNDS: usize = 3;

impl Problem<'_> {
    /// Positive powers below the limits, near a maximum of Σ SE / (fixed power + `price` · Σ p).
    pub fn guess(&mut self, price: f64) -> Vec<f64> {
        let mut watts: Vec<f64> = (0..self.users()).map(|k| 1.0 / self.receiver.strength(k).sqrt()).collect();
        let sent_w = (AMPLIFIER_SHARE * self.terms.accounting.fixed_w / price)
            .min(0.3 * self.terms.limits_w.iter().sum::<f64>());
        let unit_w = sent_w / watts.iter().sum::<f64>();
        watts
            .iter_mut()
            .zip(&self.terms.limits_w)
            .for_each(|(watts, limit)| *watts = (*watts * unit_w).min(0.6 * limit));
        self.work.guess.steps.reset(watts.len());
        for round in 1..=MAX_ROUNDS {
            let (change, is_held) = self.refine(price, &mut watts);
            if change < SETTLED || (is_held && round >= HELD_ROUNDS) {
                break;
            }
        }
        watts
    }

    /// One round. Returns the largest change of ln p, and whether a floor or a limit held a user back.
    fn refine(&mut self, price: f64, watts: &mut [f64]) -> (f64, bool) {
        let (cpu, GuessBuffers { sinrs, rates, benefits, harms, steps }) = (self.work.cpu, &mut self.work.guess);
        sinrs.set(self.receiver.evaluate(watts).iter().zip(&*watts).map(|(per_watt, watts)| per_watt * watts));
        rates.copy(sinrs);
        ln_1p_each(cpu, rates.lines_mut());
        benefits.set(sinrs.iter().map(|sinr| sinr / (1.0 + sinr)));
        self.receiver.weighted_shares(benefits, harms);
        let cost =
            rates.iter().sum::<f64>() * price / (self.terms.accounting.fixed_w + price * watts.iter().sum::<f64>());

        let factors = benefits;
        factors
            .iter_mut()
            .zip(harms.iter().zip(&*watts))
            .for_each(|(ratio, (harm, watts))| *ratio /= harm + cost * watts);
        ln_each(cpu, factors.lines_mut());
        for (step, ln_ratio) in steps.iter_mut().zip(factors.iter()) {
            *step = (RELAXATION * ln_ratio + MOMENTUM * *step).clamp(-LONGEST_STEP, LONGEST_STEP);
        }
        factors.copy(steps);
        exp_each(cpu, factors.lines_mut());

        let (mut change, mut is_held) = (0f64, false);
        for (k, watts) in watts.iter_mut().enumerate() {
            let needed = (1.1 * self.terms.targets[k] / sinrs[k]).min(10.0);
            let next = (*watts * factors[k].max(needed)).min(0.9 * self.terms.limits_w[k]);
            if next != *watts * factors[k] {
                (steps[k], is_held) = (0.0, true);
            }
            (*watts, change) = (next, change.max(steps[k].abs()));
        }
        (change, is_held)
    }
}
