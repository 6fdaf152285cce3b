//! What changes to a design are worth in watts, at the prices of its power problem.
//!
//! At the best powers, with P the consumption, R the sum of ln(1 + SINR) and z the floors' multipliers, a small change
//! raises ln EE by 1/P times the change of
//!
//! ```text
//! Σ_k (P/R) ln(1 + SINR_k) + P z_k ln SINR_k − the fixed power,
//! ```
//!
//! and the powers' own change drops out. The market climbs that function, with each SINR taken as a sum over its links.

use super::Freedom;
use crate::math::kernels::elementary::ln;
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::{Cpu, kernel};
use crate::receiver::Site;
use crate::receiver::deployment::Link;
use crate::receiver::general::{General, StreamWorth};
use crate::scenario::MAX_BITS;

/// However many links a user loses, it is taken to keep this share of its SINR.
const LEAST_KEPT: f64 = 1e-9;
/// The sleeping access points that are tried in place of each waking one.
const SUBSTITUTES: usize = 10;

#[derive(Clone, Default)]
pub struct Prices {
    /// The watts that one more nat is worth: P/R.
    pub rate_w: f64,
    /// For each user, the watts that one more unit of ln SINR is worth for its floor: P z.
    pub floors_w: Vec<f64>,
    pub sinrs: Vec<f64>,
}

/// One access point goes to sleep, or one wakes, or both.
#[derive(Clone, Copy)]
pub struct Move {
    sleeper: Option<usize>,
    waker: Option<usize>,
}

/// A design as it is being changed.
#[derive(Clone, Default)]
struct Proposal {
    /// A row for each access point.
    links: Vec<Link>,
    /// The links that each access point has if it is awake, or would have if it woke.
    offers: Vec<Link>,
    is_awake: Vec<bool>,
    sinrs: Vec<f64>,
    /// What changes if an access point is switched: each user's SINR, with a row for each user, and the fixed power.
    sinr_changes: Matrix,
    costs_w: Vector,
}

pub struct Market<'a> {
    cpu: Cpu,
    freedom: Freedom,
    site: &'a Site<'a>,
    /// The watts of one bit on a link, and the most bits that an access point's backhaul carries.
    bit_w: f64,
    most_bits: usize,
    worths: Vec<StreamWorth>,
    prices: Prices,
    targets: Vec<f64>,
    /// The design that the prices belong to, and the one that is proposed.
    opening: Proposal,
    proposal: Proposal,
    gains_w: Vector,
}

kernel! {
    /// Adds to each access point's gain what one user's SINR is worth if that access point is switched.
    fn add_worths<V>(cpu, gains_w: &mut [Line], changes: &[Line], sinr: f64, prices_w: [f64; 3], target: f64) {
        let ([rate_w, floor_w, shortfall_w], one) = (prices_w, V::splat(cpu, 1.0));
        let (per_rate, per_sinr) = (one.all(1.0 / (1.0 + sinr)), one.all(1.0 / sinr));
        for (gain, change) in gains_w.iter_mut().zip(changes) {
            let change = V::load(cpu, change).max(one.all(-sinr * (1.0 - LEAST_KEPT)));
            let mut sum = ln(change.mul_add(per_rate, one)).mul_add(one.all(rate_w), V::load(cpu, gain));
            if target > 0.0 {
                let log = ln(change.mul_add(per_sinr, one));
                let shortfall = (one.all(libm::log(target / sinr).min(0.0)) - log).max(one.all(0.0));
                sum = (shortfall * shortfall).neg_mul_add(one.all(shortfall_w), log.mul_add(one.all(floor_w), sum));
            }
            *gain = sum.line();
        }
    }
}

impl<'a> Market<'a> {
    pub fn new(cpu: Cpu, freedom: Freedom, site: &'a Site) -> Self {
        let scenario = site.scenario;
        let bit_w = scenario.backhaul_power_w * scenario.rate_bps(1, 1) / (scenario.backhaul_mbps * 1e6);
        let most_bits = scenario.most_signals(1, scenario.users * usize::from(MAX_BITS));
        let (worths, prices, targets, opening, proposal, gains_w) = Default::default();
        Self { cpu, freedom, site, bit_w, most_bits, worths, prices, targets, opening, proposal, gains_w }
    }

    /// Starts from a design, at which the receiver was last evaluated.
    pub fn open(&mut self, receiver: &General, links: &[Link], prices: Prices, targets: &[f64]) {
        let (aps, users) = (self.site.scenario.aps, self.site.scenario.users);
        receiver.stream_worths(&mut self.worths);
        let proposal = &mut self.proposal;
        proposal.links = links.to_vec();
        proposal.offers = if self.freedom == Freedom::Sleep { self.site.deployment.links() } else { links.to_vec() };
        proposal.is_awake = links.chunks_exact(users).map(|links| links.iter().any(|link| link.is_used())).collect();
        proposal.sinrs.clone_from(&prices.sinrs);
        proposal.sinr_changes.reset(users, aps);
        proposal.costs_w.reset(aps);
        (self.prices, self.targets) = (prices, targets.to_vec());
        for ap in 0..aps {
            if self.freedom == Freedom::Bits && !self.proposal.is_awake[ap] {
                self.choose_bits(ap, false);
            }
            self.quote(ap);
        }
        self.opening.clone_from(&self.proposal);
    }

    /// Takes back all changes since the opening.
    pub fn reopen(&mut self) {
        self.proposal.clone_from(&self.opening);
    }

    pub fn links(&self) -> &[Link] {
        &self.proposal.links
    }

    pub fn awake_aps(&self) -> usize {
        self.proposal.is_awake.iter().filter(|is_awake| **is_awake).count()
    }

    /// Switches up to `most` access points, each time those that gain most. Returns how many it switched.
    pub fn make_moves(&mut self, most: usize) -> usize {
        let (mut made, mut is_switched) = (0, vec![false; self.site.scenario.aps]);
        while made < most {
            self.price_switches();
            let mut best = self.ranked(|ap| !is_switched[ap] && self.gains_w[ap] > 0.0);
            // Prices move little with each of many switches, so several can go by the same ones.
            best.truncate((most / 16).clamp(1, most - made));
            if best.is_empty() {
                break;
            }
            for ap in best {
                self.switch(ap);
                (is_switched[ap], made) = (true, made + 1);
            }
        }
        made
    }

    /// The `count` most promising single moves, whether they promise a gain or not.
    pub fn best_moves(&mut self, count: usize) -> Vec<Move> {
        self.price_switches();
        let is_awake = self.proposal.is_awake.clone();
        let can_wake = |ap: usize| !is_awake[ap] && self.offer(ap).iter().any(|link| link.is_used());
        let awake: Vec<usize> = (0..is_awake.len()).filter(|ap| is_awake[*ap]).collect();
        let wakers: Vec<(usize, f64)> = self.ranked(can_wake).into_iter().map(|ap| (ap, self.gains_w[ap])).collect();
        let mut moves = Vec::new();
        if awake.len() > 1 {
            moves.extend(awake.iter().map(|ap| (self.gains_w[*ap], Move { sleeper: Some(*ap), waker: None })));
        }
        for (waker, waking_w) in wakers.into_iter().take(SUBSTITUTES) {
            moves.push((waking_w, Move { sleeper: None, waker: Some(waker) }));
            self.switch(waker);
            self.price_switches();
            moves.extend(
                awake.iter().map(|ap| (waking_w + self.gains_w[*ap], Move { sleeper: Some(*ap), waker: Some(waker) })),
            );
            self.switch(waker);
        }
        self.reopen();
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        moves.into_iter().take(count).map(|(_, change)| change).collect()
    }

    pub fn make(&mut self, change: Move) {
        change.waker.into_iter().chain(change.sleeper).for_each(|ap| self.switch(ap));
    }

    /// Lets every `stride`-th access point that is awake choose its bits anew. Returns the watts that this promises.
    pub fn trade_bits(&mut self, first: usize, stride: usize) -> f64 {
        (first..self.site.scenario.aps).step_by(stride).map(|ap| self.rebuy(ap, false)).sum()
    }

    /// Lets the access points that are awake buy more bits, as users that have lost links now value them more.
    pub fn make_up_for_losses(&mut self) {
        if self.proposal.is_awake != self.opening.is_awake {
            (0..self.site.scenario.aps).for_each(|ap| _ = self.rebuy(ap, true));
        }
    }

    fn offer(&self, ap: usize) -> &[Link] {
        &self.proposal.offers[ap * self.site.scenario.users..][..self.site.scenario.users]
    }

    /// The access points that pass, with the greatest gain first.
    fn ranked(&self, passes: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut aps: Vec<usize> = (0..self.gains_w.len()).filter(|ap| passes(*ap)).collect();
        aps.sort_by(|a, b| self.gains_w[*b].total_cmp(&self.gains_w[*a]));
        aps
    }

    /// Works out what switching an access point would change.
    fn quote(&mut self, ap: usize) {
        let (scenario, proposal) = (self.site.scenario, &mut self.proposal);
        let (row, sign) =
            (ap * scenario.users..(ap + 1) * scenario.users, if proposal.is_awake[ap] { -1.0 } else { 1.0 });
        let mut bits = 0;
        for (user, (link, worth)) in proposal.offers[row.clone()].iter().zip(&self.worths[row]).enumerate() {
            proposal.sinr_changes[user][ap] =
                if link.is_used() { sign * worth.sinr(link.distortion_ratio()) } else { 0.0 };
            bits += usize::from(link.bits());
        }
        let is_empty = !proposal.offers[ap * scenario.users..][..scenario.users].iter().any(|link| link.is_used());
        let awake_w = scenario.awake_ap_w() - scenario.sleep_power_w + bits as f64 * self.bit_w;
        proposal.costs_w[ap] = if is_empty { 0.0 } else { sign * awake_w };
    }

    fn switch(&mut self, ap: usize) {
        let (users, proposal) = (self.site.scenario.users, &mut self.proposal);
        proposal.is_awake[ap] ^= true;
        proposal.costs_w[ap] *= -1.0;
        for user in 0..users {
            let change = proposal.sinr_changes[user][ap];
            proposal.sinr_changes[user][ap] = -change;
            proposal.sinrs[user] = (proposal.sinrs[user] + change).max(LEAST_KEPT * self.prices.sinrs[user]);
            let at = ap * users + user;
            proposal.links[at] = if proposal.is_awake[ap] { proposal.offers[at] } else { Link::UNUSED };
        }
    }

    /// Sets the gain of switching each access point.
    fn price_switches(&mut self) {
        self.gains_w.set(self.proposal.costs_w.iter().map(|cost| -cost));
        for (user, sinr) in self.proposal.sinrs.iter().enumerate().filter(|(_, sinr)| **sinr > 0.0) {
            let prices_w = [self.prices.rate_w, self.prices.floors_w[user], self.shortfall_w(user)];
            add_worths(
                self.cpu,
                self.gains_w.lines_mut(),
                self.proposal.sinr_changes.lines(user),
                *sinr,
                prices_w,
                self.targets[user],
            );
        }
    }

    /// A user that falls under its floor by x in ln SINR must make up for it with power. At the best powers the first
    /// bit of that is free, and the rest costs this times x².
    fn shortfall_w(&self, user: usize) -> f64 {
        let sinr = self.prices.sinrs[user];
        0.5 * (self.prices.rate_w * sinr / (1.0 + sinr) + self.prices.floors_w[user])
    }

    /// The watts that one more unit of a user's SINR is worth, where it has this much.
    fn sinr_w(&self, user: usize, sinr: f64) -> f64 {
        if sinr <= 0.0 {
            return 0.0;
        }
        let shortfall = (self.targets[user] - sinr).max(0.0) / sinr;
        self.prices.rate_w / (1.0 + sinr)
            + (self.prices.floors_w[user] + 2.0 * shortfall * self.shortfall_w(user)) / sinr
    }

    /// Lets an access point choose its bits anew if it is awake, and returns the watts that this promises.
    fn rebuy(&mut self, ap: usize, only_more: bool) -> f64 {
        if !self.proposal.is_awake[ap] {
            return 0.0;
        }
        let (users, before) = (self.site.scenario.users, self.offer(ap).to_vec());
        let gain_w = self.choose_bits(ap, only_more);
        if self.offer(ap) != before {
            self.proposal.offers[ap * users..][..users]
                .swap_with_slice(&mut self.proposal.links[ap * users..][..users]);
            let chosen = self.proposal.links[ap * users..][..users].to_vec();
            self.switch(ap);
            self.proposal.offers[ap * users..][..users].copy_from_slice(&chosen);
            self.quote(ap);
            if chosen.iter().any(|link| link.is_used()) {
                self.switch(ap);
            }
        }
        gain_w
    }

    /// Sets an access point's offer to the bits that are worth more than they cost, as far as its backhaul carries them.
    /// Returns how many watts better that is than its offer before.
    fn choose_bits(&mut self, ap: usize, only_more: bool) -> f64 {
        let (users, mut gain_w) = (self.site.scenario.users, 0.0);
        let row = ap * users..(ap + 1) * users;
        let (worths, before) = (&self.worths[row.clone()], &self.proposal.offers[row.clone()]);
        let is_awake = self.proposal.is_awake[ap];
        let adds = |user: usize, bits: u8| {
            if bits == 0 { 0.0 } else { worths[user].sinr(Link::with_bits(Some(bits)).distortion_ratio()) }
        };
        // What a link gains by going from its present bits to others, priced halfway between the two SINRs.
        let profit_w = |user: usize, bits: u8| {
            let held = if is_awake { before[user].bits() } else { 0 };
            if bits == held {
                return 0.0;
            }
            let (sinr, change) = (self.proposal.sinrs[user], adds(user, bits) - adds(user, held));
            if bits == 0 && self.targets[user] > 0.0 && sinr + change < 1e-6 * sinr {
                return f64::NEG_INFINITY;
            }
            change * self.sinr_w(user, sinr + change / 2.0) - (f64::from(bits) - f64::from(held)) * self.bit_w
        };
        let mut bits = vec![0; users];
        for (user, chosen) in bits.iter_mut().enumerate() {
            let least = if only_more { before[user].bits() } else { 0 };
            // No further bits can add more than what the unquantized stream has over the ones so far.
            let (whole, price_w) = (worths[user].sinr(0.0), self.sinr_w(user, self.proposal.sinrs[user]));
            *chosen = least;
            if least == 0 && before[user].bits() == 0 && whole * price_w <= self.bit_w {
                continue;
            }
            let mut best_w = profit_w(user, least);
            for more in least + 1..=MAX_BITS {
                let left_w = (whole - adds(user, more - 1)) * price_w;
                if more > before[user].bits() && left_w <= self.bit_w.max(1e-7 * self.prices.rate_w) {
                    break;
                }
                let profit = profit_w(user, more);
                if profit > best_w {
                    (*chosen, best_w) = (more, profit);
                }
            }
            gain_w += best_w;
        }
        let mut excess = bits.iter().map(|bits| usize::from(*bits)).sum::<usize>().saturating_sub(self.most_bits);
        if excess > 0 {
            let last_bit_w = |user: usize, bits: u8| {
                if bits == 0 { f64::INFINITY } else { profit_w(user, bits) - profit_w(user, bits - 1) }
            };
            let mut losses_w: Vec<f64> = (0..users).map(|user| last_bit_w(user, bits[user])).collect();
            while let Some(user) = (0..users)
                .filter(|user| excess > 0 && bits[*user] > 0)
                .min_by(|a, b| losses_w[*a].total_cmp(&losses_w[*b]))
            {
                (bits[user], excess, gain_w) = (bits[user] - 1, excess - 1, gain_w - losses_w[user]);
                losses_w[user] = last_bit_w(user, bits[user]);
            }
        }
        self.proposal.offers[row].iter_mut().zip(bits).for_each(|(link, bits)| *link = Link::with_bits(Some(bits)));
        gain_w
    }
}
