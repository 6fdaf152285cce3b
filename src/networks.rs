//! The drops of one scenario and seed, for your own ideas.

use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;

use cellfarm_campaign::compute::{Computer, Recipe};
use cellfarm_campaign::results::Fault;
use cellfarm_campaign::{Campaign, MAX_DROPS, Point};
use cellfarm_radio::{Allocation, Deployment, InputError, Network, Outcome, Replacement, Scenario, Scheme};
use cellfarm_worker::{available_memory_bytes, available_threads};

use crate::error::Error;
use crate::monitor::{Event, Monitor};
use crate::rounds::Rounds;
use crate::workload::require_memory;

/// Some drops of one point of a campaign. They are drawn when they are used and not kept, so there may be millions.
///
/// Each call works on all cores, and gives its results to `visit` in order, with each network's index here.
///
/// ```
/// use cellfarm::{Campaign, Networks, Scheme};
///
/// let campaign = Campaign::parse("[scenario]\naps = 16\nusers = 4\nmin_se = 0", "c.toml".as_ref())?;
/// let networks = Networks::new(&campaign, 0, 0..10)?;
/// let mut leads = [0.0; 10];
/// networks.solve(Scheme::MaxEe, |at, best| leads[at] += best.allocation().unwrap().ee_mbit_per_j)?;
/// networks.evaluate(&[0.05; 10 * 4], |at, own| leads[at] -= own.allocation().unwrap().ee_mbit_per_j)?;
/// assert!(leads.iter().all(|lead| *lead > 0.0));
/// # Ok::<(), cellfarm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Networks {
    /// The seed of their random numbers. It starts as the campaign's.
    pub seed: u64,
    /// Threads to work on. By default all cores.
    pub threads: Option<NonZero<usize>>,
    /// Hears how a call is going, and stops it.
    pub monitor: Monitor,
    campaign: Campaign,
    point: Point,
    drops: Drops,
    /// Made in turn. Each has one for all the networks, or one for each.
    replacements: Vec<Arc<[Arc<Replacement>]>>,
}

#[derive(Clone, Debug)]
enum Drops {
    Consecutive(Range<u64>),
    Listed(Arc<[u64]>),
}

/// What became of one network under a scheme, or under given powers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The outcome, unless the solver panicked.
    pub outcome: Result<Outcome, Fault>,
    /// Who serves whom, with how many bits, if it was solved.
    pub deployment: Option<Deployment>,
    /// Each user's simulated spectral efficiency, if it was solved and the campaign has `link_level_samples`.
    pub link_se_bps_hz: Option<Vec<f64>>,
}

impl Answer {
    /// The powers and what they achieve, if it was solved.
    pub fn allocation(&self) -> Option<&Allocation> {
        if let Ok(Outcome::Solved(allocation)) = &self.outcome { Some(allocation) } else { None }
    }
}

impl Networks {
    /// The very drops that the campaign has at its point of that index, even if it asks for fewer.
    ///
    /// # Panics
    /// If the campaign has no such point.
    pub fn new(campaign: &Campaign, point: usize, drops: Range<u64>) -> Result<Self, Error> {
        let point = campaign.point(point);
        let available = point.networks().unwrap_or(MAX_DROPS);
        if drops.end > available {
            return Err(Error::Shape(format!("there is no drop {}, as there are only {available}", drops.end - 1)));
        }
        let (campaign, drops, monitor) = (campaign.clone(), Drops::Consecutive(drops), Monitor::default());
        Ok(Self { seed: campaign.seed(), threads: None, monitor, campaign, point, drops, replacements: Vec::new() })
    }

    /// Their parameters. For a stack, its `gains` only have the right shape.
    pub fn scenario(&self) -> &Scenario {
        &self.point.scenario
    }

    pub(crate) fn origin(&self) -> (&Campaign, &Point) {
        (&self.campaign, &self.point)
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        match &self.drops {
            Drops::Consecutive(drops) => drops.end.saturating_sub(drops.start) as usize,
            Drops::Listed(drops) => drops.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number in the campaign of the drop at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`Self::len`].
    pub fn drop_at(&self, index: usize) -> u64 {
        assert!(index < self.len(), "no network {index}");
        match &self.drops {
            Drops::Consecutive(drops) => drops.start + index as u64,
            Drops::Listed(drops) => drops[index],
        }
    }

    /// Those at these indices, in this order.
    ///
    /// # Panics
    /// If an index is not below [`Self::len`].
    #[must_use]
    pub fn select(&self, indices: &[usize]) -> Self {
        let pick = |all: &Arc<[Arc<Replacement>]>| match all.len() {
            1 => all.clone(),
            _ => indices.iter().map(|index| all[*index].clone()).collect(),
        };
        let drops = Drops::Listed(indices.iter().map(|index| self.drop_at(*index)).collect());
        Self { drops, replacements: self.replacements.iter().map(pick).collect(), ..self.clone() }
    }

    /// The same networks with your own pilots, clusters or bits: one replacement for all, or one for each. They keep
    /// their floors. A replacement that does not fit its network is refused when that is used.
    pub fn replace(&self, replacements: Vec<Replacement>) -> Result<Self, Error> {
        if ![1, self.len()].contains(&replacements.len()) {
            let (given, networks) = (replacements.len(), self.len());
            return Err(Error::Shape(format!("there are {given} replacements for {networks} networks")));
        }
        let mut replaced = self.clone();
        replaced.replacements.push(replacements.into_iter().map(Arc::new).collect());
        Ok(replaced)
    }

    /// Solves each by a scheme, which need not be one of the campaign's.
    pub fn solve(&self, scheme: Scheme, visit: impl FnMut(usize, Answer)) -> Result<(), Error> {
        self.scenario().supports(scheme, self.campaign.link_level_samples().is_some())?;
        self.answer(scheme, |_, network| Ok(network.solve(scheme)), visit)
    }

    /// Gives each your own powers, a row of watts for each network, with the best filters.
    pub fn evaluate(&self, powers_w: &[f64], visit: impl FnMut(usize, Answer)) -> Result<(), Error> {
        let row = self.rows_of(powers_w)?;
        self.answer(Scheme::FullPower, |index, network| network.evaluate(row(index)), visit)
    }

    /// The derivative of each user's spectral efficiency by each user's power, at your own powers. Each network has a
    /// row for each user's efficiency.
    pub fn jacobian(&self, powers_w: &[f64], visit: impl FnMut(usize, Result<Vec<f64>, Fault>)) -> Result<(), Error> {
        let row = self.rows_of(powers_w)?;
        self.map(|index, network| network.jacobian(row(index)), visit)
    }

    /// Draws each, and calls `work` with its index on any thread. If that panics, `visit` gets the fault.
    pub fn map<T: Send>(
        &self,
        work: impl Fn(usize, &mut Network) -> Result<T, InputError> + Sync,
        visit: impl FnMut(usize, Result<T, Fault>),
    ) -> Result<(), Error> {
        self.map_like(Scheme::FullPower, None, work, visit)
    }

    /// `like` is a scheme that takes about as long as `find`.
    fn answer(
        &self,
        like: Scheme,
        find: impl Fn(usize, &mut Network) -> Result<Outcome, InputError> + Sync,
        mut visit: impl FnMut(usize, Answer),
    ) -> Result<(), Error> {
        let samples = self.campaign.link_level_samples();
        let work = |index, network: &mut Network| {
            let outcome = find(index, network)?;
            let solved = if let Outcome::Solved(allocation) = &outcome { Some(allocation) } else { None };
            let deployment = solved.map(|allocation| network.deployment_of(allocation));
            let link_se_bps_hz =
                solved.zip(samples).map(|(allocation, count)| network.link_se_bps_hz(allocation, count));
            Ok(Answer { outcome: Ok(outcome), deployment, link_se_bps_hz })
        };
        self.map_like(like, samples, work, |index, answer| {
            visit(
                index,
                answer.unwrap_or_else(|fault| Answer { outcome: Err(fault), deployment: None, link_se_bps_hz: None }),
            );
        })
    }

    /// `work` takes about the time and memory of the scheme `like`, with so many simulated symbols.
    fn map_like<T: Send>(
        &self,
        like: Scheme,
        samples: Option<u64>,
        work: impl Fn(usize, &mut Network) -> Result<T, InputError> + Sync,
        mut visit: impl FnMut(usize, Result<T, Fault>),
    ) -> Result<(), Error> {
        let draw = |computer: &mut Computer, recipe: &Recipe, drop, index: &usize| {
            computer.with_network(recipe, drop, |network| {
                for all in &self.replacements {
                    network.replace(Replacement::clone(&all[if all.len() == 1 { 0 } else { *index }]))?;
                }
                work(*index, network)
            })
        };
        let (total, cost_s) = (self.len() as u64, self.scenario().cost_s(like, samples));
        // About ten times a second of work, so that a slow listener costs nothing.
        let interval = ((0.1 / cost_s) as usize).max(1);
        let hand_over = |_: &Point, drop, index: usize, output: Result<Result<T, InputError>, Fault>| {
            match output {
                Ok(refused_or_done) => {
                    visit(index, Ok(refused_or_done.map_err(|source| Error::Input { drop, source })?))
                }
                Err(fault) => visit(index, Err(fault)),
            }
            if (index + 1).is_multiple_of(interval) || index + 1 == self.len() {
                self.monitor.tell(Event::Progress { done: index as u64 + 1, total });
            }
            Ok(())
        };
        let fitting = require_memory(&self.campaign, &self.point, &[like], available_memory_bytes())?;
        let threads = self.threads.map_or_else(available_threads, NonZero::get).min(fitting);
        let mut rounds = Rounds::new(&self.campaign, threads, &self.monitor, draw, hand_over);
        rounds.seed = self.seed;
        (0..self.len()).try_for_each(|index| rounds.add(&self.point, self.drop_at(index), index, cost_s))?;
        rounds.finish()
    }

    fn rows_of<'a>(&self, powers_w: &'a [f64]) -> Result<impl Fn(usize) -> &'a [f64] + Sync + use<'a>, Error> {
        let (given, networks, users) = (powers_w.len(), self.len(), self.scenario().users);
        if networks.checked_mul(users) != Some(given) {
            return Err(Error::Shape(format!("there are {given} powers for {networks} networks of {users} users")));
        }
        Ok(move |index: usize| &powers_w[index * users..][..users])
    }
}
