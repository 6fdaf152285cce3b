//! What a user's SINR is worth in watts, at the prices of a design's power problem.
//!
//! At the best powers, with P the consumption, R the sum of ln(1 + SINR) and z the floors' multipliers, a small change
//! of the network raises ln EE by 1/P times the change of
//!
//! ```text
//! Σ_k (P/R) ln(1 + SINR_k) + P z_k ln SINR_k − the consumption.
//! ```
//!
//! Switching an access point is no small change for the users near it: one that loses it must send more, and can, as it
//! no longer drowns the others there. So each user is also let scale its power, at the cost of its amplifier and of the
//! harm that it does.

use crate::math::kernels::elementary::ln;
use crate::math::matrix::Line;
use crate::math::simd::{Lanes, kernel};

/// However many links a user loses, it is taken to keep this share of its SINR.
pub const LEAST_KEPT: f64 = 1e-9;
/// Nor is its power taken to cost less than this share of what it does now.
const LEAST_COST: f64 = 0.05;

/// One user's prices. They are all zero if nobody serves it.
#[derive(Clone, Copy, Default)]
pub struct Prices {
    /// The watts that one more nat is worth: P/R.
    pub rate_w: f64,
    /// The watts that one more unit of ln SINR is worth for its floor: P z.
    pub floor_w: f64,
    /// Its SINR, and the least that it must have.
    pub sinr: f64,
    pub target: f64,
    /// What one more unit of ln p costs, and the most that its power can be multiplied by.
    pub cost_w: f64,
    pub headroom: f64,
}

impl Prices {
    /// The watts that one more unit of SINR is worth where the user has this much, at its present power.
    #[inline]
    pub fn unit_w(&self, sinr: f64) -> f64 {
        if sinr <= 0.0 {
            return 0.0;
        }
        // Under its floor, a user must make up for the loss with power.
        let shortfall = (self.target - sinr).max(0.0);
        (self.rate_w * sinr * sinr + (1.0 + sinr) * (self.floor_w * sinr + self.cost_w * shortfall))
            / ((1.0 + sinr) * sinr * sinr)
    }

    /// What the user is worth with this SINR and this cost of its power, once it has adapted that power.
    #[inline(always)]
    fn worth_w<V: Lanes>(&self, sinr: V, cost_w: V) -> V {
        let (sinr, cost_w) =
            (sinr.max(sinr.all(LEAST_KEPT * self.sinr)), cost_w.max(sinr.all(LEAST_COST * self.cost_w)));
        let (one, rate_w, floor_w) = (sinr.all(1.0), sinr.all(self.rate_w), sinr.all(self.floor_w));
        let wanted = sinr.mul_add(rate_w + floor_w, floor_w) / (cost_w * (sinr + one));
        let factor = wanted.min(one.all(self.headroom));
        if self.target == 0.0 {
            return rate_w * ln(sinr.mul_add(factor, one)) - cost_w * (factor - one);
        }
        // Past its limit the others must make room, which is taken to cost the same.
        let factor = factor.max(one.all(self.target) / sinr);
        let reached = sinr * factor;
        rate_w * ln(reached + one) + floor_w * ln(reached) - cost_w * (factor - one)
    }
}

kernel! {
    /// Writes what one user gains if each access point is switched. `now` is the user's SINR
    /// and the cost of its power, and `changes` are theirs for each access point.
    pub fn write_gains<V>(cpu, gains_w: &mut [Line], prices: &Prices, now: [f64; 2], changes: [&[Line]; 2]) {
        let (sinr, cost_w) = (V::splat(cpu, now[0]), V::splat(cpu, now[1]));
        let before_w = prices.worth_w(sinr, cost_w);
        for ((gain, more_sinr), more_cost) in gains_w.iter_mut().zip(changes[0]).zip(changes[1]) {
            let after_w = prices.worth_w(sinr + V::load(cpu, more_sinr), cost_w + V::load(cpu, more_cost));
            *gain = (after_w - before_w).line();
        }
    }
}
