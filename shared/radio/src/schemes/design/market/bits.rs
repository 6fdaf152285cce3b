//! The bits that one access point buys.

use super::prices::Prices;
use crate::receiver::deployment::Link;
use crate::receiver::general::StreamWorth;
use crate::scenario::MAX_BITS;

/// Even on a backhaul that costs nothing, a bit is bought only if it is worth this many nats.
const LEAST_WORTH_NATS: f64 = 1e-6;

/// One link as its access point sees it.
pub struct Bid<'a> {
    pub worth: &'a StreamWorth,
    pub prices: &'a Prices,
    /// The user's SINR, the watts that one more unit of it is worth, and the link's bits that are part of it.
    pub sinr: f64,
    pub unit_w: f64,
    pub held: u8,
}

/// An access point's backhaul.
#[derive(Clone, Copy)]
pub struct Backhaul {
    /// The watts of one bit on one link.
    pub bit_w: f64,
    /// The most bits over all its links.
    pub most_bits: usize,
}

impl Bid<'_> {
    fn adds(&self, bits: u8) -> f64 {
        self.worth.sinr(Link::with_bits(Some(bits)))
    }

    /// What going from the held bits to these gains, priced halfway between the two SINRs.
    fn profit_w(&self, bits: u8, bit_w: f64) -> f64 {
        if bits == self.held {
            return 0.0;
        }
        let change = self.adds(bits) - self.adds(self.held);
        if self.prices.target > 0.0 && self.sinr + change < 1e-6 * self.sinr {
            return f64::NEG_INFINITY;
        }
        change * self.prices.unit_w(self.sinr + change / 2.0) - (f64::from(bits) - f64::from(self.held)) * bit_w
    }

    /// The bits from `least` on that pay best at the present price.
    fn best_bits(&self, least: u8, bit_w: f64) -> u8 {
        let (bit_w, mut best) = (bit_w.max(LEAST_WORTH_NATS * self.prices.rate_w), least);
        let whole_w = self.worth.whole * self.unit_w;
        if whole_w <= bit_w {
            return best;
        }
        let net_w = |bits: u8| self.adds(bits) * self.unit_w - f64::from(bits) * bit_w;
        let mut best_w = net_w(least);
        for bits in least + 1..=MAX_BITS {
            if whole_w - f64::from(bits) * bit_w <= best_w {
                break;
            }
            let more_w = net_w(bits);
            if more_w > best_w {
                (best, best_w) = (bits, more_w);
            }
        }
        best
    }
}

impl Backhaul {
    /// Sets each link that is open to the bits that are worth more than they cost, as far as they fit, and returns the watts that
    /// this gains. With `only_more`, a link gives up bits only to make room.
    pub fn choose<'a>(
        self,
        links: &mut [Link],
        bid: impl Fn(usize) -> Bid<'a>,
        is_open: impl Fn(usize) -> bool,
        only_more: bool,
    ) -> f64 {
        let mut gain_w = 0.0;
        for (user, link) in links.iter_mut().enumerate().filter(|(user, _)| is_open(*user)) {
            let bid = bid(user);
            let mut bits = bid.best_bits(if only_more { bid.held } else { 0 }, self.bit_w);
            // The price moves against a large change, so it may pay only in part.
            let mut profit_w = bid.profit_w(bits, self.bit_w);
            while profit_w < 0.0 {
                bits = if bits < bid.held { bits + 1 } else { bits - 1 };
                profit_w = bid.profit_w(bits, self.bit_w);
            }
            (*link, gain_w) = (Link::with_bits(Some(bits)), gain_w + profit_w);
        }
        let all_bits: usize = links.iter().map(|link| usize::from(link.bits())).sum();
        if all_bits <= self.most_bits {
            return gain_w;
        }
        let last_bit_w = |user: usize, bits: u8| match bits {
            0 => 0.0,
            _ => bid(user).profit_w(bits, self.bit_w) - bid(user).profit_w(bits - 1, self.bit_w),
        };
        let mut losses_w: Vec<f64> =
            links.iter().enumerate().map(|(user, link)| last_bit_w(user, link.bits())).collect();
        for _ in self.most_bits..all_bits {
            let holders = (0..links.len()).filter(|user| links[*user].is_used());
            let Some(user) = holders.min_by(|a, b| losses_w[*a].total_cmp(&losses_w[*b])) else { break };
            (links[user], gain_w) = (Link::with_bits(Some(links[user].bits() - 1)), gain_w - losses_w[user]);
            losses_w[user] = last_bit_w(user, links[user].bits());
        }
        gain_w
    }
}
