//! Who forwards what in one drop. The consumption follows from it, not from the scenario alone.

use super::quantizer::Quantizer;
use crate::scenario::{FixedPower, Scenario};

/// What a link carries: nothing, from 1 to 16 bits, or its signal as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link(u8);

impl Link {
    pub const UNUSED: Self = Self(0);
    const UNQUANTIZED: Self = Self(u8::MAX);

    /// `None` is unquantized, and 0 bits are [`Self::UNUSED`].
    pub fn with_bits(bits: Option<u8>) -> Self {
        bits.map_or(Self::UNQUANTIZED, Self)
    }

    #[inline]
    pub fn is_used(self) -> bool {
        self != Self::UNUSED
    }

    /// The bits that it takes on the backhaul for each real sample.
    #[inline]
    pub fn bits(self) -> u8 {
        if self == Self::UNQUANTIZED { 0 } else { self.0 }
    }

    #[inline]
    pub fn quantizer(self) -> Option<Quantizer> {
        (self.bits() > 0).then(|| Quantizer::new(self.0))
    }

    /// The quantizer's distortion over its useful output, ε.
    #[inline]
    pub fn distortion_ratio(self) -> f64 {
        self.quantizer().map_or(0.0, |quantizer| quantizer.distortion_ratio)
    }
}

/// Which access points serve which users in one drop, and with how many bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deployment {
    aps: usize,
    users: usize,
    /// A row for each access point, or a single link if all are in use and alike.
    links: Vec<Link>,
}

/// What a deployment takes.
pub struct Usage {
    pub fixed_power: FixedPower,
    pub awake_aps: usize,
    /// The mean over the access points that are awake.
    pub backhaul_mbps: f64,
    /// Whether every access point's rate is within the capacity.
    pub fits: bool,
}

impl Deployment {
    /// Every access point serves every user with these bits.
    pub(crate) fn uniform(scenario: &Scenario, bits: Option<u8>) -> Self {
        Self { aps: scenario.aps, users: scenario.users, links: vec![Link::with_bits(bits)] }
    }

    /// Takes the links with a row for each access point.
    pub(crate) fn new(scenario: &Scenario, mut links: Vec<Link>) -> Self {
        if links[0].is_used() && links.iter().all(|link| *link == links[0]) {
            links.truncate(1);
        }
        Self { aps: scenario.aps, users: scenario.users, links }
    }

    /// Whether the access point forwards the user's signal. Both are counted from 0.
    pub fn serves(&self, ap: usize, user: usize) -> bool {
        ap < self.aps && user < self.users && self.link(ap, user).is_used()
    }

    /// The bits of a link for each real sample. They are 0 if it is not served, or is unquantized.
    pub fn link_bits(&self, ap: usize, user: usize) -> u8 {
        if self.serves(ap, user) { self.link(ap, user).bits() } else { 0 }
    }

    /// Whether the access point serves anyone.
    pub fn is_awake(&self, ap: usize) -> bool {
        (0..self.users).any(|user| self.serves(ap, user))
    }

    pub(crate) fn has_shape_of(&self, scenario: &Scenario) -> bool {
        (self.aps, self.users) == (scenario.aps, scenario.users)
    }

    #[inline]
    pub(crate) fn link(&self, ap: usize, user: usize) -> Link {
        self.links[if self.links.len() == 1 { 0 } else { ap * self.users + user }]
    }

    /// All links, with a row for each access point.
    pub(crate) fn links(&self) -> Vec<Link> {
        self.uniform_link().map_or_else(|| self.links.clone(), |link| vec![link; self.aps * self.users])
    }

    /// The link, if all are in use and alike.
    pub(crate) fn uniform_link(&self) -> Option<Link> {
        Some(self.links[0]).filter(|link| self.links.len() == 1 && link.is_used())
    }

    /// The finest of an access point's links. Under a central receiver its antennas are quantized like that one.
    pub(crate) fn finest_link(&self, ap: usize) -> Link {
        Link((0..self.users).map(|user| self.link(ap, user).0).max().unwrap_or(0))
    }

    pub(crate) fn usage(&self, scenario: &Scenario) -> Usage {
        // A sum over the access points would round otherwise than the paper's product.
        if let Some(link) = self.uniform_link() {
            let (fixed_power, rate_bps) =
                (scenario.fixed_power(Some(link.bits())), scenario.backhaul_rate_bps(Some(link.bits())));
            let fits = scenario.carries(rate_bps);
            return Usage { fixed_power, awake_aps: self.aps, backhaul_mbps: rate_bps / 1e6, fits };
        }
        let (mut awake_aps, mut all_bits, mut most_bits) = (0, 0, 0);
        for (ap, links) in self.links.chunks_exact(self.users).enumerate() {
            let bits = match scenario.receiver.is_central() {
                true => scenario.antennas * usize::from(self.finest_link(ap).bits()),
                false => links.iter().map(|link| usize::from(link.bits())).sum(),
            };
            awake_aps += usize::from(links.iter().fold(false, |is_awake, link| is_awake | link.is_used()));
            (all_bits, most_bits) = (all_bits + bits, most_bits.max(bits));
        }
        let all_mbps = scenario.rate_bps(1, all_bits) / 1e6;
        let fixed_power = FixedPower {
            aps_w: awake_aps as f64 * scenario.awake_ap_w(),
            backhaul_w: scenario.backhaul_power_w * all_mbps / scenario.backhaul_mbps,
            sleeping_w: (self.aps - awake_aps) as f64 * scenario.sleep_power_w,
            ..scenario.fixed_power(None)
        };
        let fits = scenario.carries(scenario.rate_bps(1, most_bits));
        Usage { fixed_power, awake_aps, backhaul_mbps: all_mbps / awake_aps.max(1) as f64, fits }
    }
}
