//! The solver's interface, ahead of its implementation.
#![allow(unused_variables, dead_code)]
use crate::named::named;
use crate::*;

named! {
    /// A way to choose transmit powers.
    Scheme { MaxEe = "max-ee", MaxEeSca = "max-ee-sca", MaxSumSe = "max-sum-se", MinPower = "min-power", MaxMin = "max-min", Fractional = "fractional", FullPower = "full-power", EqualPower = "equal-power", }
}
named! {
    /// How the mean gain falls with distance.
    PathLoss { ThreeSlope = "three-slope", UrbanMicro = "urban-micro", }
}
named! {
    /// How the shadowing of different links is related.
    Shadowing { Independent = "independent", Correlated = "correlated", }
}
named! {
    /// How pilots are assigned.
    PilotRule { RoundRobin = "round-robin", Random = "random", Greedy = "greedy", LeastInterference = "least-interference", }
}

/// Buffers that are reused from drop to drop. Keep one for each thread.
#[derive(Default)]
pub struct Solver {}

/// One drawn drop, to be solved by any number of schemes.
pub struct Network<'a> {
    scenario: &'a Scenario,
}

impl Solver {
    /// A solver on the SIMD path of `Simd::detect`, or on the fastest if `CELLFARM_SIMD` is wrong.
    pub fn new() -> Self {
        Self {}
    }

    /// Draws drop number `drop`, from `seed` and that number alone.
    pub fn draw<'a>(&'a mut self, scenario: &'a Scenario, seed: u64, drop: u64) -> Result<Network<'a>, ScenarioError> {
        scenario.validate()?;
        Ok(Network { scenario })
    }
}

impl Network<'_> {
    /// The result does not depend on which schemes ran before.
    pub fn solve(&mut self, scheme: Scheme) -> Outcome {
        Outcome::Failed(StopReason::Stalled)
    }

    /// Linear gains, a row for each AP.
    pub fn gains(&self) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// Each user's pilot. Under `Bits::Best` with greedy pilots, an allocation's own may differ.
    pub fn pilots(&mut self) -> Vec<usize> {
        Vec::new()
    }

    /// The unit filters that go with an allocation of this drop, a row for each user.
    pub fn filters(&mut self, allocation: &Allocation) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// Each user's SE as measured on `samples` simulated symbols, at least `MIN_LINK_SAMPLES`.
    pub fn link_se_bps_hz(&mut self, allocation: &Allocation, samples: u64) -> Vec<f64> {
        Vec::new()
    }
}

/// The fewest symbols from which the link-level simulation estimates an SE.
pub const MIN_LINK_SAMPLES: u64 = 10;

impl Scenario {
    /// A rough estimate of the seconds that one core needs to draw a drop and solve it by `scheme`.
    pub fn cost_s(&self, scheme: Scheme, link_samples: Option<u64>) -> f64 {
        1e-4
    }

    /// An upper estimate of the bytes that one `Solver` needs.
    pub fn memory_bytes(&self) -> u64 {
        1 << 20
    }
}

/// A hash of the results of a few fixed drops. Builds that agree on it compute the same bits.
pub fn fingerprint() -> u64 {
    1
}

named! {
    /// A set of vector instructions. All give the same bits.
    Simd { Scalar = "scalar", Avx2 = "avx2", Avx512 = "avx512", }
}

/// `CELLFARM_SIMD` names an unknown path, or one that this CPU lacks.
#[derive(Debug, thiserror::Error)]
#[error("CELLFARM_SIMD")]
pub struct SimdError;

impl Simd {
    /// The path that `CELLFARM_SIMD` forces, or else the fastest on this CPU.
    pub fn detect() -> Result<Self, SimdError> {
        Ok(Self::Scalar)
    }

    /// Whether this CPU can run it.
    pub fn is_available(self) -> bool {
        true
    }
}
