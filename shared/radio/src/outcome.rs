//! What a scheme makes of one drop.

use crate::control::terms::FLOOR_TOLERANCE_BPS_HZ;
use crate::math::StopReason;
use crate::schemes::Scheme;

/// What became of one drop. Only `Failed` is the solver's fault.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The scheme's powers, and what they achieve.
    Solved(Allocation),
    /// It is proved that no powers and filters meet the floors.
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
    /// Resolution of the quantizer, or `None` if unquantized.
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
