//! Powers that serve all users in proportion to their SINR targets: the greatest such service, and the least powers
//! for a given one.
//!
//! Let r_k = target_k / SINR_k be user k's shortfall, and θ = max r. With the filters fixed, the shortfalls are
//! (G p + c) / p for a G ≥ 0. One step solves (θ − G) u = c and (θ − G) v = p. Then u ≤ p are the least powers that keep
//! every shortfall at θ, and u + δ v, with the largest δ that the limits allow, lowers θ. New filters only help, so both
//! iterations are monotone, and both are Newton's method.
//!
//! # References
//!
//! T. Noda, "Note on the computation of the maximal eigenvalue of a non-negative irreducible matrix", Numerische
//! Mathematik 17, 1971. The step here adds noise, power limits and the filters.

use super::Workspace;
use crate::math::StopReason;
use crate::math::kernels::factor::solve_dominant;
use crate::math::matrix::{Matrix, Vector};
use crate::receiver::Receiver;

const MAX_ITERATIONS: usize = 500;
/// Shortfalls that agree to this are equal. Rounding may keep them further apart, which shows as a lack of progress.
pub const TOLERANCE: f64 = 1e-12;
/// The most that rounding is believed to keep them apart.
const ROUNDING_LIMIT: f64 = 1e-8;

pub struct Balance<'a> {
    receiver: &'a mut dyn Receiver,
    work: &'a Workspace,
    limits_w: &'a [f64],
    targets: &'a [f64],
    /// Users without a target are silent.
    pub watts: Vec<f64>,
    shortfalls: Vec<f64>,
    /// The greatest shortfall, θ. At most 1 proves that the targets can be met.
    pub worst: f64,
    /// The least shortfall of a user with a target. While some user is at its limit, more than 1 proves that they cannot.
    pub best: f64,
    shares: Matrix,
    /// The least powers that keep every shortfall, over the present ones: u / p.
    least: Vector,
    /// The direction in which all shortfalls fall, over the present powers: θ v / p.
    spare: Vector,
}

impl<'a> Balance<'a> {
    /// Starts at full power.
    pub fn new(
        receiver: &'a mut dyn Receiver,
        work: &'a Workspace,
        limits_w: &'a [f64],
        targets: &'a [f64],
    ) -> Result<Self, StopReason> {
        let watts =
            limits_w.iter().zip(targets).map(|(limit, target)| if *target > 0.0 { *limit } else { 0.0 }).collect();
        let (shortfalls, shares, least, spare) = Default::default();
        let mut balance =
            Self { receiver, work, limits_w, targets, watts, shortfalls, worst: 0.0, best: 0.0, shares, least, spare };
        balance.measure()?;
        Ok(balance)
    }

    /// Lowers the worst shortfall until `enough` says so or all are equal. Some user stays at its limit.
    pub fn improve(&mut self, enough: impl Fn(&Self) -> bool) -> Result<(), StopReason> {
        let mut spread = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            if enough(self) || settled(&mut spread, self.worst / self.best - 1.0) {
                return Ok(());
            }
            self.solve(self.worst);
            let served = || (0..self.watts.len()).filter(|k| self.targets[*k] > 0.0);
            let room = |k: usize| (self.limits_w[k] / self.watts[k] - self.least[k]) / self.spare[k];
            let Some(tightest) = served().min_by(|a, b| room(*a).total_cmp(&room(*b))) else { return Ok(()) };
            let delta = room(tightest).max(0.0);
            for (k, watts) in self.watts.iter_mut().enumerate() {
                *watts = (*watts * (self.least[k] + delta * self.spare[k])).min(self.limits_w[k]);
            }
            self.watts[tightest] = self.limits_w[tightest];
            self.measure()?;
        }
        Err(StopReason::IterationLimit)
    }

    /// From powers that meet the targets, comes down to the least that do (the paper's problem PMP).
    pub fn descend(&mut self) -> Result<(), StopReason> {
        let mut spread = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            if settled(&mut spread, 1.0 / self.best - 1.0) {
                return Ok(());
            }
            self.solve(self.worst.max(1.0));
            self.watts.iter_mut().zip(self.least.iter()).for_each(|(watts, factor)| *watts *= factor.min(1.0));
            self.measure()?;
        }
        Err(StopReason::IterationLimit)
    }

    fn measure(&mut self) -> Result<(), StopReason> {
        self.work.stop().check()?;
        let per_watt = self.receiver.evaluate(&self.watts);
        (self.worst, self.best) = (0.0, f64::INFINITY);
        self.shortfalls.clear();
        for ((target, watts), per_watt) in self.targets.iter().zip(&self.watts).zip(per_watt.iter()) {
            let shortfall = if *target > 0.0 { target / (watts * per_watt) } else { 0.0 };
            self.shortfalls.push(shortfall);
            if *target > 0.0 {
                if !(shortfall > 0.0 && shortfall.is_finite()) {
                    return Err(StopReason::Numerical);
                }
                (self.worst, self.best) = (self.worst.max(shortfall), self.best.min(shortfall));
            }
        }
        Ok(())
    }

    /// Solves the two systems for a θ of `level`, with each row divided by θ p_k and each column multiplied by p_j.
    fn solve(&mut self, level: f64) {
        self.receiver.interference_shares(&mut self.shares);
        self.receiver.noise_shares(&mut self.least);
        self.spare.set(self.targets.iter().map(|target| f64::from(*target > 0.0)));
        let mut surplus = Vec::with_capacity(self.watts.len());
        for (k, shortfall) in self.shortfalls.iter().enumerate() {
            let load = shortfall / level;
            self.shares[k].iter_mut().for_each(|share| *share *= load);
            self.least[k] *= load;
            surplus.push((1.0 - load) + self.least[k]);
        }
        solve_dominant(self.work.cpu, &mut self.shares, &mut surplus, [&mut self.least, &mut self.spare]);
    }
}

/// Whether the shortfalls are as close as they will get, given how far apart they were the step before.
fn settled(before: &mut f64, spread: f64) -> bool {
    let before = std::mem::replace(before, spread);
    spread <= TOLERANCE || (spread <= ROUNDING_LIMIT && spread >= before)
}
