//! Drawing a drop and solving it.

mod inspect;
mod own;
mod setup;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use self::own::{InputError, Replacement};
use self::setup::Setup;
use crate::channel::Channel;
use crate::channel::random::DropId;
use crate::control::Workspace;
use crate::control::problem::{Powers, Problem, Unsolved};
use crate::control::terms::{Accounting, Promise, Terms};
use crate::math::simd::{Cpu, Simd, SimdError};
use crate::math::{Stop, StopReason};
use crate::outcome::{Allocation, Outcome};
use crate::receiver::Receivers;
use crate::receiver::deployment::Deployment;
use crate::scenario::{Scenario, ScenarioError};
use crate::schemes::{Scheme, design};

/// Buffers that are reused from drop to drop. Keep one for each thread.
pub struct Solver {
    channel: Channel,
    receivers: Receivers,
    promise: Promise,
    terms: Terms,
    work: Workspace,
}

/// One drawn drop, to be solved by any number of schemes.
pub struct Network<'a> {
    solver: &'a mut Solver,
    scenario: &'a Scenario,
    drop: DropId,
    replacement: Replacement,
    /// What the solver's receiver and terms are set up for.
    setup: Option<Setup>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver on the path of [`Simd::detect`], or on the fastest if that fails.
    pub fn new() -> Self {
        Self::on(Cpu::detect())
    }

    /// A solver on the given path.
    pub fn with_simd(path: Simd) -> Result<Self, SimdError> {
        Cpu::new(path).map(Self::on).ok_or(SimdError::Unavailable(path))
    }

    fn on(cpu: Cpu) -> Self {
        let (channel, promise, terms) = Default::default();
        Self { channel, receivers: Receivers::new(cpu), promise, terms, work: Workspace::new(cpu) }
    }

    /// Once `stop` is true, long computations end early. Whatever they then return must be thrown away, and the drop
    /// drawn again if it is still wanted.
    pub fn set_stop(&mut self, stop: Arc<AtomicBool>) {
        self.work.interior.stop = Stop::new(stop);
        self.receivers.general.stop = self.work.stop().clone();
    }

    /// Draws drop number `drop`. Its random numbers come from `seed` and that number alone.
    pub fn draw<'a>(&'a mut self, scenario: &'a Scenario, seed: u64, drop: u64) -> Result<Network<'a>, ScenarioError> {
        scenario.validate()?;
        let drop = DropId { seed, index: drop };
        self.channel.draw(self.work.cpu, scenario, drop);
        Ok(Network { solver: self, scenario, drop, replacement: Replacement::default(), setup: None })
    }
}

impl Network<'_> {
    /// Solves the drop by one scheme. The result does not depend on what was solved before.
    ///
    /// Under [`Bits::Best`](crate::Bits::Best) it is the feasible resolution with the highest energy efficiency, and
    /// ties go to fewer bits. A scheme that the scenario does not [support](Scenario::supports) fails.
    pub fn solve(&mut self, scheme: Scheme) -> Outcome {
        if self.scenario.supports(scheme, false).is_err() {
            return Outcome::Failed(StopReason::Undefined);
        }
        self.best_of_resolutions(|network, setup| network.solve_as_set_up(scheme, setup))
    }

    fn best_of_resolutions(
        &mut self,
        solve: impl Fn(&mut Self, &mut Setup) -> Result<Allocation, Unsolved>,
    ) -> Outcome {
        let mut outcome = Outcome::OverCapacity;
        for bits in self.resolutions() {
            let Some(solved) = self.with_setup(bits, |network, setup| setup.fits.then(|| solve(network, setup))) else {
                continue;
            };
            match (solved, &outcome) {
                (Err(Unsolved::Failed(reason)), _) => return Outcome::Failed(reason),
                (Ok(new), Outcome::Solved(best)) if new.ee_mbit_per_j <= best.ee_mbit_per_j => {}
                (Ok(new), _) => outcome = Outcome::Solved(new),
                (Err(Unsolved::Infeasible), Outcome::Solved(_)) => {}
                (Err(Unsolved::Infeasible), _) => outcome = Outcome::Infeasible,
            }
        }
        outcome
    }

    fn solve_as_set_up(&mut self, scheme: Scheme, setup: &mut Setup) -> Result<Allocation, Unsolved> {
        let (scenario, traits) = (self.scenario, scheme.traits());
        if traits.keeps_floors && self.solver.terms.has_unserved_floor {
            return Err(Unsolved::Infeasible);
        }
        let unserved_w = |user| if traits.always_transmits { scenario.max_power_w.of(user) } else { 0.0 };
        let own = self.allocate(scheme, setup, &unserved_w, |problem| scheme.solve(problem))?;
        let Some(freedom) = traits.design.filter(|_| own.sum_se_bps_hz() > 0.0) else { return Ok(own) };

        setup.is_disturbed = true;
        let Solver { channel, receivers, promise, work, .. } = &mut *self.solver;
        let site = setup.site(scenario, channel, self.drop);
        let tools = (receivers.as_general(&site), &*promise, work);
        let Some((deployment, powers)) =
            design::improve(freedom, &site, tools, own.powers_w.clone(), own.ee_mbit_per_j)
        else {
            return Ok(own);
        };
        let designed = self.complete(scheme, setup, deployment, powers, &unserved_w)?;
        Ok(if designed.ee_mbit_per_j > own.ee_mbit_per_j { designed } else { own })
    }

    /// Lets `choose` set the powers of the users that are served.
    fn allocate(
        &mut self,
        scheme: Scheme,
        setup: &Setup,
        unserved_w: &dyn Fn(usize) -> f64,
        choose: impl FnOnce(&mut Problem) -> Result<Powers, Unsolved>,
    ) -> Result<Allocation, Unsolved> {
        let Solver { receivers, terms, work, .. } = &mut *self.solver;
        let problem = &mut Problem { receiver: receivers.active(), terms, work };
        problem.receiver.set_unserved_powers(unserved_w);
        let powers = if problem.users() == 0 { Powers::default() } else { choose(problem)? };
        self.complete(scheme, setup, setup.deployment.clone(), powers, unserved_w)
    }

    /// Puts the receiver's users back among all, adds up the figures, and checks them.
    fn complete(
        &mut self,
        scheme: Scheme,
        setup: &Setup,
        deployment: Deployment,
        Powers { watts, se_bps_hz: served_bps_hz, mut trace, start_ee_mbit_per_j }: Powers,
        unserved_w: &dyn Fn(usize) -> f64,
    ) -> Result<Allocation, Unsolved> {
        let (scenario, usage) = (self.scenario, deployment.usage(self.scenario));
        let mut powers_w: Vec<f64> = (0..scenario.users).map(unserved_w).collect();
        let mut se_bps_hz = vec![0.0; scenario.users];
        for (k, user) in self.solver.receivers.active().users().iter().enumerate() {
            (powers_w[*user], se_bps_hz[*user]) = (watts[k], served_bps_hz[k]);
        }
        let (accounting, sent_w) = (Accounting::new(scenario, usage.fixed_power.total_w()), powers_w.iter().sum());
        let ee_mbit_per_j = accounting.ee_mbit_per_j(se_bps_hz.iter().sum(), sent_w);
        trace.pop();
        trace.push(ee_mbit_per_j);
        let allocation = Allocation {
            scheme,
            ee_mbit_per_j,
            power_w: accounting.power_w(sent_w),
            used_bits: setup.bits,
            pilots: setup.pilots.clone(),
            powers_w,
            se_bps_hz,
            floors_bps_hz: self.solver.promise.floors_bps_hz.clone(),
            trace,
            start_ee_mbit_per_j,
            awake_aps: usage.awake_aps,
            used_backhaul_mbps: usage.backhaul_mbps,
            fixed_power: usage.fixed_power,
            deployment,
        };
        let sound = ee_mbit_per_j.is_finite() && allocation.se_bps_hz.iter().all(|se| *se >= 0.0);
        if !sound || (scheme.traits().keeps_floors && allocation.users_under_floor() > 0) {
            return Err(StopReason::Numerical.into());
        }
        Ok(allocation)
    }
}
