//! `verify`.

use super::*;
use crate::farm::harness::TINY;

#[test]
fn it_recomputes_all_drops_or_a_sample() {
    let sandbox = after_running(MIXED);
    assert_eq!(sandbox.ok(&["verify", "c"]).stdout, "720 of 720 stored drops recomputed, 0 differ\n");
    assert_eq!(
        sandbox.ok(&["verify", "c", "--sample", "0.25"]).stdout,
        "180 of 720 stored drops recomputed, 0 differ\n"
    );
    assert!(sandbox.exits(2, &["verify", "c", "--sample", "25"]).stderr.contains("such as 0.1"));
}

#[test]
fn it_finds_a_last_digit_and_says_how_to_replay_the_drop() {
    let off_in_drop_7 = |drop| if drop == 7 { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
    let sandbox = after_another_build(TINY, cellfarm_radio::fingerprint(), off_in_drop_7);
    let stderr = sandbox.exits(1, &["verify", "c"]).stderr;
    assert!(stderr.contains("4 of 80 recomputed drops differ"), "{stderr}");
    assert!(stderr.contains("--scheme max-ee --drop 7 --at bits=3"), "{stderr}");
    assert!(sandbox.exits(1, &["export", "c", "--level", "users", "--output", "users.csv"]).stderr.contains("verify"));
    assert!(!sandbox.path("users.csv").exists());
}

#[test]
fn another_release_may_differ_only_in_its_last_digits() {
    let sandbox = after_another_build(TINY, 0xabc, |drop| if drop == 7 { 1.01 } else { 1.0 + 1e-9 });
    assert!(sandbox.exits(1, &["verify", "c"]).stderr.contains("4 of 80 recomputed drops differ"));
}
