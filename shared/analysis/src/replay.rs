//! Solves a few drops again, for what the store does not hold.
//!
//! How many is decided by the estimate of their cost and never by a clock, so a report is the same on every machine.

use cellfarm_campaign::{Campaign, Point};
use cellfarm_radio::{Allocation, Floors, Network, Outcome, PerUser, Scheme, Solver};

/// A drop that needs more memory is not solved again.
const MOST_BYTES: u64 = 2 << 30;

/// The drops of one point.
pub struct Replay<'a> {
    campaign: &'a Campaign,
    pub point: Point,
    has_floors: bool,
}

impl<'a> Replay<'a> {
    pub fn new(campaign: &'a Campaign, point: Point) -> Self {
        Self { campaign, point, has_floors: true }
    }

    /// The same drops with `min_se = 0`.
    pub fn without_floors(self) -> Self {
        Self { has_floors: false, ..self }
    }

    /// The estimated seconds for one drop, which are infinite if it would not fit in memory.
    pub fn cost_s(&self, scheme: Scheme, link_samples: Option<u64>) -> f64 {
        let scenario = &self.point.scenario;
        if scenario.memory_bytes_for(scheme) > MOST_BYTES {
            f64::INFINITY
        } else {
            scenario.cost_s(scheme, link_samples)
        }
    }

    /// What `look` makes of each drop in turn. It is `None` also for a drop whose gains cannot be read.
    pub fn each<T>(
        &self,
        drops: &[u64],
        mut look: impl FnMut(&mut Network) -> Option<T>,
    ) -> impl Iterator<Item = Option<T>> {
        let mut solver = Solver::new();
        drops.iter().map(move |drop| {
            let mut scenario = self.campaign.scenario_at(&self.point, *drop).ok()?;
            if !self.has_floors {
                scenario.min_se = Floors::Fixed(PerUser::All(0.0));
            }
            look(&mut solver.draw(&scenario, self.campaign.seed(), *drop).ok()?)
        })
    }

    /// The energy efficiency of each drop, or NaN if it is not solved.
    pub fn ee_mbit_per_j(&self, scheme: Scheme, drops: &[u64]) -> Vec<f64> {
        let each = self.each(drops, |network| solved(network, scheme));
        each.map(|allocation| allocation.map_or(f64::NAN, |allocation| allocation.ee_mbit_per_j)).collect()
    }
}

pub fn solved(network: &mut Network, scheme: Scheme) -> Option<Allocation> {
    if let Outcome::Solved(allocation) = network.solve(scheme) { Some(allocation) } else { None }
}

/// The first of `drops`, at most `most`, that fit the budget at `cost_s` each.
pub fn affordable(drops: &[u64], most: usize, cost_s: f64, budget_s: f64) -> &[u64] {
    &drops[..drops.len().min(most).min((budget_s / cost_s) as usize)]
}
