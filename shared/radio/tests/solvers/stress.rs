//! No drop fails, and no answer breaks a floor or a limit. `STRESS_DROPS=100000` runs the full test.

use cellfarm_radio::{Allocation, Floors, Outcome, PerUser, Scenario, Scheme, Solver};

use crate::networks::hard_scenario;

fn drops(share: u64) -> std::ops::Range<u64> {
    0..std::env::var("STRESS_DROPS").map_or(2000, |count| count.parse().unwrap()) / share
}

fn within_limits(scenario: &Scenario, allocation: &Allocation) -> bool {
    allocation.powers_w.iter().enumerate().all(|(user, watts)| match &scenario.max_power_w {
        PerUser::All(limit) => (0.0..=*limit).contains(watts),
        PerUser::Each(limits) => (0.0..=limits[user]).contains(watts),
    })
}

/// Checks `scheme` against the two feasible answers that need no search, by the measure `worth`.
fn check(solver: &mut Solver, index: u64, scheme: Scheme, worth: fn(&Allocation) -> f64, against_full_power: bool) {
    let scenario = hard_scenario(solver, index);
    let mut network = solver.draw(&scenario, 1, index).unwrap();
    let [answer, least, full, fair] =
        [scheme, Scheme::MinPower, Scheme::FullPower, Scheme::MaxMin].map(|s| network.solve(s));
    let (Outcome::Solved(full), Outcome::Solved(fair)) = (full, fair) else {
        panic!("scenario {index}: a baseline failed")
    };
    match (answer, least) {
        (Outcome::Solved(answer), Outcome::Solved(least)) => {
            for allocation in [&answer, &least] {
                assert!(within_limits(&scenario, allocation), "scenario {index} breaks a limit");
                assert_eq!(allocation.users_under_floor(), 0, "scenario {index} breaks a floor");
            }
            assert!(worth(&answer) >= worth(&least), "scenario {index} is below min-power");
            let beaten = full.users_under_floor() == 0 && worth(&answer) < worth(&full);
            assert!(!(beaten && against_full_power), "scenario {index} is below full-power");
        }
        (Outcome::Infeasible, Outcome::Infeasible) => {
            assert_ne!(scenario.min_se, Floors::EqualPower, "scenario {index}");
            let short = |allocation: &Allocation| {
                allocation.se_bps_hz.iter().zip(&allocation.floors_bps_hz).any(|(se, floor)| se < floor)
            };
            assert!(short(&fair) && short(&full), "scenario {index} is feasible");
        }
        other => panic!("scenario {index}: {other:?}"),
    }
}

#[test]
fn max_ee_is_sound_on_every_drop() {
    let solver = &mut Solver::new();
    drops(1).for_each(|index| check(solver, index, Scheme::MaxEe, |answer| answer.ee_mbit_per_j, true));
}

#[test]
fn max_sum_se_is_sound_on_every_drop() {
    let solver = &mut Solver::new();
    drops(5).for_each(|index| check(solver, index, Scheme::MaxSumSe, Allocation::sum_se_bps_hz, true));
}

#[test]
fn algorithm_one_is_sound_on_every_drop() {
    let solver = &mut Solver::new();
    drops(100).for_each(|index| check(solver, index, Scheme::MaxEeSca, |answer| answer.ee_mbit_per_j, false));
}
