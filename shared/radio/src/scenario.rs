//! The parameters of a network, and what follows from them before any drop is drawn.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Gains, PathLoss, PilotRule, Shadowing};

/// The finest quantizer, in bits for each real sample.
pub const MAX_BITS: u8 = 16;

/// Everything that defines a network but its random placement.
///
/// Start from [`Scenario::default`], the paper's setting, and change fields. Serialization leaves out `gains`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    /// Access points (M).
    pub aps: usize,
    /// Antennas of each access point (N).
    pub antennas: usize,
    /// Single-antenna users (K).
    pub users: usize,
    /// Resolution of the backhaul quantizer (α).
    pub bits: Bits,
    /// Orthogonal pilots, and the samples that they take in each coherence block (τ_p).
    pub pilot_length: usize,
    /// Which user sends which pilot.
    pub pilots: Pilots,
    /// The spectral efficiency that each user must get.
    pub min_se: Floors,
    /// The formula for the power of the quantization error.
    pub distortion: Distortion,
    /// Transmit power of a pilot.
    pub pilot_power_w: f64,
    /// The most that a user may transmit (p^max).
    pub max_power_w: PerUser,
    /// Efficiency of the users' power amplifiers (ζ).
    pub amplifier_efficiency: f64,
    /// Fixed consumption of an access point (P_fix).
    pub ap_power_w: f64,
    /// Circuit consumption of a user (P_U).
    pub user_power_w: f64,
    /// Consumption of each antenna of an access point (P_ant).
    pub antenna_power_w: f64,
    /// Consumption of one backhaul link at full load (P_BT).
    pub backhaul_power_w: f64,
    /// Capacity of one backhaul link (C).
    pub backhaul_mbps: f64,
    /// Samples in a coherence block (τ_c).
    pub coherence_samples: usize,
    /// Coherence time (T_c).
    pub coherence_s: f64,
    /// Bandwidth (B).
    pub bandwidth_hz: f64,
    /// Noise figure of the receivers.
    pub noise_figure_db: f64,
    /// Side of the square that holds the access points and users (D).
    pub side_m: f64,
    /// Whether distances wrap around the edges of the square.
    pub wrap_around: bool,
    /// How the mean gain falls with distance.
    pub path_loss: PathLoss,
    /// How the shadowing of different links is related.
    pub shadowing: Shadowing,
    /// Standard deviation of the shadowing.
    pub shadowing_db: f64,
    /// Given gains (β), in place of the geometry. With fewer `users` than they hold, each drop picks that many.
    #[serde(skip)]
    pub gains: Option<Arc<Gains>>,
}

/// Resolution of the backhaul quantizer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bits {
    /// In each drop, the most energy-efficient resolution that the backhaul carries (problem P1).
    Best,
    /// No distortion, and no load on the backhaul.
    Unquantized,
    /// This many bits for each real sample, from 1 to [`MAX_BITS`].
    #[serde(untagged)]
    Fixed(u8),
}

/// Which user sends which pilot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Pilots {
    /// Assigned in each drop by a rule.
    Rule(PilotRule),
    /// Each user's pilot, counted from 0.
    Listed(Vec<usize>),
}

/// The spectral efficiency that each user must get.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Floors {
    /// What the user gets under the `equal-power` scheme in the same drop.
    EqualPower,
    /// In bit/s/Hz.
    #[serde(untagged)]
    Fixed(PerUser),
}

/// A value that may differ between users.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum PerUser {
    /// The same for everyone.
    All(f64),
    /// One for each user.
    Each(Vec<f64>),
}

/// The formula for the power of the quantization error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distortion {
    /// As in the paper, which leaves out the coherent part of the quantizer's input.
    Published,
    /// From the true variance of the quantizer's input.
    ExactVariance,
}

impl PerUser {
    pub(crate) fn of(&self, user: usize) -> f64 {
        match self {
            Self::All(value) => *value,
            Self::Each(values) => values[user],
        }
    }
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            aps: 100,
            antennas: 1,
            users: 20,
            bits: Bits::Fixed(2),
            pilot_length: 20,
            pilots: Pilots::Rule(PilotRule::RoundRobin),
            min_se: Floors::EqualPower,
            distortion: Distortion::Published,
            pilot_power_w: 0.2,
            max_power_w: PerUser::All(1.0),
            amplifier_efficiency: 0.3,
            ap_power_w: 0.825,
            user_power_w: 0.1,
            antenna_power_w: 0.0,
            backhaul_power_w: 1.0,
            backhaul_mbps: 100.0,
            coherence_samples: 200,
            coherence_s: 1e-3,
            bandwidth_hz: 20e6,
            noise_figure_db: 9.0,
            side_m: 1000.0,
            wrap_around: true,
            path_loss: PathLoss::ThreeSlope,
            shadowing: Shadowing::Independent,
            shadowing_db: 8.0,
            gains: None,
        }
    }
}

/// The watts that a network takes whatever its users transmit. The rest of its power goes to their amplifiers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FixedPower {
    /// M (P_fix + N P_ant).
    pub aps_w: f64,
    /// M P_BT R / C.
    pub backhaul_w: f64,
    /// K P_U.
    pub user_circuits_w: f64,
}

impl FixedPower {
    /// The sum of the parts.
    pub fn total_w(&self) -> f64 {
        self.aps_w + self.backhaul_w + self.user_circuits_w
    }
}

impl Scenario {
    /// The default scenario on the given gains, with all their access points and users.
    pub fn with_gains(gains: Gains) -> Self {
        Self { aps: gains.aps(), users: gains.users(), gains: Some(Arc::new(gains)), ..Self::default() }
    }

    /// Noise power at one antenna: σ² = k T B 10^(NF/10).
    pub fn noise_w(&self) -> f64 {
        1.381e-23 * 290.0 * self.bandwidth_hz * libm::exp10(self.noise_figure_db / 10.0)
    }

    /// Bits per second that one AP sends to the central unit: R = 2 K (τ_c − τ_p) α / T_c. `None` is unquantized.
    pub fn backhaul_rate_bps(&self, bits: Option<u8>) -> f64 {
        let data_samples = self.coherence_samples.saturating_sub(self.pilot_length) as f64;
        2.0 * self.users as f64 * data_samples * f64::from(bits.unwrap_or(0)) / self.coherence_s
    }

    /// Whether the backhaul is too slow for `bits`, or for a single bit if that is [`Bits::Best`].
    pub fn over_capacity(&self) -> bool {
        self.carried_bits().next().is_none()
    }

    /// The consumption that does not depend on the transmit powers. `None` is unquantized.
    pub fn fixed_power(&self, bits: Option<u8>) -> FixedPower {
        let aps = self.aps as f64;
        FixedPower {
            aps_w: aps * (self.ap_power_w + self.antennas as f64 * self.antenna_power_w),
            backhaul_w: aps * self.backhaul_power_w * self.backhaul_rate_bps(bits) / (self.backhaul_mbps * 1e6),
            user_circuits_w: self.users as f64 * self.user_power_w,
        }
    }

    /// The resolutions that `bits` asks for and the backhaul carries, coarsest first.
    pub(crate) fn carried_bits(&self) -> impl Iterator<Item = Option<u8>> + '_ {
        let asked = match self.bits {
            Bits::Best => 1..=MAX_BITS,
            Bits::Unquantized => 0..=0,
            Bits::Fixed(bits) => bits..=bits,
        };
        // A rate that equals the capacity in decimal must fit, however the two were rounded.
        let capacity_bps = self.backhaul_mbps * 1e6 * (1.0 + 1e-12);
        asked.map(|bits| (bits > 0).then_some(bits)).filter(move |bits| self.backhaul_rate_bps(*bits) <= capacity_bps)
    }

    /// The share of each coherence block that carries data: 1 − τ_p/τ_c.
    pub(crate) fn data_share(&self) -> f64 {
        1.0 - self.pilot_length as f64 / self.coherence_samples as f64
    }
}
