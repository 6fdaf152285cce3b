//! Trying the market's proposals, and keeping those that pay.

use super::Freedom;
use super::market::{Market, Move, Prices};
use crate::control::Workspace;
use crate::control::problem::{Powers, Problem};
use crate::control::rounds::Goal;
use crate::control::terms::{FLOOR_TOLERANCE_BPS_HZ, Promise, Terms};
use crate::receiver::deployment::{Deployment, Link};
use crate::receiver::general::General;
use crate::receiver::{Receiver, Site};

/// A change must raise the energy efficiency by this share, which is more than the solver's own tolerance.
const LEAST_RISE: f64 = 1e-6;
/// The first proposals change up to one in so many of the access points that are awake.
const FIRST_DIVISOR: usize = 3;
/// Single changes may fail in a row until they have cost about as much as one solve with so many links, but within these
/// counts. So a small network is searched more thoroughly, at a like cost.
const PATIENCE_LINKS: usize = 10_000;
const PATIENCE: std::ops::RangeInclusive<usize> = 5..=60;

/// A network with its best powers.
#[derive(Clone)]
pub struct Design {
    /// A row for each access point.
    pub links: Vec<Link>,
    /// Those of the served users, and the watts of all users.
    pub powers: Powers,
    pub all_w: Vec<f64>,
    pub ee_mbit_per_j: f64,
}

pub struct Search<'a> {
    freedom: Freedom,
    site: &'a Site<'a>,
    pub receiver: &'a mut General,
    promise: &'a Promise,
    work: &'a mut Workspace,
    terms: Terms,
    market: Market<'a>,
    /// The designs that were kept, each better than the one before. The market has the prices of the last.
    steps: Vec<Design>,
}

impl<'a> Search<'a> {
    pub fn new(
        freedom: Freedom,
        site: &'a Site,
        receiver: &'a mut General,
        promise: &'a Promise,
        work: &'a mut Workspace,
    ) -> Self {
        let market = Market::new(work.cpu, freedom, site);
        Self { freedom, site, receiver, promise, work, terms: Terms::default(), market, steps: Vec::new() }
    }

    /// Improves a design with the combiners held, and returns the better ones that it passed through.
    pub fn run(&mut self, links: Vec<Link>, start_w: &[f64]) -> Vec<Design> {
        let Some(first) = self.solve(links, start_w, false) else { return Vec::new() };
        self.keep(first);
        self.trade_bits();
        let patience = (PATIENCE_LINKS / self.market.links().len()).clamp(*PATIENCE.start(), *PATIENCE.end());
        let mut most = self.market.awake_aps().div_ceil(FIRST_DIVISOR);
        while !self.work.stop().is_asked() {
            let made = self.market.make_moves(most);
            if made > 1 && self.try_proposal() {
                most = most.min(self.market.awake_aps().div_ceil(FIRST_DIVISOR));
            } else if made > 3 {
                most = made / 2;
                self.market.reopen();
                continue;
            } else {
                self.market.reopen();
                let moves: Vec<Move> = self.market.best_moves(patience);
                if !moves.into_iter().any(|change| self.try_move(change)) {
                    break;
                }
                most = most.min(3);
            }
            self.trade_bits();
        }
        std::mem::take(&mut self.steps).split_off(1)
    }

    /// The design with the combiners adapted to its powers, if it still meets the floors.
    pub fn confirm(&mut self, design: &Design) -> Option<Design> {
        if self.receiver.is_sampled() {
            self.solve(design.links.clone(), &design.all_w, true)
        } else {
            Some(design.clone())
        }
    }

    /// Lets the access points that are awake buy and sell bits: all of them, or if that fails half of them in turn.
    fn trade_bits(&mut self) {
        if self.freedom == Freedom::Sleep {
            return;
        }
        for (first, stride) in [(0, 1), (0, 2), (1, 2)] {
            let gain_w = self.market.trade_bits(first, stride);
            let is_worth_trying = gain_w > 10.0 * LEAST_RISE * self.terms.accounting.fixed_w;
            if is_worth_trying && self.try_proposal() && stride == 1 {
                return;
            }
            self.market.reopen();
            if !is_worth_trying && stride == 1 {
                return;
            }
        }
    }

    fn try_move(&mut self, change: Move) -> bool {
        self.market.make(change);
        let is_kept = self.try_proposal();
        self.market.reopen();
        is_kept
    }

    fn try_proposal(&mut self) -> bool {
        if self.freedom == Freedom::Bits {
            self.market.make_up_for_losses();
        }
        let Some(last) = self.steps.last() else { return false };
        let (start_w, to_beat) = (last.all_w.clone(), last.ee_mbit_per_j * (1.0 + LEAST_RISE));
        let design = self.solve(self.market.links().to_vec(), &start_w, false);
        design.filter(|design| design.ee_mbit_per_j > to_beat).map(|design| self.keep(design)).is_some()
    }

    /// Takes the design that was solved last as the one to improve.
    fn keep(&mut self, design: Design) {
        let (users, accounting) = (self.site.scenario.users, self.terms.accounting);
        let power_w = accounting.power_w(design.powers.sent_w());
        let rate_w = power_w * accounting.se_bps_hz(1.0) / design.powers.sum_se_bps_hz().max(f64::MIN_POSITIVE);
        let mut prices = Prices { rate_w, floors_w: vec![0.0; users], sinrs: vec![0.0; users] };
        let per_watt = self.receiver.evaluate(&design.powers.watts).to_vec();
        for (k, user) in self.receiver.users().iter().enumerate() {
            prices.sinrs[*user] = per_watt[k] * design.powers.watts[k];
            prices.floors_w[*user] = power_w * self.work.floor_multipliers[k];
        }
        self.market.open(self.receiver, &design.links, prices, &self.promise.targets);
        self.steps.push(design);
    }

    /// The best powers for these links. A solver that gives up only costs the search this one proposal.
    fn solve(&mut self, links: Vec<Link>, start_w: &[f64], adapts: bool) -> Option<Design> {
        let (scenario, deployment) = (self.site.scenario, Deployment::new(self.site.scenario, links.clone()));
        let usage = deployment.usage(scenario);
        self.receiver.redeploy(deployment);
        let served = self.receiver.users().to_vec();
        self.terms.set_limits(scenario, &served, usage.fixed_power.total_w());
        self.terms.set_floors(self.promise, &served);
        if served.is_empty() || self.terms.has_unserved_floor || !usage.fits {
            return None;
        }
        let start_w: Vec<f64> = served.iter().map(|user| start_w[*user]).collect();
        let problem = &mut Problem { receiver: self.receiver, terms: &self.terms, work: self.work };
        let climb = |problem: &mut Problem| problem.climb_from(&start_w);
        let powers = if adapts { problem.in_rounds_from(&start_w, Goal::EFFICIENCY, &climb) } else { climb(problem) };
        let powers = powers.ok().filter(|powers| problem.meets_floors(powers, FLOOR_TOLERANCE_BPS_HZ))?;

        let mut all_w = vec![0.0; scenario.users];
        served.iter().zip(&powers.watts).for_each(|(user, watts)| all_w[*user] = *watts);
        let ee_mbit_per_j = self.terms.accounting.ee_mbit_per_j(powers.sum_se_bps_hz(), powers.sent_w());
        Some(Design { links, powers, all_w, ee_mbit_per_j })
    }
}
