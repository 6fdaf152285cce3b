//! Short ways to pose and solve a scenario.

use cellfarm_radio::{Allocation, Floors, Outcome, PerUser, Scenario, Scheme, Solver};

/// The default scenario, changed.
pub fn scenario(change: impl FnOnce(&mut Scenario)) -> Scenario {
    let mut scenario = Scenario::default();
    change(&mut scenario);
    scenario
}

pub fn floors(se_bps_hz: f64) -> Floors {
    Floors::Fixed(PerUser::All(se_bps_hz))
}

pub fn outcome(scenario: &Scenario, scheme: Scheme, drop: u64) -> Outcome {
    Solver::new().draw(scenario, 1, drop).unwrap().solve(scheme)
}

#[track_caller]
pub fn solved(outcome: Outcome) -> Allocation {
    match outcome {
        Outcome::Solved(allocation) => allocation,
        other => panic!("not solved: {other:?}"),
    }
}

/// One in `share` of the drops of a stress test, which are 2,000 unless `STRESS_DROPS` gives another number.
pub fn drops(share: u64) -> std::ops::Range<u64> {
    0..std::env::var("STRESS_DROPS").map_or(2000, |count| count.parse().unwrap()) / share
}

pub fn limits_w(scenario: &Scenario) -> Vec<f64> {
    match &scenario.max_power_w {
        PerUser::All(limit) => vec![*limit; scenario.users],
        PerUser::Each(limits) => limits.clone(),
    }
}
