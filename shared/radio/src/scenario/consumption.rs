//! What the backhaul carries, and the watts that a network takes whatever its users transmit.

use super::{Bits, ClusterRule, MAX_BITS, Scenario};

/// The watts that a network takes whatever its users transmit. The rest of its power goes to their amplifiers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FixedPower {
    /// The APs that are awake, with their antennas: P_fix + N P_ant for each.
    pub aps_w: f64,
    /// The backhaul, by its load: P_BT R / C for each AP.
    pub backhaul_w: f64,
    /// The users' circuits: K P_U.
    pub user_circuits_w: f64,
    /// The APs that serve nobody: `sleep_power_w` for each.
    pub sleeping_w: f64,
}

impl FixedPower {
    /// The sum of the parts.
    pub fn total_w(&self) -> f64 {
        self.aps_w + self.backhaul_w + self.user_circuits_w + self.sleeping_w
    }
}

impl Scenario {
    /// Bits per second that an AP which serves every user sends to the central unit. `None` is unquantized.
    ///
    /// It is R = 2 K (τ_c − τ_p) α / T_c, or 2 N τ_c α / T_c under a central receiver.
    pub fn backhaul_rate_bps(&self, bits: Option<u8>) -> f64 {
        self.rate_bps(if self.receiver.is_central() { self.antennas } else { self.users }, bits.unwrap_or(0).into())
    }

    /// Whether the backhaul is too slow for `bits`, or for a single bit if that is [`Bits::Best`].
    pub fn over_capacity(&self) -> bool {
        self.carried_bits().next().is_none()
    }

    /// The least `backhaul_mbps` that is not [over capacity](Self::over_capacity).
    pub fn needed_backhaul_mbps(&self) -> f64 {
        self.asked_bits().next().map_or(0.0, |bits| self.least_rate_bps(bits) / 1e6)
    }

    /// The consumption that does not depend on the transmit powers, if every AP serves every user. `None` is
    /// unquantized. With clusters or a design scheme, each [`Allocation`](crate::Allocation) has its own.
    pub fn fixed_power(&self, bits: Option<u8>) -> FixedPower {
        let aps = self.aps as f64;
        FixedPower {
            aps_w: aps * self.awake_ap_w(),
            backhaul_w: aps * self.backhaul_power_w * self.backhaul_rate_bps(bits) / (self.backhaul_mbps * 1e6),
            user_circuits_w: self.users as f64 * self.user_power_w,
            sleeping_w: 0.0,
        }
    }

    /// The watts of an AP that is awake, without its backhaul: P_fix + N P_ant.
    pub(crate) fn awake_ap_w(&self) -> f64 {
        self.ap_power_w + self.antennas as f64 * self.antenna_power_w
    }

    /// The rate of so many complex signals of so many bits. A user's stream holds data alone, and an antenna's signal
    /// the pilots too.
    pub(crate) fn rate_bps(&self, signals: usize, bits: usize) -> f64 {
        let pilots = if self.receiver.is_central() { 0 } else { self.pilot_length };
        2.0 * signals as f64 * self.coherence_samples.saturating_sub(pilots) as f64 * bits as f64 / self.coherence_s
    }

    /// Whether one backhaul link carries this rate. One that equals the capacity in decimal must fit, however the two
    /// were rounded.
    pub(crate) fn carries(&self, rate_bps: f64) -> bool {
        rate_bps <= self.backhaul_mbps * 1e6 * (1.0 + 1e-12)
    }

    /// How many signals of so many bits one backhaul link carries, up to `most`.
    pub(crate) fn most_signals(&self, bits: usize, most: usize) -> usize {
        let near = (self.backhaul_mbps * 1e6 / self.rate_bps(1, bits) + 1.0).min(most as f64) as usize;
        (0..=near).rfind(|signals| self.carries(self.rate_bps(*signals, bits))).unwrap_or(0)
    }

    /// The resolutions that `bits` asks for and the backhaul carries, coarsest first.
    pub(crate) fn carried_bits(&self) -> impl Iterator<Item = Option<u8>> + '_ {
        self.asked_bits().filter(|bits| self.carries(self.least_rate_bps(*bits)))
    }

    /// The resolutions that `bits` asks for, coarsest first.
    pub(crate) fn asked_bits(&self) -> impl Iterator<Item = Option<u8>> + use<> {
        let asked = match self.bits {
            Bits::Best => 1..=MAX_BITS,
            Bits::Unquantized => 0..=0,
            Bits::Fixed(bits) => bits..=bits,
        };
        asked.map(|bits| (bits > 0).then_some(bits))
    }

    /// With clusters, an AP that combines can drop all its users but one.
    fn least_rate_bps(&self, bits: Option<u8>) -> f64 {
        if self.clusters == ClusterRule::All || self.receiver.is_central() {
            self.backhaul_rate_bps(bits)
        } else {
            self.rate_bps(1, bits.unwrap_or(0).into())
        }
    }
}
