//! The design schemes against the answers in `tests/cases/design`.

use super::{cases, expected, numbers, serves, solve, sum};

#[test]
fn designs_reach_those_of_a_greedy_search() {
    for case in cases("design", 5) {
        for scheme in ["max-ee", "max-ee-sleep", "max-ee-joint"] {
            let ours = solve(&case, scheme, "");
            let ratio = sum(&ours["ee_mbit_per_j"]) / sum(&expected(&case, scheme)["ee_mbit_per_j"]);
            assert!(ratio >= 0.99, "{case}, {scheme}: {ratio}");
            let floors = numbers(&ours["floors_bps_hz"]);
            assert!(numbers(&ours["se_bps_hz"]).iter().zip(floors).all(|(se, floor)| *se >= floor - 1e-6));
        }
    }
}

#[test]
fn sleep_finds_the_best_of_all_subsets_of_a_tiny_network() {
    let (ours, best) = (solve("design/tiny", "max-ee-sleep", ""), expected("design/tiny", "best-of-all-subsets"));
    let awake = serves(&ours).into_iter().filter(|served| served.contains(&1));
    assert_eq!(best["awake_aps"], awake.count());
    let ratio = sum(&ours["ee_mbit_per_j"]) / sum(&best["ee_mbit_per_j"]);
    assert!((ratio - 1.0).abs() < 1e-6, "{ratio}");
}
