//! `cellfarm_radio`.

use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;

use cellfarm_radio::{
    Allocation, Bits, Distortion, FLOOR_TOLERANCE_BPS_HZ, FixedPower, Floors, Gains, GainsError, MAX_ANTENNAS, MAX_APS,
    MAX_BITS, MAX_USERS, MIN_LINK_SAMPLES, Network, Outcome, PathLoss, PerUser, PilotRule, Pilots, Scenario,
    ScenarioError, Scheme, Shadowing, Simd, SimdError, Solver, StopReason, UnknownName, fingerprint,
};

use super::{Data, Failure, Serde, has_fields, implements};

/// The released choices keep their names and their places at the head of the lists.
macro_rules! named {
    ($kind:ident: $($variant:ident = $name:literal),+) => {
        assert!($kind::ALL.starts_with(&[$($kind::$variant),+]) && $kind::NAMES.starts_with(&[$($name),+]));
        $(assert_eq!(($kind::$variant.name(), $name.parse()), ($name, Ok($kind::$variant)));)+
        implements! { $kind => [Data + Copy + Ord + Hash + Display + FromStr<Err = UnknownName> + Serde]; }
    };
}

#[test]
fn names_and_limits() {
    named!(Scheme: MaxEe = "max-ee", MaxEeSca = "max-ee-sca", MaxSumSe = "max-sum-se", MinPower = "min-power",
        MaxMin = "max-min", Fractional = "fractional", FullPower = "full-power", EqualPower = "equal-power");
    named!(PilotRule: RoundRobin = "round-robin", Random = "random", Greedy = "greedy",
        LeastInterference = "least-interference");
    named!(PathLoss: ThreeSlope = "three-slope", UrbanMicro = "urban-micro");
    named!(Shadowing: Independent = "independent", Correlated = "correlated");
    named!(Simd: Scalar = "scalar", Avx2 = "avx2", Avx512 = "avx512");
    assert_eq!((MAX_APS, MAX_USERS, MAX_ANTENNAS), (16_384_usize, 2_048_usize, 4_096_usize));
    assert_eq!((MAX_BITS, FLOOR_TOLERANCE_BPS_HZ), (16_u8, 1e-6));
    let _: u64 = MIN_LINK_SAMPLES;
}

#[test]
fn types() {
    implements! {
        Scenario, Bits, Pilots, Floors, PerUser, Distortion => [Data + Serde];
        Bits, Distortion, StopReason => [Copy + Eq];
        Pilots, UnknownName, ScenarioError => [Data + Eq];
        Allocation, Outcome, Gains, GainsError, StopReason => [Data];
        FixedPower => [Data + Copy];
        GainsError, ScenarioError, SimdError, StopReason, UnknownName => [Failure];
        SimdError => [From<UnknownName>];
        Solver, Scenario => [Default + Send + Sync];
        Network<'static> => [Send];
    }
    has_fields! { Scenario {
        aps: usize, antennas: usize, users: usize, bits: Bits, pilot_length: usize, pilots: Pilots, min_se: Floors,
        distortion: Distortion, pilot_power_w: f64, max_power_w: PerUser, amplifier_efficiency: f64, ap_power_w: f64,
        user_power_w: f64, antenna_power_w: f64, backhaul_power_w: f64, backhaul_mbps: f64, coherence_samples: usize,
        coherence_s: f64, bandwidth_hz: f64, noise_figure_db: f64, side_m: f64, wrap_around: bool, path_loss: PathLoss,
        shadowing: Shadowing, shadowing_db: f64, gains: Option<Arc<Gains>>,
    }}
    has_fields! { Allocation {
        scheme: Scheme, ee_mbit_per_j: f64, power_w: f64, used_bits: Option<u8>, pilots: Vec<usize>,
        powers_w: Vec<f64>, se_bps_hz: Vec<f64>, floors_bps_hz: Vec<f64>, trace: Vec<f64>,
    }}
    has_fields! { FixedPower { aps_w: f64, backhaul_w: f64, user_circuits_w: f64 } }
    has_fields! { ScenarioError { key: &'static str, problem: String } }
    has_fields! { UnknownName { name: String, choices: &'static [&'static str] } }

    let (Bits::Best | Bits::Unquantized | Bits::Fixed(0..=u8::MAX)) = Bits::Best;
    let (Pilots::Rule(_) | Pilots::Listed(_)) = Pilots::Listed(vec![0_usize]);
    let (Floors::EqualPower | Floors::Fixed(PerUser::All(_) | PerUser::Each(_))) = Floors::EqualPower;
    let (Outcome::Solved(_) | Outcome::Infeasible | Outcome::OverCapacity | Outcome::Failed(_)) = Outcome::Infeasible;
    let _ = [StopReason::IterationLimit, StopReason::Stalled, StopReason::Numerical].map(Outcome::Failed);
    let _ = ([Distortion::Published, Distortion::ExactVariance], PerUser::Each(vec![0.5_f64]));
    let _ = (SimdError::Unavailable(Simd::Avx512), "?".parse::<Simd>().map_err(SimdError::Unknown));
    assert_eq!(Gains::new(1, 2, vec![0.5]), Err(GainsError::Shape { aps: 1, users: 2, values: 1 }));
    assert_eq!(Gains::new(1, 1, vec![2.0]), Err(GainsError::Value { ap: 0, user: 0, value: 2.0 }));
}

#[test]
fn functions() {
    let _: (fn() -> u64, fn() -> Result<Simd, SimdError>, fn(Simd) -> bool) =
        (fingerprint, Simd::detect, Simd::is_available);
    let _: (fn(&Gains) -> usize, fn(&Gains) -> usize, fn(&Gains) -> &[f64]) = (Gains::aps, Gains::users, Gains::values);
    let _: fn(&Scenario) -> f64 = Scenario::noise_w;
    let _: fn(&Scenario, Option<u8>) -> f64 = Scenario::backhaul_rate_bps;
    let _: fn(&Scenario) -> bool = Scenario::over_capacity;
    let _: fn(&Scenario, Option<u8>) -> FixedPower = Scenario::fixed_power;
    let _: fn(&Scenario, Scheme, Option<u64>) -> f64 = Scenario::cost_s;
    let _: fn(&Scenario) -> u64 = Scenario::memory_bytes;
    let _: fn(&Scenario) -> Result<(), ScenarioError> = Scenario::validate;
    let _: fn(&FixedPower) -> f64 = FixedPower::total_w;
    let _: fn(Simd) -> Result<Solver, SimdError> = Solver::with_simd;

    let scenario = Scenario::with_gains(Gains::new(2, 1, vec![1e-9, 1e-10]).unwrap());
    let mut solver = Solver::new();
    let drawn: Result<Network<'_>, ScenarioError> = solver.draw(&scenario, 1_u64, 0_u64);
    let mut network = drawn.unwrap();
    let Outcome::Solved(allocation) = network.solve(Scheme::MaxEe) else { panic!("it is feasible") };
    let (gains, filters): (Vec<Vec<f64>>, Vec<Vec<f64>>) = (Network::gains(&network), network.filters(&allocation));
    let (pilots, link): (Vec<usize>, Vec<f64>) = (network.pilots(), network.link_se_bps_hz(&allocation, 10_u64));
    assert_eq!((gains, filters[0].len(), pilots, link.len()), (vec![vec![1e-9], vec![1e-10]], 2, vec![0], 1));
    assert_eq!((allocation.sum_se_bps_hz(), allocation.users_under_floor()), (allocation.se_bps_hz[0], 0_usize));
}
