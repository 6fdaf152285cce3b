//! Drawing a drop and solving it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::channel::Channel;
use crate::channel::random::{DropId, Purpose};
use crate::control::Workspace;
use crate::control::problem::{Powers, Problem, Unsolved};
use crate::control::terms::{Promise, Terms};
use crate::math::matrix::Vector;
use crate::math::simd::{Cpu, Simd, SimdError};
use crate::math::{Stop, StopReason};
use crate::outcome::{Allocation, Outcome};
use crate::pilots;
use crate::receiver::Receiver;
use crate::receiver::quantizer::Quantizer;
use crate::receiver::symbols::MIN_LINK_SAMPLES;
use crate::receiver::symbols::uplink::Simulation;
use crate::receiver::uplink::Uplink;
use crate::scenario::{Floors, Scenario, ScenarioError};
use crate::schemes::Scheme;

/// Buffers that are reused from drop to drop. Keep one for each thread.
pub struct Solver {
    channel: Channel,
    uplink: Uplink,
    promise: Promise,
    terms: Terms,
    work: Workspace,
}

/// One drawn drop, to be solved by any number of schemes.
pub struct Network<'a> {
    solver: &'a mut Solver,
    scenario: &'a Scenario,
    drop: DropId,
    /// The resolution that the solver's problem and `pilots` are set up for.
    prepared: Option<Option<u8>>,
    pilots: Vec<usize>,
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
        Self { channel, uplink: Uplink::new(cpu), promise, terms, work: Workspace::new(cpu) }
    }

    /// Once `stop` is true, long computations end early. Whatever they then return must be thrown away.
    pub fn set_stop(&mut self, stop: Arc<AtomicBool>) {
        self.work.interior.stop = Stop::new(stop);
    }

    /// Draws drop number `drop`. Its random numbers come from `seed` and that number alone.
    pub fn draw<'a>(&'a mut self, scenario: &'a Scenario, seed: u64, drop: u64) -> Result<Network<'a>, ScenarioError> {
        scenario.validate()?;
        let drop = DropId { seed, index: drop };
        self.channel.draw(self.work.cpu, scenario, drop);
        Ok(Network { solver: self, scenario, drop, prepared: None, pilots: Vec::new() })
    }
}

impl Network<'_> {
    /// Solves the drop by one scheme. The result does not depend on what was solved before.
    ///
    /// Under [`Bits::Best`](crate::Bits::Best) it is the feasible resolution with the highest energy efficiency, and
    /// ties go to fewer bits.
    pub fn solve(&mut self, scheme: Scheme) -> Outcome {
        let mut outcome = Outcome::OverCapacity;
        for bits in self.scenario.carried_bits() {
            match (self.solve_at(scheme, bits), &outcome) {
                (Err(Unsolved::Failed(reason)), _) => return Outcome::Failed(reason),
                (Ok(new), Outcome::Solved(best)) if new.ee_mbit_per_j <= best.ee_mbit_per_j => {}
                (Ok(new), _) => outcome = Outcome::Solved(new),
                (Err(Unsolved::Infeasible), Outcome::Solved(_)) => {}
                (Err(Unsolved::Infeasible), _) => outcome = Outcome::Infeasible,
            }
        }
        outcome
    }

    /// Linear gains, a row for each access point.
    pub fn gains(&self) -> Vec<Vec<f64>> {
        let gains = &self.solver.channel.gains;
        (0..gains.columns()).map(|ap| (0..gains.rows()).map(|user| gains[user][ap]).collect()).collect()
    }

    /// Each user's pilot. Greedy pilots depend on the resolution: these are for the coarsest that `bits` allows.
    pub fn pilots(&mut self) -> Vec<usize> {
        self.prepare(self.scenario.carried_bits().next().unwrap_or(match self.scenario.bits {
            crate::scenario::Bits::Fixed(bits) => Some(bits),
            _ => Some(1),
        }));
        self.pilots.clone()
    }

    /// The unit filters that go with an allocation of this drop, a row for each user. An unheard user's is zero.
    pub fn filters(&mut self, allocation: &Allocation) -> Vec<Vec<f64>> {
        self.replay(allocation);
        let uplink = &self.solver.uplink;
        let mut filters = vec![vec![0.0; self.scenario.aps]; self.scenario.users];
        let mut qualities = Vector::default();
        for (k, user) in uplink.users.iter().enumerate() {
            uplink.qualities(k, &mut qualities);
            let filter = &mut filters[*user];
            for (weight, (scaled, quality)) in filter.iter_mut().zip(uplink.filter(k).iter().zip(qualities.iter())) {
                *weight = if *quality > 0.0 { scaled / quality } else { 0.0 };
            }
            let norm = filter.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
            filter.iter_mut().for_each(|weight| *weight /= norm);
        }
        filters
    }

    /// Each user's SE under an allocation of this drop, as measured on `samples` simulated symbols, or on
    /// [`MIN_LINK_SAMPLES`] if that is more. Every allocation of a drop sees the same fading, noise and symbols.
    pub fn link_se_bps_hz(&mut self, allocation: &Allocation, samples: u64) -> Vec<f64> {
        let watts = self.replay(allocation);
        let simulation = Simulation {
            watts: &watts,
            pilot_energy: self.scenario.pilot_length as f64 * self.scenario.pilot_power_w,
            quantizer: self.prepared.flatten().map(Quantizer::new),
            samples: samples.max(MIN_LINK_SAMPLES),
            stop: self.solver.work.stop(),
        };
        let Solver { uplink, terms, .. } = &*self.solver;
        let sinrs = simulation.sinrs(uplink, self.drop.stream(Purpose::Symbols));
        let se: Vec<f64> = sinrs.into_iter().map(|sinr| terms.accounting.se_bps_hz(libm::log1p(sinr))).collect();
        self.for_all_users(&se, |_| 0.0)
    }

    fn prepare(&mut self, bits: Option<u8>) {
        if self.prepared == Some(bits) {
            return;
        }
        let (scenario, Solver { channel, uplink, promise, terms, work }) = (self.scenario, &mut *self.solver);
        self.pilots = pilots::assign(scenario, &channel.gains, self.drop, bits, uplink);
        uplink.prepare(scenario, &channel.gains, &self.pilots, bits);
        terms.set_limits(scenario, &uplink.users, scenario.fixed_power(bits).total_w());
        match &scenario.min_se {
            Floors::Fixed(floors) => promise.set_fixed(scenario, floors),
            Floors::EqualPower => {
                let equal = Problem { receiver: uplink, terms, work }.with_equal_filters(terms.limits_w.clone());
                promise.set_reached(scenario.users, &uplink.users, &equal.se_bps_hz, &work.sinrs);
            }
        }
        terms.set_floors(promise, &uplink.users);
        self.prepared = Some(bits);
    }

    /// Brings the uplink to an allocation's filters, and returns its powers in the uplink's order.
    fn replay(&mut self, allocation: &Allocation) -> Vec<f64> {
        self.prepare(allocation.used_bits.map(|bits| bits.clamp(1, crate::scenario::MAX_BITS)));
        let uplink = &mut self.solver.uplink;
        let watts: Vec<f64> =
            uplink.users.iter().map(|user| allocation.powers_w.get(*user).map_or(0.0, |p| *p)).collect();
        if allocation.scheme.traits().equal_filters {
            uplink.evaluate_equal_filters(&watts);
        } else {
            uplink.evaluate(&watts);
        }
        watts
    }

    /// Puts the uplink's users back in the scenario's order, among those that nobody hears.
    fn for_all_users(&self, heard: &[f64], unheard: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut all: Vec<f64> = (0..self.scenario.users).map(unheard).collect();
        self.solver.uplink.users.iter().zip(heard).for_each(|(user, value)| all[*user] = *value);
        all
    }

    fn solve_at(&mut self, scheme: Scheme, bits: Option<u8>) -> Result<Allocation, Unsolved> {
        self.prepare(bits);
        let (scenario, traits, Solver { uplink, terms, work, .. }) =
            (self.scenario, scheme.traits(), &mut *self.solver);
        if traits.keeps_floors && terms.has_unserved_floor {
            return Err(Unsolved::Infeasible);
        }
        let (accounting, problem) = (terms.accounting, &mut Problem { receiver: uplink, terms, work });
        let Powers { watts, se_bps_hz, mut trace } =
            if problem.users() == 0 { Powers::default() } else { scheme.solve(problem)? };

        let idle_w = |user| if traits.always_transmits { scenario.max_power_w.of(user) } else { 0.0 };
        let powers_w = self.for_all_users(&watts, idle_w);
        let se_bps_hz = self.for_all_users(&se_bps_hz, |_| 0.0);
        let floors_bps_hz = self.solver.promise.floors_bps_hz.clone();
        let sent_w = powers_w.iter().sum();
        let ee_mbit_per_j = accounting.ee_mbit_per_j(se_bps_hz.iter().sum(), sent_w);
        trace.pop();
        trace.push(ee_mbit_per_j);
        let (power_w, pilots) = (accounting.power_w(sent_w), self.pilots.clone());
        let allocation = Allocation {
            scheme,
            ee_mbit_per_j,
            power_w,
            used_bits: bits,
            pilots,
            powers_w,
            se_bps_hz,
            floors_bps_hz,
            trace,
        };

        let sound = ee_mbit_per_j.is_finite() && allocation.se_bps_hz.iter().all(|se| *se >= 0.0);
        if !sound || (traits.keeps_floors && allocation.users_under_floor() > 0) {
            return Err(StopReason::Numerical.into());
        }
        Ok(allocation)
    }
}
