//! Small random scenarios that mix receivers, clusters, fading and layouts.

use cellfarm_radio::{
    ApLayout, Bits, ClusterRule, Combining, Distortion, Fading, Floors, Outcome, PathLoss, PerUser, PilotRule, Pilots,
    Scenario, Scheme, Shadowing, Solver,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::networks::log_uniform;
use crate::support::floors;

/// Scenario number `index`, with the default floors. Its backhaul carries its bits.
pub fn varied_scenario(receiver: Combining, index: u64) -> Scenario {
    let rng = &mut ChaCha8Rng::seed_from_u64(index);
    let mut scenario = Scenario::default();
    scenario.receiver = receiver;
    scenario.aps = log_uniform(rng, 1.0, 25.0) as usize;
    scenario.antennas = log_uniform(rng, 1.0, 9.0) as usize;
    scenario.users = rng.random_range(1..=10);
    scenario.bits = if rng.random_bool(0.2) { Bits::Unquantized } else { Bits::Fixed(rng.random_range(1..=8)) };
    scenario.pilot_length = (scenario.users as f64 / log_uniform(rng, 0.8, 4.0)).ceil() as usize;
    scenario.pilots = Pilots::Rule(*PilotRule::ALL.choose(rng).unwrap());
    scenario.side_m = log_uniform(rng, 50.0, 2000.0);
    scenario.wrap_around = rng.random();
    scenario.distortion = *[Distortion::Published, Distortion::ExactVariance].choose(rng).unwrap();
    scenario.path_loss = *PathLoss::ALL.choose(rng).unwrap();
    scenario.shadowing = *Shadowing::ALL.choose(rng).unwrap();
    scenario.ap_layout = *ApLayout::ALL.choose(rng).unwrap();
    scenario.fading = *Fading::ALL.choose(rng).unwrap();
    scenario.azimuth_spread_deg = rng.random_range(-5.0..40f64).max(0.0);
    scenario.elevation_spread_deg = rng.random_range(-5.0..40f64).max(0.0);
    scenario.fading_samples = log_uniform(rng, 8.0, 60.0) as usize;
    scenario.clusters = *ClusterRule::ALL.choose(rng).unwrap();
    scenario.cluster_size = rng.random_range(1..=8);
    scenario.cluster_share = rng.random_range(0.5..1.0);
    scenario.sleep_power_w = rng.random_range(-0.5..0.5f64).max(0.0);
    scenario.backhaul_power_w = log_uniform(rng, 0.1, 10.0);
    scenario.backhaul_mbps = log_uniform(rng, 3.0, 300.0).max(scenario.needed_backhaul_mbps());
    scenario.max_power_w = match rng.random_bool(0.2) {
        true => PerUser::Each((0..scenario.users).map(|_| log_uniform(rng, 0.001, 1.0)).collect()),
        false => PerUser::All(log_uniform(rng, 0.01, 1.0)),
    };
    scenario
}

/// The same with floors from none to just past what all users can have, in drop `index` of seed 1.
pub fn floored_scenario(solver: &mut Solver, receiver: Combining, index: u64) -> Scenario {
    let (mut scenario, rng) = (varied_scenario(receiver, index), &mut ChaCha8Rng::seed_from_u64(!index));
    let edge = match solver.draw(&scenario, 1, index).unwrap().solve(Scheme::MaxMin) {
        Outcome::Solved(fair) => fair.se_bps_hz.into_iter().fold(f64::INFINITY, f64::min),
        other => panic!("max-min under {receiver} on scenario {index}: {other:?}"),
    };
    scenario.min_se = match rng.random_range(0..8) {
        0 => floors(0.0),
        1..=3 => Floors::EqualPower,
        4 => floors(edge * rng.random::<f64>()),
        5 => floors(edge * (1.0 - log_uniform(rng, 1e-9, 0.1))),
        6 => floors(edge * (1.0 + log_uniform(rng, 1e-9, 0.1))),
        _ => Floors::Fixed(PerUser::Each(
            (0..scenario.users).map(|_| edge * rng.random_range(-0.5..1.5f64).max(0.0)).collect(),
        )),
    };
    scenario
}
