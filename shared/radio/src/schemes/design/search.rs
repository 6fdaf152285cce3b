//! Trying the market's proposals, and keeping those that pay.

use super::Freedom;
use super::market::{Market, Prices};
use crate::control::Workspace;
use crate::control::problem::{Powers, Problem};
use crate::control::rounds::Goal;
use crate::control::terms::{FLOOR_TOLERANCE_BPS_HZ, Promise, Terms};
use crate::math::matrix::Vector;
use crate::receiver::deployment::{Deployment, Link};
use crate::receiver::general::General;
use crate::receiver::{Receiver, Site};

/// A change must raise the energy efficiency by this share, which is more than the solver's own tolerance.
const LEAST_RISE: f64 = 1e-6;
/// A trade of bits is tried if it promises this share of the fixed power, or between moves ten times that.
const LEAST_TRADE: f64 = 1e-4;
/// The first proposals change up to one in so many of the access points that are awake.
const FIRST_DIVISOR: usize = 4;
/// Single changes may fail in a row until they have cost about as much as one solve with so many links, but within these
/// counts. So a small network is searched more thoroughly, at a like cost.
const PATIENCE_LINKS: usize = 7_500;
const PATIENCE: std::ops::RangeInclusive<usize> = 4..=60;

/// A network with its best powers.
#[derive(Clone)]
pub struct Design {
    /// A row for each access point.
    pub links: Vec<Link>,
    /// Those of the served users.
    pub powers: Powers,
    /// The watts of all users, and their floors' multipliers.
    pub all_w: Vec<f64>,
    pub multipliers: Vec<f64>,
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
        let market = Market::new(freedom, site);
        Self { freedom, site, receiver, promise, work, terms: Terms::default(), market, steps: Vec::new() }
    }

    /// Improves a design with the combiners held, and returns the better ones that it passed through.
    pub fn run(&mut self, start: &Design) -> Vec<Design> {
        let Some(first) = self.solve(start.links.clone(), start, 0.0, false) else { return Vec::new() };
        self.keep(first);
        self.trade_bits(true);
        let mut most = usize::MAX;
        while !self.work.stop().is_asked() {
            most = most.min(self.market.awake_aps().div_ceil(FIRST_DIVISOR));
            let made = self.market.make_moves(self.receiver, most);
            if made > 1 && self.try_moves() {
                self.trade_bits(false);
                continue;
            }
            self.market.reopen();
            if made > 3 {
                most = made / 2;
            } else if self.try_single_moves() {
                most = most.min(3);
                self.trade_bits(false);
            } else if !self.trade_bits(true) {
                break;
            }
        }
        std::mem::take(&mut self.steps).split_off(1)
    }

    /// The design with the combiners adapted to its powers, if it still meets the floors.
    pub fn confirm(&mut self, design: &Design) -> Option<Design> {
        if self.receiver.is_sampled() {
            self.solve(design.links.clone(), design, 0.0, true)
        } else {
            Some(design.clone())
        }
    }

    /// Lets the access points that are awake buy and sell bits. Returns whether that paid. If `is_thorough` it goes on
    /// while it pays, and where all together overshoot, half of them try at a time.
    fn trade_bits(&mut self, is_thorough: bool) -> bool {
        let (before, shares) = (self.steps.len(), if is_thorough { &[(0, 1), (0, 2), (1, 2)][..] } else { &[(0, 1)] });
        let least_w = LEAST_TRADE * self.terms.accounting.fixed_w * if is_thorough { 1.0 } else { 10.0 };
        let mut trade = |(first, stride): &(usize, usize)| {
            let is_kept = self.freedom == Freedom::Bits
                && self.market.trade_bits(*first, *stride) > least_w
                && self.try_proposal();
            self.market.reopen();
            is_kept
        };
        while shares.iter().any(&mut trade) && is_thorough {}
        self.steps.len() > before
    }

    fn try_single_moves(&mut self) -> bool {
        let links = self.market.awake_aps().max(1) * self.site.scenario.users;
        let patience = (PATIENCE_LINKS / links).clamp(*PATIENCE.start(), *PATIENCE.end());
        self.market.best_moves(self.receiver, patience).into_iter().any(|change| {
            self.market.make(change);
            let is_kept = self.try_moves();
            self.market.reopen();
            is_kept
        })
    }

    fn try_moves(&mut self) -> bool {
        self.market.make_up_for_losses();
        self.try_proposal()
    }

    fn try_proposal(&mut self) -> bool {
        let Some(last) = self.steps.pop() else { return false };
        let to_beat = last.ee_mbit_per_j * (1.0 + LEAST_RISE);
        let design = self.solve(self.market.links(), &last, to_beat, false);
        self.steps.push(last);
        design.filter(|design| design.ee_mbit_per_j > to_beat).map(|design| self.keep(design)).is_some()
    }

    /// Takes the design that was solved last as the one to improve.
    fn keep(&mut self, design: Design) {
        let (Terms { accounting, targets, limits_w, .. }, watts) = (&self.terms, &design.powers.watts);
        let power_w = accounting.power_w(design.powers.sent_w());
        let rate_w = power_w * accounting.se_bps_hz(1.0) / design.powers.sum_se_bps_hz().max(f64::MIN_POSITIVE);
        let sinrs: Vec<f64> =
            self.receiver.evaluate(watts).iter().zip(watts).map(|(per_watt, watts)| per_watt * watts).collect();
        let floors_w: Vec<f64> = self.work.floor_multipliers.iter().map(|multiplier| power_w * multiplier).collect();
        let weights: Vec<f64> =
            sinrs.iter().zip(&floors_w).map(|(sinr, floor_w)| rate_w * sinr / (1.0 + sinr) + floor_w).collect();
        let (mut harms_w, mut prices) = (Vector::default(), vec![Prices::default(); self.site.scenario.users]);
        self.receiver.weighted_shares(&weights, &mut harms_w);
        for (k, user) in self.receiver.users().iter().enumerate() {
            let (cost_w, headroom) = (harms_w[k] + accounting.price * watts[k], limits_w[k] / watts[k]);
            prices[*user] =
                Prices { rate_w, floor_w: floors_w[k], sinr: sinrs[k], target: targets[k], cost_w, headroom };
        }
        self.market.open(self.receiver, &design.links, prices);
        self.steps.push(design);
    }

    /// The best powers for these links, found from those of a like design. A solver that gives up only costs the search
    /// this one proposal.
    fn solve(&mut self, links: Vec<Link>, like: &Design, to_beat: f64, adapts: bool) -> Option<Design> {
        let (scenario, deployment) = (self.site.scenario, Deployment::new(self.site.scenario, links.clone()));
        let usage = deployment.usage(scenario);
        self.receiver.redeploy(deployment);
        let served = self.receiver.users().to_vec();
        self.terms.set_limits(scenario, &served, usage.fixed_power.total_w());
        self.terms.set_floors(self.promise, &served);
        if served.is_empty() || self.terms.has_unserved_floor || !usage.fits {
            return None;
        }
        let [start_w, multipliers] =
            [&like.all_w, &like.multipliers].map(|all| served.iter().map(|user| all[*user]).collect::<Vec<f64>>());
        let problem = &mut Problem { receiver: self.receiver, terms: &self.terms, work: self.work };
        let climb = |problem: &mut Problem| problem.climb_from(&start_w, &multipliers, to_beat);
        let powers = if adapts { problem.in_rounds_from(&start_w, Goal::EFFICIENCY, &climb) } else { climb(problem) };
        let powers = powers.ok().filter(|powers| problem.meets_floors(powers, FLOOR_TOLERANCE_BPS_HZ))?;

        let [all_w, multipliers] = [&powers.watts, &self.work.floor_multipliers].map(|values| {
            let mut all = vec![0.0; scenario.users];
            served.iter().zip(values).for_each(|(user, value)| all[*user] = *value);
            all
        });
        let ee_mbit_per_j = self.terms.accounting.ee_mbit_per_j(powers.sum_se_bps_hz(), powers.sent_w());
        Some(Design { links, powers, all_w, multipliers, ee_mbit_per_j })
    }
}
