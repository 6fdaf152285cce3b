//! The uplink of cell-free massive MIMO with a quantized backhaul, and power control for its energy efficiency.

mod api;
mod gains;
mod named;
mod outcome;
mod scenario;
mod validate;

pub use api::*;
pub use gains::{Gains, GainsError};
pub use named::UnknownName;
pub use outcome::{Allocation, FLOOR_TOLERANCE_BPS_HZ, Outcome, StopReason};
pub use scenario::{Bits, Distortion, FixedPower, Floors, MAX_BITS, PerUser, Pilots, Scenario};
pub use validate::{MAX_ANTENNAS, MAX_APS, MAX_USERS, ScenarioError};
