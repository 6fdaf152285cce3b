//! The receivers, cluster rules and fading against the answers in `tests/cases/receivers`.

use serde_json::Value;

use super::{cases, expected, numbers, serves, solve_with, sum};

const SAMPLED: [&str; 4] = ["local-mmse", "local-partial-mmse", "central-mmse", "central-partial-mmse"];

/// How far an answer may be off: each user's SE by a share and some bit/s/Hz, and the sum SE and the EE by a share.
struct Tolerance {
    user_share: f64,
    user_bps_hz: f64,
    whole_share: f64,
}

fn solve(case: &str, receiver: &str, scheme: &str) -> Value {
    solve_with(case, "", &["--scheme", scheme, "--at", &format!("receiver={receiver}")])
}

fn check(case: &str, receiver: &str, tolerance: &Tolerance) {
    let right = expected(case, receiver);
    for (scheme, key) in [("full-power", "full_power_se_bps_hz"), ("equal-power", "equal_power_se_bps_hz")] {
        let (ours, at) = (solve(case, receiver, scheme), format!("{case}, {receiver}, {scheme}"));
        assert_eq!(ours["status"], right["status"], "{at}");
        assert_eq!(Value::from(serves(&ours)), right["serves"], "{at}");
        assert!((sum(&ours["power_w"]) / sum(&right["full_power_w"]) - 1.0).abs() < 1e-9, "{at}");
        for (ours, right) in numbers(&ours["se_bps_hz"]).into_iter().zip(numbers(&right[key])) {
            let allowed = tolerance.user_share * right + tolerance.user_bps_hz;
            assert!((ours - right).abs() <= allowed, "{at}: {ours}, not {right}");
        }
        let ratio = sum(&ours["se_bps_hz"]) / sum(&right[key]);
        assert!((ratio - 1.0).abs() <= tolerance.whole_share, "{at}: {ratio}");
    }

    let best = solve(case, receiver, "max-ee");
    assert_eq!(best["status"], "ok", "{case}, {receiver}");
    assert!(numbers(&best["se_bps_hz"]).iter().all(|se| *se >= 0.4 - 1e-6), "{case}, {receiver}");
    let ratio = sum(&best["ee_mbit_per_j"]) / sum(&right["max_ee_mbit_per_j"]);
    assert!((ratio - 1.0).abs() <= tolerance.whole_share, "{case}, {receiver}: {ratio}");
}

#[test]
fn maximum_ratio_gives_the_closed_form() {
    for case in cases("receivers", 5) {
        check(&case, "mr", &Tolerance { user_share: 1e-6, user_bps_hz: 0.0, whole_share: 1e-6 });
    }
}

#[test]
fn sampled_receivers_agree_within_their_sampling_error() {
    for case in cases("receivers", 5) {
        for receiver in SAMPLED {
            check(&case, receiver, &Tolerance { user_share: 0.03, user_bps_hz: 0.01, whole_share: 0.01 });
        }
    }
}
