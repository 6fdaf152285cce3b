//! No drop fails, and no answer breaks a floor or a limit. `STRESS_DROPS=100000` runs the full test.

use cellfarm_radio::{Allocation, Combining, Floors, Outcome, Scenario, Scheme, Solver};

use crate::networks::hard_scenario;
use crate::support::{drops, limits_w};
use crate::varied::floored_scenario;

fn within_limits(scenario: &Scenario, allocation: &Allocation) -> bool {
    allocation.powers_w.iter().zip(limits_w(scenario)).all(|(watts, limit)| (0.0..=limit).contains(watts))
}

/// Checks `scheme` against the two feasible answers that need no search, by the measure `worth`.
fn check(solver: &mut Solver, index: u64, scheme: Scheme, worth: fn(&Allocation) -> f64, against_full_power: bool) {
    let scenario = hard_scenario(solver, index);
    check_on(solver, scenario, index, scheme, worth, against_full_power);
}

fn check_on(
    solver: &mut Solver,
    scenario: Scenario,
    index: u64,
    scheme: Scheme,
    worth: fn(&Allocation) -> f64,
    against_full_power: bool,
) {
    // The rounds of a sampled receiver end short of the last digits, and aim a little above the floors.
    let is_sampled = scenario.receiver.is_sampled();
    let (slack, rounding) = if is_sampled { (0.99, 1.0 - 1e-9) } else { (1.0, 1.0) };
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
            assert!(worth(&answer) >= slack * worth(&least), "scenario {index} is below min-power");
            let beaten = full.users_under_floor() == 0 && worth(&answer) < rounding * worth(&full);
            assert!(!(beaten && against_full_power), "scenario {index} is below full-power");
        }
        (Outcome::Infeasible, Outcome::Infeasible) => {
            assert!(is_sampled || scenario.min_se != Floors::EqualPower, "scenario {index}");
            let short = |allocation: &Allocation| {
                allocation.se_bps_hz.iter().zip(&allocation.floors_bps_hz).any(|(se, floor)| se < floor)
            };
            assert!((is_sampled || short(&fair)) && short(&full), "scenario {index} is feasible");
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

fn check_receiver(receiver: Combining, share: u64) {
    let solver = &mut Solver::new();
    for index in drops(share) {
        let scenario = floored_scenario(solver, receiver, index);
        if index % 5 == 0 {
            check_on(solver, scenario.clone(), index, Scheme::MaxSumSe, Allocation::sum_se_bps_hz, true);
        }
        if index % 200 == 0 && receiver == Combining::Mr {
            check_on(solver, scenario.clone(), index, Scheme::MaxEeSca, |answer| answer.ee_mbit_per_j, false);
        }
        check_on(solver, scenario, index, Scheme::MaxEe, |answer| answer.ee_mbit_per_j, true);
    }
}

#[test]
fn maximum_ratio_is_sound_with_clusters_and_scattering() {
    check_receiver(Combining::Mr, 5);
}

#[test]
fn every_sampled_receiver_is_sound() {
    Combining::ALL.iter().filter(|receiver| receiver.is_sampled()).for_each(|receiver| check_receiver(*receiver, 50));
}
