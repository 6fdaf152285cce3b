//! Proposing changes to a design: those that promise most at its [prices], with each SINR taken as a sum over its links.

mod bits;
mod prices;

use self::bits::{Backhaul, Bid};
pub use self::prices::Prices;
use self::prices::{LEAST_KEPT, write_gains};
use super::Freedom;
use crate::math::kernels::rows::combine;
use crate::math::matrix::{Matrix, Vector};
use crate::receiver::Site;
use crate::receiver::deployment::Link;
use crate::receiver::general::{General, StreamWorth};
use crate::scenario::{MAX_BITS, Scenario};

/// The sleeping access points that are tried in place of each one that is awake.
const SUBSTITUTES: usize = 8;

/// A user is priced anew, and offered more bits, only once its figures have moved by this share.
const NOTICED: f64 = 0.03;

/// One access point goes to sleep, or one wakes, or both.
#[derive(Clone, Copy)]
pub struct Move {
    sleeper: Option<usize>,
    waker: Option<usize>,
}

/// A design as it is being changed.
#[derive(Clone, Default)]
struct Proposal {
    /// The links that each access point has if it is awake, or would have if it woke.
    offers: Vec<Link>,
    is_awake: Vec<bool>,
    /// Each user's SINR, what one more unit of it is worth, and what one more unit of its ln p costs.
    sinrs: Vec<f64>,
    units_w: Vec<f64>,
    costs_w: Vec<f64>,
}

/// What changes if an access point is switched.
#[derive(Default)]
struct Quotes {
    /// Each user's SINR and the cost of its power, with a row for each user.
    sinrs: Matrix,
    costs_w: Matrix,
    fixed_w: Vector,
    /// What each user gains by it, and the SINR and cost of the user at which that was worked out.
    gains_w: Matrix,
    priced_at: Vec<[f64; 2]>,
}

pub struct Market<'a> {
    freedom: Freedom,
    scenario: &'a Scenario,
    /// The scenario's own links.
    own: Vec<Link>,
    backhaul: Backhaul,
    worths: Vec<StreamWorth>,
    prices: Vec<Prices>,
    /// The design that the prices belong to, and the one that is proposed.
    opening: Proposal,
    proposal: Proposal,
    /// They are for the offers of the opening, and take the most time, so they are made only when needed.
    quotes: Option<Quotes>,
    gains_w: Vector,
}

impl<'a> Market<'a> {
    pub fn new(freedom: Freedom, site: &Site<'a>) -> Self {
        let (scenario, own) = (site.scenario, site.deployment.links());
        let bit_w = scenario.backhaul_power_w * scenario.rate_bps(1, 1) / (scenario.backhaul_mbps * 1e6);
        let backhaul = Backhaul { bit_w, most_bits: scenario.most_signals(1, scenario.users * usize::from(MAX_BITS)) };
        let (worths, prices, opening, proposal, quotes, gains_w) = Default::default();
        Self { freedom, scenario, own, backhaul, worths, prices, opening, proposal, quotes, gains_w }
    }

    /// Starts from a design, at which the receiver was last evaluated.
    pub fn open(&mut self, receiver: &General, links: &[Link], prices: Vec<Prices>) {
        receiver.stream_worths(&mut self.worths);
        self.opening = Proposal {
            offers: if self.freedom == Freedom::Sleep { self.own.clone() } else { links.to_vec() },
            is_awake: links.chunks_exact(prices.len()).map(has_links).collect(),
            sinrs: prices.iter().map(|prices| prices.sinr).collect(),
            units_w: prices.iter().map(|prices| prices.unit_w(prices.sinr)).collect(),
            costs_w: prices.iter().map(|prices| prices.cost_w).collect(),
        };
        (self.prices, self.quotes) = (prices, None);
        self.proposal.clone_from(&self.opening);
    }

    /// Takes back all changes since the opening.
    pub fn reopen(&mut self) {
        for ap in 0..self.scenario.aps {
            if self.proposal.is_awake[ap] != self.opening.is_awake[ap] {
                self.quotes.iter_mut().for_each(|quotes| quotes.turn(ap));
            }
        }
        self.proposal.clone_from(&self.opening);
    }

    /// The proposed links, with a row for each access point.
    pub fn links(&self) -> Vec<Link> {
        let mut links = self.proposal.offers.clone();
        let rows = links.chunks_exact_mut(self.scenario.users).zip(&self.proposal.is_awake);
        rows.filter(|(_, is_awake)| !**is_awake).for_each(|(links, _)| links.fill(Link::UNUSED));
        links
    }

    pub fn awake_aps(&self) -> usize {
        self.proposal.is_awake.iter().filter(|is_awake| **is_awake).count()
    }

    /// Switches up to `most` access points, each time those that gain most. Returns how many it switched.
    pub fn make_moves(&mut self, receiver: &General, most: usize) -> usize {
        let mut made = 0;
        while made < most {
            self.price_switches(receiver);
            let mut best =
                self.ranked(|ap| self.proposal.is_awake[ap] == self.opening.is_awake[ap] && self.gains_w[ap] > 0.0);
            // Prices move little with each of many switches, so several can go by the same ones.
            best.truncate((most / 8).clamp(1, most - made));
            if best.is_empty() {
                break;
            }
            made += best.len();
            best.into_iter().for_each(|ap| self.switch(ap));
        }
        made
    }

    /// The `count` most promising single moves, whether they promise a gain or not. Plain ones take turns with swaps,
    /// which promise little either way and would otherwise crowd them out.
    pub fn best_moves(&mut self, receiver: &General, count: usize) -> Vec<Move> {
        self.price_switches(receiver);
        let awake: Vec<usize> = (0..self.scenario.aps).filter(|ap| self.opening.is_awake[*ap]).collect();
        let wakers = self.ranked(|ap| !self.opening.is_awake[ap] && has_links(&self.opening.offers[self.row(ap)]));
        let wakers: Vec<(f64, usize)> = wakers.into_iter().take(SUBSTITUTES).map(|ap| (self.gains_w[ap], ap)).collect();
        let sleepers = awake.iter().filter(|_| awake.len() > 1);
        let mut plain: Vec<_> =
            sleepers.map(|ap| (self.gains_w[*ap], Move { sleeper: Some(*ap), waker: None })).collect();
        let mut swaps = Vec::new();
        for (waking_w, waker) in wakers {
            plain.push((waking_w, Move { sleeper: None, waker: Some(waker) }));
            self.switch(waker);
            self.price_switches(receiver);
            swaps.extend(
                awake.iter().map(|ap| (waking_w + self.gains_w[*ap], Move { sleeper: Some(*ap), waker: Some(waker) })),
            );
            self.reopen();
        }
        [&mut plain, &mut swaps].into_iter().for_each(|moves| moves.sort_by(|a, b| b.0.total_cmp(&a.0)));
        let mut moves: Vec<(f64, Move)> =
            (0..count).flat_map(|at| [plain.get(at), swaps.get(at)]).flatten().copied().take(count).collect();
        moves.sort_by(|a, b| b.0.max(0.0).total_cmp(&a.0.max(0.0)));
        moves.into_iter().map(|(_, change)| change).collect()
    }

    /// Makes one of the [best moves](Self::best_moves).
    pub fn make(&mut self, change: Move) {
        change.waker.into_iter().chain(change.sleeper).for_each(|ap| self.switch(ap));
    }

    /// Lets every `stride`-th access point that is awake choose its bits anew. Returns the watts that this promises.
    pub fn trade_bits(&mut self, first: usize, stride: usize) -> f64 {
        (first..self.scenario.aps).step_by(stride).map(|ap| self.rebuy(ap, false)).sum()
    }

    /// Lets the access points that are awake buy more bits, as users that have lost links now value them more.
    pub fn make_up_for_losses(&mut self) {
        if self.freedom == Freedom::Bits {
            (0..self.scenario.aps).for_each(|ap| _ = self.rebuy(ap, true));
        }
    }

    fn row(&self, ap: usize) -> std::ops::Range<usize> {
        ap * self.scenario.users..(ap + 1) * self.scenario.users
    }

    /// The access points that pass, with the greatest gain first.
    fn ranked(&self, passes: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut aps: Vec<usize> = (0..self.gains_w.len()).filter(|ap| passes(*ap)).collect();
        aps.sort_by(|a, b| self.gains_w[*b].total_cmp(&self.gains_w[*a]));
        aps
    }

    /// Sets the gain of switching each access point.
    fn price_switches(&mut self, receiver: &General) {
        let mut quotes = self.quotes.take().unwrap_or_else(|| self.quote(receiver));
        self.gains_w.set(quotes.fixed_w.iter().map(|watts| -watts));
        for (user, prices) in self.prices.iter().enumerate().filter(|(_, prices)| prices.sinr > 0.0) {
            let now = [self.proposal.sinrs[user], self.proposal.costs_w[user]];
            if now.iter().zip(quotes.priced_at[user]).any(|(now, then)| (now - then).abs() > NOTICED * then) {
                write_gains(
                    receiver.cpu,
                    quotes.gains_w.lines_mut(user),
                    prices,
                    now,
                    [quotes.sinrs.lines(user), quotes.costs_w.lines(user)],
                );
                quotes.priced_at[user] = now;
            }
        }
        combine(
            receiver.cpu,
            self.gains_w.lines_mut(),
            &vec![1.0; self.prices.len()],
            quotes.gains_w.block(0..self.prices.len()),
        );
        self.quotes = Some(quotes);
    }

    /// At the opening: lets the sleeping access points make their offers, and works out what each switch would change.
    fn quote(&mut self, receiver: &General) -> Quotes {
        let (scenario, mut quotes, mut harms_w) = (self.scenario, Quotes::default(), Vector::default());
        [&mut quotes.sinrs, &mut quotes.costs_w, &mut quotes.gains_w]
            .into_iter()
            .for_each(|matrix| matrix.reset(scenario.users, scenario.aps));
        quotes.fixed_w.reset(scenario.aps);
        quotes.priced_at = vec![[0.0; 2]; scenario.users];
        for ap in 0..scenario.aps {
            let (row, is_awake) = (self.row(ap), self.opening.is_awake[ap]);
            if self.freedom == Freedom::Bits && !is_awake {
                let (links, _) = self.best_links(ap, false);
                self.opening.offers[row.clone()].copy_from_slice(&links);
            }
            let (links, worths, sign) =
                (&self.opening.offers[row.clone()], &self.worths[row], if is_awake { -1.0 } else { 1.0 });
            receiver.write_harms(links, worths, &self.opening.units_w, &mut harms_w);
            for (user, (link, worth)) in links.iter().zip(worths).enumerate() {
                quotes.sinrs[user][ap] = sign * worth.sinr(*link);
                quotes.costs_w[user][ap] = sign * harms_w[user];
            }
            let bits: usize = links.iter().map(|link| usize::from(link.bits())).sum();
            let awake_w = scenario.awake_ap_w() - scenario.sleep_power_w + bits as f64 * self.backhaul.bit_w;
            quotes.fixed_w[ap] = if has_links(links) { sign * awake_w } else { 0.0 };
        }
        self.proposal.offers.clone_from(&self.opening.offers);
        quotes
    }

    fn switch(&mut self, ap: usize) {
        let Some(mut quotes) = self.quotes.take() else { return };
        self.proposal.is_awake[ap] ^= true;
        for user in 0..self.scenario.users {
            self.add_sinr(user, quotes.sinrs[user][ap]);
            self.proposal.costs_w[user] += quotes.costs_w[user][ap];
        }
        quotes.turn(ap);
        self.quotes = Some(quotes);
    }

    fn add_sinr(&mut self, user: usize, more: f64) {
        let (prices, sinr) = (&self.prices[user], &mut self.proposal.sinrs[user]);
        *sinr = (*sinr + more).max(LEAST_KEPT * prices.sinr);
        self.proposal.units_w[user] = prices.unit_w(*sinr);
    }

    /// The links that an access point would buy now, and the watts that they gain over those that it has.
    fn best_links(&self, ap: usize, only_more: bool) -> (Vec<Link>, f64) {
        let Proposal { offers, is_awake, sinrs, units_w, .. } = &self.proposal;
        let (held, worths) = (&offers[self.row(ap)], &self.worths[self.row(ap)]);
        let bid = |user: usize| Bid {
            worth: &worths[user],
            prices: &self.prices[user],
            sinr: sinrs[user],
            unit_w: units_w[user],
            held: if is_awake[ap] { held[user].bits() } else { 0 },
        };
        let mut links = if is_awake[ap] { held.to_vec() } else { vec![Link::UNUSED; held.len()] };
        let is_dearer = |user: usize| units_w[user] > self.opening.units_w[user] * (1.0 + NOTICED);
        let gain_w = self.backhaul.choose(&mut links, bid, |user| !only_more || is_dearer(user), only_more);
        (links, gain_w)
    }

    /// Lets an access point choose its bits anew if it is awake, and returns the watts that this promises.
    fn rebuy(&mut self, ap: usize, only_more: bool) -> f64 {
        if !self.proposal.is_awake[ap] {
            return 0.0;
        }
        let (links, gain_w) = self.best_links(ap, only_more);
        for (user, (at, link)) in self.row(ap).zip(links).enumerate() {
            let (before, worth) = (std::mem::replace(&mut self.proposal.offers[at], link), self.worths[at]);
            if before != link {
                self.add_sinr(user, worth.sinr(link) - worth.sinr(before));
            }
        }
        gain_w
    }
}

impl Quotes {
    /// Once an access point is switched, switching it again undoes that.
    fn turn(&mut self, ap: usize) {
        self.fixed_w[ap] *= -1.0;
        for user in 0..self.sinrs.rows() {
            self.sinrs[user][ap] *= -1.0;
            self.costs_w[user][ap] *= -1.0;
        }
    }
}

fn has_links(links: &[Link]) -> bool {
    links.iter().any(|link| link.is_used())
}
