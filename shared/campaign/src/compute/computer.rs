//! Draws and solves drops on one thread, with the one rule for what goes wrong on the way.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cellfarm_radio::{Allocation, Network, Outcome, Scenario, Scheme, Solver};

use crate::campaign::Campaign;
use crate::error::CampaignError;
use crate::inputs::OpenInputs;
use crate::point::Point;
use crate::results::{Batch, Fault};

/// All that a drop's record depends on, besides its number and its scheme.
#[derive(Clone)]
#[non_exhaustive]
pub struct Recipe {
    /// The network.
    pub scenario: Scenario,
    /// The seed of all random numbers.
    pub seed: u64,
    /// The symbols on which each allocation is also simulated.
    pub link_level_samples: Option<u64>,
    /// Gains and positions that take the place of the scenario's.
    inputs: Option<OpenInputs>,
}

/// One drop under one scheme.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// Its record, as a worker would send it.
    pub batch: Batch,
    /// What the solver returned, or `None` if it did not return.
    pub outcome: Option<Outcome>,
    /// Each user's spectral efficiency in the symbol-level simulation, if that ran.
    pub link_se_bps_hz: Option<Vec<f64>>,
}

/// A solver that survives its own panics and can be stopped. Keep one for each thread.
#[derive(Default)]
pub struct Computer {
    solver: Solver,
    stop: Arc<AtomicBool>,
}

/// An upper estimate of the bytes that one [`Computer`] needs to solve a scenario by these schemes.
pub fn memory_bytes(scenario: &Scenario, schemes: &[Scheme]) -> u64 {
    schemes.iter().map(|scheme| scenario.memory_bytes_for(*scheme)).max().unwrap_or(0)
}

impl Recipe {
    /// A scenario that holds its own gains and positions, without a symbol-level simulation.
    pub fn new(scenario: Scenario, seed: u64) -> Self {
        Self { scenario, seed, link_level_samples: None, inputs: None }
    }

    /// The recipe for some drops of a point, and for no others. With a stack, it reads and holds their networks.
    pub fn of(campaign: &Campaign, point: &Point, drops: Range<u64>) -> Result<Self, CampaignError> {
        let recipe = Self::new(point.scenario.clone(), campaign.seed());
        let inputs = point.networks().map(|_| campaign.open_inputs(point, drops)).transpose()?;
        Ok(Self { link_level_samples: campaign.link_level_samples(), inputs, ..recipe })
    }

    /// Takes each drop's gains and positions from `inputs`.
    pub fn set_inputs(&mut self, inputs: OpenInputs) {
        self.inputs = Some(inputs);
    }

    fn scenario_of(&self, drop: u64) -> Cow<'_, Scenario> {
        let mut scenario = Cow::Borrowed(&self.scenario);
        if let Some(inputs) = &self.inputs {
            inputs.fill(scenario.to_mut(), drop);
        }
        scenario
    }

    fn empty_batch(&self, scheme: Scheme, first_drop: u64) -> Batch {
        Batch::for_series(first_drop, &self.scenario, scheme, self.link_level_samples.is_some())
    }

    fn solve(&self, network: &mut Network, scheme: Scheme) -> (Outcome, Option<Vec<f64>>) {
        let outcome = network.solve(scheme);
        let link_se_bps_hz = match (&outcome, self.link_level_samples) {
            (Outcome::Solved(allocation), Some(samples)) => Some(network.link_se_bps_hz(allocation, samples)),
            _ => None,
        };
        (outcome, link_se_bps_hz)
    }
}

impl Solved {
    /// The powers and figures, if the scheme chose any.
    pub fn allocation(&self) -> Option<&Allocation> {
        match &self.outcome {
            Some(Outcome::Solved(allocation)) => Some(allocation),
            _ => None,
        }
    }
}

impl Computer {
    /// One that is never stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Once `stop` is set, the drop in hand is abandoned and no other is begun.
    pub fn set_stop(&mut self, stop: Arc<AtomicBool>) {
        self.solver.set_stop(stop.clone());
        self.stop = stop;
    }

    /// Draws a drop and hands it to `visit`, whose answer must be thrown away if the stop was set meanwhile.
    ///
    /// A panic gives [`Fault::Panic`], and a scenario that cannot be drawn gives [`Fault::Other`].
    pub fn with_network<T>(
        &mut self,
        recipe: &Recipe,
        drop: u64,
        visit: impl FnOnce(&mut Network) -> T,
    ) -> Result<T, Fault> {
        let visited = catch_unwind(AssertUnwindSafe(|| {
            let scenario = recipe.scenario_of(drop);
            let mut network = self.solver.draw(&scenario, recipe.seed, drop).map_err(|_| Fault::Other)?;
            Ok(visit(&mut network))
        }));
        visited.unwrap_or_else(|_| {
            // The buffers may be half written.
            self.solver = Solver::new();
            self.solver.set_stop(self.stop.clone());
            Err(Fault::Panic)
        })
    }

    /// Solves one drop by one scheme, and keeps what its record leaves out. It is `None` only if it was stopped.
    pub fn solve(&mut self, recipe: &Recipe, scheme: Scheme, drop: u64) -> Option<Solved> {
        let mut solved = Solved { batch: recipe.empty_batch(scheme, drop), outcome: None, link_se_bps_hz: None };
        match self.with_network(recipe, drop, |network| recipe.solve(network, scheme)) {
            Ok((outcome, link_se_bps_hz)) => {
                solved.batch.push(&outcome, link_se_bps_hz.as_deref());
                (solved.outcome, solved.link_se_bps_hz) = (Some(outcome), link_se_bps_hz);
            }
            Err(fault) => solved.batch.push_failed(fault),
        }
        (!self.is_stopped()).then_some(solved)
    }

    /// A batch for each scheme, with each drop drawn once for all of them.
    ///
    /// The batches hold the same drops. They end early if `go_on`, which is asked before each drop but the first, says
    /// no, or if the stop is set.
    pub fn records(
        &mut self,
        recipe: &Recipe,
        schemes: &[Scheme],
        drops: Range<u64>,
        go_on: impl FnMut() -> bool,
    ) -> Vec<Batch> {
        self.records_by(recipe, schemes, drops, go_on, |network, scheme| recipe.solve(network, scheme))
    }

    fn records_by(
        &mut self,
        recipe: &Recipe,
        schemes: &[Scheme],
        drops: Range<u64>,
        mut go_on: impl FnMut() -> bool,
        mut solve: impl FnMut(&mut Network, Scheme) -> (Outcome, Option<Vec<f64>>),
    ) -> Vec<Batch> {
        let mut batches: Vec<_> = schemes.iter().map(|scheme| recipe.empty_batch(*scheme, drops.start)).collect();
        for drop in drops.clone() {
            if self.is_stopped() || (drop > drops.start && !go_on()) {
                break;
            }
            // A panic fails one scheme. The others go on with fresh buffers, as if it had never run.
            let mut next = 0;
            while next < schemes.len() {
                let visited = self.with_network(recipe, drop, |network| {
                    while let Some(scheme) = schemes.get(next) {
                        let (outcome, link_se_bps_hz) = solve(network, *scheme);
                        batches[next].push(&outcome, link_se_bps_hz.as_deref());
                        next += 1;
                    }
                });
                if let Err(fault) = visited {
                    batches[next].push_failed(fault);
                    next += 1;
                }
            }
            if self.is_stopped() {
                return batches.iter().map(|batch| batch.slice(drops.start..drop)).collect();
            }
        }
        batches
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Record;

    const SCHEMES: [Scheme; 2] = [Scheme::MaxEe, Scheme::EqualPower];

    fn recipe() -> Recipe {
        let mut scenario = Scenario::default();
        (scenario.aps, scenario.users) = (8, 2);
        Recipe { link_level_samples: Some(200), ..Recipe::new(scenario, 1) }
    }

    fn records(batches: &[Batch]) -> Vec<Vec<Record>> {
        batches.iter().map(|batch| batch.records().map(|(_, record)| record).collect()).collect()
    }

    /// Drops 10 to 12, with `disturb` called in place of the first scheme's second solution.
    fn disturbed(computer: &mut Computer, disturb: impl Fn()) -> Vec<Batch> {
        let (recipe, mut calls) = (recipe(), 0);
        let solve = |network: &mut Network, scheme| {
            calls += 1;
            if calls == 3 {
                disturb();
            }
            recipe.solve(network, scheme)
        };
        computer.records_by(&recipe, &SCHEMES, 10..13, || true, solve)
    }

    #[test]
    fn a_panic_fails_one_scheme_of_one_drop() {
        let mut expected = records(&Computer::new().records(&recipe(), &SCHEMES, 10..13, || true));
        expected[0][1] = Record::Failed(Fault::Panic);
        assert_eq!(records(&disturbed(&mut Computer::new(), || panic!("boom"))), expected);
    }

    #[test]
    fn the_drop_that_a_stop_interrupts_is_thrown_away() {
        let (mut computer, stop) = (Computer::new(), Arc::new(AtomicBool::new(false)));
        computer.set_stop(stop.clone());
        let batches = disturbed(&mut computer, || stop.store(true, Ordering::Relaxed));
        assert_eq!(batches, Computer::new().records(&recipe(), &SCHEMES, 10..13, || false));
        assert_eq!(batches[1].drops(), 10..11);
        assert!(computer.solve(&recipe(), Scheme::MaxEe, 0).is_none());
    }

    #[test]
    fn one_drop_has_the_record_that_it_has_in_a_range_even_if_it_cannot_be_drawn() {
        let mut invalid = recipe();
        invalid.scenario.aps = 0;
        for (recipe, status) in [(recipe(), "ok"), (invalid, "failed")] {
            let batches = Computer::new().records(&recipe, &SCHEMES, 10..13, || true);
            let solved = Computer::new().solve(&recipe, Scheme::EqualPower, 11).unwrap();
            assert_eq!(solved.batch, batches[1].slice(11..12));
            assert_eq!(records(&batches)[1][1].status(), status);
        }
    }
}
