//! The parameters of a network, and what follows from them before any drop is drawn.

pub(crate) mod choices;
mod consumption;
pub mod fields;
mod gains;
mod positions;
mod validate;

use std::sync::Arc;

pub use choices::{ApLayout, ClusterRule, Combining, Fading, PathLoss, PilotRule, Shadowing};
pub use consumption::FixedPower;
pub use gains::{Gains, GainsError};
pub use positions::{Positions, PositionsError};
use serde::{Deserialize, Serialize};
pub use validate::ScenarioError;

/// The most access points in a scenario.
pub const MAX_APS: usize = 16_384;
/// The most users in a scenario.
pub const MAX_USERS: usize = 2_048;
/// The most antennas of one access point.
pub const MAX_ANTENNAS: usize = 4_096;
/// The finest quantizer, in bits for each real sample.
pub const MAX_BITS: u8 = 16;

/// Everything that defines a network but its random placement.
///
/// Start from [`Scenario::default`], the paper's setting, and change fields. Serialization leaves out the gains and
/// positions, and also each field from `receiver` on while it has its default, as the first release refuses unknown ones.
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
    /// How the antennas' signals are combined.
    #[serde(skip_serializing_if = "at_default::receiver")]
    pub receiver: Combining,
    /// Blocks of fading that a sampled receiver averages over in each drop.
    #[serde(skip_serializing_if = "at_default::fading_samples")]
    pub fading_samples: usize,
    /// How the fading of an access point's antennas is related.
    #[serde(skip_serializing_if = "at_default::fading")]
    pub fading: Fading,
    /// Standard deviation of the horizontal angle under local scattering.
    #[serde(skip_serializing_if = "at_default::azimuth_spread_deg")]
    pub azimuth_spread_deg: f64,
    /// Standard deviation of the vertical angle under local scattering.
    #[serde(skip_serializing_if = "at_default::elevation_spread_deg")]
    pub elevation_spread_deg: f64,
    /// Which access points serve which users.
    #[serde(skip_serializing_if = "at_default::clusters")]
    pub clusters: ClusterRule,
    /// The access points of each user under [`ClusterRule::StrongestAps`].
    #[serde(skip_serializing_if = "at_default::cluster_size")]
    pub cluster_size: usize,
    /// The share of each user's total gain under [`ClusterRule::GainShare`].
    #[serde(skip_serializing_if = "at_default::cluster_share")]
    pub cluster_share: f64,
    /// Consumption of an access point that serves nobody, in place of all its other terms.
    #[serde(skip_serializing_if = "at_default::sleep_power_w")]
    pub sleep_power_w: f64,
    /// How the access points are placed, unless their positions are given.
    #[serde(skip_serializing_if = "at_default::ap_layout")]
    pub ap_layout: ApLayout,
    /// Given places of the access points.
    #[serde(skip)]
    pub ap_positions: Option<Arc<Positions>>,
    /// Given places of the users. With fewer `users` than they hold, each drop picks that many.
    #[serde(skip)]
    pub user_positions: Option<Arc<Positions>>,
}

/// For each of these fields, a function that tells whether a value is its default.
macro_rules! at_default {
    ($($field:ident: $kind:ty),* $(,)?) => {
        mod at_default {
            use super::*;

            $(pub fn $field(value: &$kind) -> bool {
                *value == Scenario::default().$field
            })*
        }
    };
}

at_default! {
    receiver: Combining,
    fading_samples: usize,
    fading: Fading,
    azimuth_spread_deg: f64,
    elevation_spread_deg: f64,
    clusters: ClusterRule,
    cluster_size: usize,
    cluster_share: f64,
    sleep_power_w: f64,
    ap_layout: ApLayout,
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
            receiver: Combining::Mr,
            fading_samples: 200,
            fading: Fading::Uncorrelated,
            azimuth_spread_deg: 15.0,
            elevation_spread_deg: 15.0,
            clusters: ClusterRule::All,
            cluster_size: 10,
            cluster_share: 0.95,
            sleep_power_w: 0.0,
            ap_layout: ApLayout::Random,
            ap_positions: None,
            user_positions: None,
        }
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

    /// Whether [`Distortion::Published`] is defined: only for `mr` with uncorrelated fading.
    pub fn has_published_distortion(&self) -> bool {
        self.receiver == Combining::Mr && self.fading == Fading::Uncorrelated
    }

    /// The formula in use: the exact variance wherever the published one is not defined.
    pub fn distortion_in_use(&self) -> Distortion {
        if self.has_published_distortion() { self.distortion } else { Distortion::ExactVariance }
    }

    /// Whether its drops have places. Given gains have them only together with both kinds of positions.
    pub fn has_geometry(&self) -> bool {
        self.gains.is_none() || (self.ap_positions.is_some() && self.user_positions.is_some())
    }

    /// The share of each coherence block that carries data: 1 − τ_p/τ_c.
    pub(crate) fn data_share(&self) -> f64 {
        1.0 - self.pilot_length as f64 / self.coherence_samples as f64
    }
}
