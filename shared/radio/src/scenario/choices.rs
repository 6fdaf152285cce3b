//! The models and rules that a scenario chooses by name.
//!
//! A list here declares the enum, and the folder that implements it reads the same list to declare its modules and to
//! choose among them. So a receiver, a path loss or a shadowing is its own file and one line here.

use crate::math::named::named;

/// Hands the receivers to the macro `$then`. Each is a module of `receiver/combiners`.
macro_rules! receivers {
    ($then:ident) => {
        $then! {
            /// Maximum ratio at each AP, as in the paper.
            Mr = "mr" in mr, at AccessPoint;
            /// MMSE at each AP, against all users.
            LocalMmse = "local-mmse" in local_mmse, at AccessPoint;
            /// MMSE at each AP, against the users that it serves.
            LocalPartialMmse = "local-partial-mmse" in local_partial_mmse, at AccessPoint;
            /// MMSE over the antennas of all serving APs, against all users.
            CentralMmse = "central-mmse" in central_mmse, at CentralUnit;
            /// MMSE over the antennas of all serving APs, against the users that share one of them.
            CentralPartialMmse = "central-partial-mmse" in central_partial_mmse, at CentralUnit;
        }
    };
}

/// Hands the path losses to the macro `$then`. Each is a module of `channel/path_loss`.
macro_rules! path_losses {
    ($then:ident) => {
        $then! {
            ThreeSlope = "three-slope" in three_slope;
            UrbanMicro = "urban-micro" in urban_micro;
        }
    };
}

/// Hands the shadowings to the macro `$then`. Each is a module of `channel/shadowing`.
macro_rules! shadowings {
    ($then:ident) => {
        $then! {
            Independent = "independent" in independent;
            Correlated = "correlated" in correlated;
            UserCorrelated = "user-correlated" in user_correlated;
        }
    };
}

pub(crate) use {path_losses, receivers, shadowings};

/// Where the antennas' signals are combined.
#[derive(PartialEq)]
enum Place {
    AccessPoint,
    CentralUnit,
}

macro_rules! declare_receivers {
    ($($(#[$doc:meta])* $variant:ident = $name:literal in $module:ident, at $place:ident;)*) => {
        named! {
            /// The receiver: how the antennas' signals are combined into one for each user.
            Combining { $($(#[$doc])* $variant = $name,)* }
        }

        impl Combining {
            /// Whether the APs forward their antennas to the central unit, rather than a stream for each user.
            pub fn is_central(self) -> bool {
                Place::CentralUnit == match self {
                    $(Self::$variant => Place::$place,)*
                }
            }
        }
    };
}

macro_rules! declare_path_losses {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        named! {
            /// How the mean gain falls with distance.
            PathLoss { $($variant = $name,)* }
        }
    };
}

macro_rules! declare_shadowings {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        named! {
            /// How the shadowing of different links is related.
            Shadowing { $($variant = $name,)* }
        }
    };
}

receivers!(declare_receivers);
path_losses!(declare_path_losses);
shadowings!(declare_shadowings);

impl Combining {
    /// Whether its SEs are means over samples of the fading, rather than a closed form.
    pub fn is_sampled(self) -> bool {
        self != Self::Mr
    }
}

named! {
    /// How the fading of an AP's antennas is related.
    Fading {
        /// Independent Rayleigh fading at each antenna.
        Uncorrelated = "uncorrelated",
        /// A line of antennas half a wavelength apart, reached from Gaussian angles around the user's direction.
        LocalScattering = "local-scattering",
    }
}

named! {
    /// Which APs serve which users. Under every rule but `all`, an AP keeps only as many as its backhaul carries.
    ClusterRule {
        /// Every AP serves every user, as in the paper.
        All = "all",
        /// Every AP serves the strongest users that it hears.
        StrongestUsers = "strongest-users",
        /// Every AP serves the strongest user on each pilot, and every user is served by its strongest AP.
        OnePerPilot = "one-per-pilot",
        /// Every user is served by its `cluster_size` strongest APs.
        StrongestAps = "strongest-aps",
        /// Every user is served by the fewest strongest APs that make up `cluster_share` of its total gain.
        GainShare = "gain-share",
    }
}

named! {
    /// How the APs are placed in the square.
    ApLayout {
        /// Uniformly, anew in each drop.
        Random = "random",
        /// At the centres of the cells of the most nearly square grid, filled row by row.
        Grid = "grid",
    }
}

named! {
    /// How pilots are assigned.
    PilotRule {
        /// User k takes pilot k mod τ_p.
        RoundRobin = "round-robin",
        /// Each user draws a pilot.
        Random = "random",
        /// From random pilots, K times, the worst user under `equal-power` moves to the pilot with the weakest others.
        Greedy = "greedy",
        /// The first τ_p users get a pilot each. Each further one takes the quietest pilot at its strongest AP.
        LeastInterference = "least-interference",
    }
}
