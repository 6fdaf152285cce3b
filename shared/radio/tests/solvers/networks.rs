//! Random scenarios from the whole range that the solvers must handle.

use cellfarm_radio::{
    Bits, Distortion, Floors, Outcome, PathLoss, PerUser, PilotRule, Pilots, Scenario, Scheme, Solver,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn log_uniform(rng: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    low * libm::pow(high / low, rng.random())
}

/// Scenario number `index`, to be drawn as drop `index` of seed 1.
pub fn hard_scenario(solver: &mut Solver, index: u64) -> Scenario {
    let rng = &mut ChaCha8Rng::seed_from_u64(index);
    let mut scenario = Scenario::default();
    scenario.aps = log_uniform(rng, 1.0, 257.0) as usize;
    scenario.antennas = log_uniform(rng, 1.0, 257.0) as usize;
    let users = rng.random_range(1..=60);
    scenario.users = users;
    scenario.bits = Bits::Fixed(rng.random_range(1..=16));
    scenario.backhaul_mbps = 400.0;
    scenario.pilot_length = (users as f64 / log_uniform(rng, 1.0, 8.0)).ceil() as usize;
    scenario.pilots = Pilots::Rule(*[PilotRule::RoundRobin, PilotRule::Random].choose(rng).unwrap());
    scenario.side_m = log_uniform(rng, 100.0, 5000.0);
    scenario.distortion = *[Distortion::Published, Distortion::ExactVariance].choose(rng).unwrap();
    scenario.path_loss = *PathLoss::ALL.choose(rng).unwrap();
    if rng.random_bool(0.2) {
        scenario.max_power_w = PerUser::Each((0..users).map(|_| log_uniform(rng, 0.001, 1.0)).collect());
    }

    // What all users can have together is the edge of feasibility.
    let edge = match solver.draw(&scenario, 1, index).unwrap().solve(Scheme::MaxMin) {
        Outcome::Solved(fair) => fair.se_bps_hz.into_iter().fold(f64::INFINITY, f64::min),
        other => panic!("max-min on scenario {index}: {other:?}"),
    };
    let all = |se: f64| Floors::Fixed(PerUser::All(se));
    scenario.min_se = match rng.random_range(0..8) {
        0 => all(0.0),
        1 | 2 => Floors::EqualPower,
        3 => all(edge * rng.random::<f64>()),
        4 => all(edge * (1.0 - log_uniform(rng, 1e-12, 0.1))),
        5 => all(edge * (1.0 + log_uniform(rng, 1e-12, 0.1))),
        6 => all(edge),
        _ => Floors::Fixed(PerUser::Each((0..users).map(|_| edge * rng.random_range(-0.5..1.5f64).max(0.0)).collect())),
    };
    scenario
}
