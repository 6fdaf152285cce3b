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
