//! The published method, beside Newton's.

use cellfarm_radio::{Scenario, Scheme};

use crate::support::{floors, outcome, scenario, solved};

#[test]
fn it_is_within_a_thousandth_of_max_ee_on_average() {
    let mean =
        |scheme| (0..200).map(|drop| solved(outcome(&Scenario::default(), scheme, drop)).ee_mbit_per_j).sum::<f64>();
    let ratio = mean(Scheme::MaxEeSca) / mean(Scheme::MaxEe);
    assert!((0.999..1.000_001).contains(&ratio), "{ratio}");
}

#[test]
fn its_objective_never_falls() {
    let shared = scenario(|s| (s.aps, s.antennas, s.users, s.pilot_length) = (12, 4, 9, 3));
    let floorless = scenario(|s| (s.aps, s.users, s.min_se) = (20, 8, floors(0.0)));
    let mut rises = 0;
    for scenario in [Scenario::default(), shared, floorless] {
        for drop in 0..8 {
            let answer = solved(outcome(&scenario, Scheme::MaxEeSca, drop));
            assert!(answer.trace.is_sorted(), "drop {drop}: {:?}", answer.trace);
            assert_eq!(answer.trace.last(), Some(&answer.ee_mbit_per_j));
            rises += usize::from(answer.trace[0] < answer.ee_mbit_per_j);
        }
    }
    assert!(rises > 16);
}
