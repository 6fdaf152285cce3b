//! The uplink of cell-free massive MIMO with a quantized backhaul, and power control for its energy efficiency, after
//! Bashar et al. (IEEE ICC 2019). There is no I/O and no async here, and every CPU computes the same bits.
//!
//! A [`Scenario`] describes a network, a [`Solver`] draws one drop of it, and a [`Scheme`] chooses the powers.
//!
//! # Your own gains
//!
//! ```
//! use cellfarm_radio::{Floors, Gains, Outcome, PerUser, Scenario, Scheme, Solver};
//!
//! // Linear gains: a row for each of three access points, and a column for each of two users.
//! let gains = Gains::new(3, 2, vec![4e-10, 2e-12, 3e-11, 5e-11, 1e-12, 8e-10])?;
//! let mut scenario = Scenario::with_gains(gains);
//! scenario.antennas = 4;
//! scenario.pilot_length = 2;
//! scenario.min_se = Floors::Fixed(PerUser::All(1.0));
//!
//! let mut solver = Solver::new();
//! let mut network = solver.draw(&scenario, 1, 0)?;
//! let (Outcome::Solved(best), Outcome::Solved(baseline)) =
//!     (network.solve(Scheme::MaxEe), network.solve(Scheme::EqualPower))
//! else {
//!     panic!("these floors can be met");
//! };
//! println!("{:.1} Mbit/J at {:?} W", best.ee_mbit_per_j, best.powers_w);
//! assert!(best.ee_mbit_per_j > 2.0 * baseline.ee_mbit_per_j);
//! assert_eq!(best.users_under_floor(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Random drops
//!
//! ```
//! use cellfarm_radio::{Outcome, Scenario, Scheme, Solver};
//!
//! let (scenario, mut solver, seed) = (Scenario::default(), Solver::new(), 1);
//! for drop in 0..10 {
//!     if let Outcome::Solved(allocation) = solver.draw(&scenario, seed, drop)?.solve(Scheme::MaxEe) {
//!         assert!((7.0..8.5).contains(&allocation.ee_mbit_per_j));
//!     }
//! }
//! # Ok::<(), cellfarm_radio::ScenarioError>(())
//! ```

#![warn(missing_docs)]

// Each folder uses only those before it: math, scenario, channel, receiver, pilots, control, schemes.
mod channel;
mod control;
mod cost;
mod features;
mod fingerprint;
mod math;
mod network;
mod outcome;
mod pilots;
mod receiver;
mod scenario;
mod schemes;
#[cfg(test)]
mod testing;

pub use control::terms::FLOOR_TOLERANCE_BPS_HZ;
pub use features::Feature;
pub use fingerprint::fingerprint;
pub use math::StopReason;
pub use math::named::UnknownName;
pub use math::simd::{Simd, SimdError};
pub use network::{InputError, Network, Replacement, Solver};
pub use outcome::{Allocation, Outcome};
pub use receiver::deployment::Deployment;
pub use receiver::symbols::MIN_LINK_SAMPLES;
pub use scenario::*;
pub use schemes::Scheme;
