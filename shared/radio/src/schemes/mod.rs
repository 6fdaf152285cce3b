//! Power-control schemes. Each is a file with `TRAITS` and a function `solve`, and a line in the list below.

pub mod design;
mod support;

use crate::control::problem::{Powers, Problem, Unsolved};
use crate::control::rounds::Goal;
use crate::math::named::named;
use crate::scenario::Combining;

/// What the rest of the crate must know about a scheme.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// Whether its answer meets the floors, so that a drop can be infeasible.
    pub keeps_floors: bool,
    /// Whether it weighs all access points alike rather than use the best filters.
    pub equal_filters: bool,
    /// Whether a user that nobody serves transmits at its limit rather than not at all.
    pub always_transmits: bool,
    /// What it may change in the network, once it has chosen the powers for the scenario's own.
    pub design: Option<design::Freedom>,
    /// The receivers that it is defined for.
    pub receivers: &'static [Combining],
    /// Whether it tries other starts in a small network under a sampled receiver.
    pub starts_again: bool,
    /// Roughly how many Newton steps' work one drop takes.
    pub newton_steps: f64,
}

/// A formula for the powers that uses the best filters and ignores the floors.
const PLAIN: Traits = Traits {
    keeps_floors: false,
    equal_filters: false,
    always_transmits: false,
    design: None,
    receivers: Combining::ALL,
    starts_again: false,
    newton_steps: 0.0,
};

macro_rules! schemes {
    ($($variant:ident = $name:literal in $module:ident,)*) => {
        $(mod $module;)*

        named! {
            /// A way to choose transmit powers and filters.
            Scheme { $($variant = $name,)* }
        }

        impl Scheme {
            pub(crate) fn traits(self) -> Traits {
                match self {
                    $(Self::$variant => $module::TRAITS,)*
                }
            }

            /// `problem` has at least one user.
            pub(crate) fn solve(self, problem: &mut Problem) -> Result<Powers, Unsolved> {
                match self {
                    $(Self::$variant => $module::solve(problem),)*
                }
            }
        }
    };
}

schemes! {
    MaxEe = "max-ee" in max_ee,
    MaxEeSca = "max-ee-sca" in max_ee_sca,
    MaxSumSe = "max-sum-se" in max_sum_se,
    MinPower = "min-power" in min_power,
    MaxMin = "max-min" in max_min,
    Fractional = "fractional" in fractional,
    FullPower = "full-power" in full_power,
    EqualPower = "equal-power" in equal_power,
    MaxEeSleep = "max-ee-sleep" in max_ee_sleep,
    MaxEeJoint = "max-ee-joint" in max_ee_joint,
}
