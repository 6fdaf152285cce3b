//! The design schemes. `STRESS_DROPS=100000` runs them on 5,000 drops, and tries all subsets of 200 networks.

use cellfarm_radio::{Allocation, Bits, Combining, Network, Outcome, Replacement, Scenario, Scheme, Solver};

use crate::support::{drops, limits_w, solved};
use crate::varied::{floored_scenario, varied_scenario};

/// The design's own links and powers, put on the drawn network, must give its figures.
fn check(scenario: &Scenario, index: u64, network: &Network, design: &Allocation) {
    let (deployment, own) =
        (network.deployment_of(design), Solver::new().draw(scenario, 1, index).unwrap().deployment());
    let links = || (0..scenario.aps).flat_map(|ap| (0..scenario.users).map(move |user| (ap, user)));
    assert!(links().all(|(ap, user)| own.serves(ap, user) || !deployment.serves(ap, user)), "scenario {index}");
    assert_eq!(design.awake_aps, (0..scenario.aps).filter(|ap| deployment.is_awake(*ap)).count());
    assert_eq!(design.users_under_floor(), 0, "scenario {index}");
    assert!(design.powers_w.iter().zip(limits_w(scenario)).all(|(watts, limit)| (0.0..=limit).contains(watts)));

    let mut replacement = Replacement::default();
    replacement.serves = Some(links().map(|(ap, user)| deployment.serves(ap, user)).collect());
    replacement.link_bits =
        design.used_bits.map(|_| links().map(|(ap, user)| deployment.link_bits(ap, user)).collect());
    let mut solver = Solver::new();
    let mut replayed = solver.draw(scenario, 1, index).unwrap();
    replayed.replace(replacement).unwrap();
    let again = solved(replayed.evaluate(&design.powers_w).unwrap());
    assert!((again.ee_mbit_per_j - design.ee_mbit_per_j).abs() <= 1e-7 * design.ee_mbit_per_j, "scenario {index}");
}

#[test]
fn a_design_keeps_every_floor_and_limit_and_is_never_below_max_ee() {
    let (solver, mut better) = (&mut Solver::new(), 0);
    for index in drops(20) {
        let scenario =
            floored_scenario(solver, if index % 4 == 0 { Combining::LocalMmse } else { Combining::Mr }, index);
        let mut network = solver.draw(&scenario, 1, index).unwrap();
        let start = network.solve(Scheme::MaxEe);
        for scheme in
            [Scheme::MaxEeSleep, Scheme::MaxEeJoint].into_iter().filter(|s| scenario.supports(*s, false).is_ok())
        {
            match (network.solve(scheme), &start) {
                (Outcome::Solved(design), Outcome::Solved(start)) => {
                    assert!(design.ee_mbit_per_j >= start.ee_mbit_per_j, "scenario {index}");
                    assert_eq!(design.floors_bps_hz, start.floors_bps_hz);
                    better += u64::from(design.ee_mbit_per_j > 1.01 * start.ee_mbit_per_j);
                    check(&scenario, index, &network, &design);
                }
                (Outcome::Infeasible, Outcome::Infeasible) => {}
                other => panic!("{scheme} on scenario {index}: {other:?}"),
            }
        }
    }
    assert!(better > drops(20).end / 2, "{better}");
}

#[test]
fn max_ee_sleep_is_near_the_best_of_all_subsets() {
    let (solver, mut shortfalls) = (&mut Solver::new(), Vec::new());
    for index in 0.. {
        let mut scenario = varied_scenario(Combining::Mr, index);
        scenario.aps = 3 + index as usize % 8;
        scenario.min_se =
            [scenario.min_se, crate::support::floors(0.0), crate::support::floors(0.2)][index as usize % 3].clone();
        scenario.bits = Bits::Fixed(1 + index as u8 % 4);
        scenario.backhaul_mbps = 100.0;
        let mut network = solver.draw(&scenario, 1, index).unwrap();
        let (Outcome::Solved(found), own) = (network.solve(Scheme::MaxEeSleep), network.deployment()) else { continue };
        let mut best = found.ee_mbit_per_j;
        for subset in 1..1u32 << scenario.aps {
            let mut replacement = Replacement::default();
            let serves = |at: usize| {
                subset >> (at / scenario.users) & 1 == 1 && own.serves(at / scenario.users, at % scenario.users)
            };
            replacement.serves = Some((0..scenario.aps * scenario.users).map(serves).collect());
            network.replace(replacement).unwrap();
            match network.solve(Scheme::MaxEe) {
                Outcome::Solved(other) => best = best.max(other.ee_mbit_per_j),
                other => assert_eq!(other, Outcome::Infeasible, "scenario {index}"),
            }
        }
        shortfalls.push(1.0 - found.ee_mbit_per_j / best);
        if shortfalls.len() as u64 >= drops(500).end.max(24) {
            break;
        }
    }
    let (mean, worst) =
        (shortfalls.iter().sum::<f64>() / shortfalls.len() as f64, shortfalls.iter().copied().fold(0.0, f64::max));
    println!(
        "{} networks: {:.4}% under the best subset on average, and {:.2}% at worst",
        shortfalls.len(),
        100.0 * mean,
        100.0 * worst
    );
    assert!(mean < 1e-3, "{shortfalls:?}");
}
