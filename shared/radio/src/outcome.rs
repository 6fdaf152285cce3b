//! What a scheme makes of one drop.

use crate::control::terms::FLOOR_TOLERANCE_BPS_HZ;
use crate::math::StopReason;
use crate::receiver::deployment::Deployment;
use crate::scenario::FixedPower;
use crate::schemes::Scheme;

/// What became of one drop. Only `Failed` is the solver's fault.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "nearly every outcome is the large one")]
pub enum Outcome {
    /// The scheme's powers, and what they achieve.
    Solved(Allocation),
    /// It is proved that no powers and filters meet the floors. Under a sampled receiver other than `central-mmse` the
    /// proof assumes that other powers would not bring better combiners.
    Infeasible,
    /// The quantized streams do not fit the backhaul.
    OverCapacity,
    /// The solver gave up. Nothing is known about feasibility.
    Failed(StopReason),
}

/// Transmit powers, and what they achieve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// The scheme that chose them.
    pub scheme: Scheme,
    /// Energy efficiency.
    pub ee_mbit_per_j: f64,
    /// Consumption of the whole network.
    pub power_w: f64,
    /// Resolution of the quantizer, or `None` if unquantized. Under `max-ee-joint` it is the one that it started from.
    pub used_bits: Option<u8>,
    /// Each user's pilot, counted from 0.
    pub pilots: Vec<usize>,
    /// Each user's transmit power.
    pub powers_w: Vec<f64>,
    /// Each user's spectral efficiency.
    pub se_bps_hz: Vec<f64>,
    /// Each user's floor, whether or not the scheme keeps it.
    pub floors_bps_hz: Vec<f64>,
    /// Energy efficiency after each iteration, ending with `ee_mbit_per_j`.
    pub trace: Vec<f64>,
    /// Energy efficiency before the first of those iterations, if the scheme iterated.
    pub start_ee_mbit_per_j: Option<f64>,
    /// The access points that serve someone.
    pub awake_aps: usize,
    /// The mean rate on their backhaul links.
    pub used_backhaul_mbps: f64,
    /// The part of `power_w` that does not go to the users' amplifiers.
    pub fixed_power: FixedPower,
    pub(crate) deployment: Deployment,
}

impl Allocation {
    /// The users' spectral efficiencies, added in their order.
    pub fn sum_se_bps_hz(&self) -> f64 {
        self.se_bps_hz.iter().sum()
    }

    /// How many users are under their floor by more than [`FLOOR_TOLERANCE_BPS_HZ`].
    pub fn users_under_floor(&self) -> usize {
        let under = |(se, floor): &(&f64, &f64)| **se < **floor - FLOOR_TOLERANCE_BPS_HZ;
        self.se_bps_hz.iter().zip(&self.floors_bps_hz).filter(under).count()
    }
}
