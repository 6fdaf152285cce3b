//! Drawing a drop and solving it.

use crate::link_level::{MIN_LINK_SAMPLES, Simulation};
use crate::matrix::Vector;
use crate::problem::{Powers, Problem, Unsolved};
use crate::propagation::Propagation;
use crate::quantizer::Quantizer;
use crate::random::{DropId, Purpose};
use crate::simd::Cpu;
use crate::{Allocation, Floors, Outcome, Scenario, ScenarioError, Scheme, Simd, SimdError, StopReason, pilots};

/// Buffers that are reused from drop to drop. Keep one for each thread.
pub struct Solver {
    propagation: Propagation,
    problem: Problem,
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
        Self { propagation: Propagation::default(), problem: Problem::new(cpu) }
    }

    /// Draws drop number `drop`. Its random numbers come from `seed` and that number alone.
    pub fn draw<'a>(&'a mut self, scenario: &'a Scenario, seed: u64, drop: u64) -> Result<Network<'a>, ScenarioError> {
        scenario.validate()?;
        let drop = DropId { seed, index: drop };
        self.propagation.draw(self.problem.uplink.cpu, scenario, drop);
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
        let gains = &self.solver.propagation.gains;
        (0..gains.columns()).map(|ap| (0..gains.rows()).map(|user| gains[user][ap]).collect()).collect()
    }

    /// Each user's pilot. Greedy pilots depend on the resolution: these are for the coarsest that `bits` allows.
    pub fn pilots(&mut self) -> Vec<usize> {
        self.prepare(self.scenario.carried_bits().next().unwrap_or(match self.scenario.bits {
            crate::Bits::Fixed(bits) => Some(bits),
            _ => Some(1),
        }));
        self.pilots.clone()
    }

    /// The unit filters that go with an allocation of this drop, a row for each user. An unheard user's is zero.
    pub fn filters(&mut self, allocation: &Allocation) -> Vec<Vec<f64>> {
        self.replay(allocation);
        let uplink = &self.solver.problem.uplink;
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
        };
        let problem = &self.solver.problem;
        let sinrs = simulation.sinrs(&problem.uplink, self.drop.stream(Purpose::Symbols));
        let se: Vec<f64> = sinrs.into_iter().map(|sinr| problem.economy.se_bps_hz(libm::log1p(sinr))).collect();
        self.for_all_users(&se, |_| 0.0)
    }

    fn prepare(&mut self, bits: Option<u8>) {
        if self.prepared != Some(bits) {
            let Solver { propagation, problem } = &mut *self.solver;
            self.pilots = pilots::assign(self.scenario, &propagation.gains, self.drop, bits, &mut problem.uplink);
            problem.prepare(self.scenario, &propagation.gains, &self.pilots, bits);
            self.prepared = Some(bits);
        }
    }

    /// Brings the uplink to an allocation's filters, and returns its powers in the uplink's order.
    fn replay(&mut self, allocation: &Allocation) -> Vec<f64> {
        self.prepare(allocation.used_bits.map(|bits| bits.clamp(1, crate::MAX_BITS)));
        let uplink = &mut self.solver.problem.uplink;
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
        self.solver.problem.uplink.users.iter().zip(heard).for_each(|(user, value)| all[*user] = *value);
        all
    }

    fn solve_at(&mut self, scheme: Scheme, bits: Option<u8>) -> Result<Allocation, Unsolved> {
        self.prepare(bits);
        let (scenario, traits, problem) = (self.scenario, scheme.traits(), &mut self.solver.problem);
        if traits.keeps_floors && problem.hopeless {
            return Err(Unsolved::Infeasible);
        }
        let nobody = || Powers { watts: Vec::new(), se_bps_hz: Vec::new(), trace: Vec::new() };
        let Powers { watts, se_bps_hz, mut trace } =
            if problem.users() == 0 { nobody() } else { scheme.solve(problem)? };

        let problem = &self.solver.problem;
        let idle_w = |user| if traits.always_transmits { scenario.max_power_w.of(user) } else { 0.0 };
        let powers_w = self.for_all_users(&watts, idle_w);
        let se_bps_hz = self.for_all_users(&se_bps_hz, |_| 0.0);
        let floors_bps_hz = self.for_all_users(&problem.floors_bps_hz, |user| match &scenario.min_se {
            Floors::EqualPower => 0.0,
            Floors::Fixed(floors) => floors.of(user),
        });
        let sent_w = powers_w.iter().sum();
        let ee_mbit_per_j = problem.economy.ee_mbit_per_j(se_bps_hz.iter().sum(), sent_w);
        trace.pop();
        trace.push(ee_mbit_per_j);
        let (power_w, pilots) = (problem.economy.power_w(sent_w), self.pilots.clone());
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
