//! A campaign that stops each point once its mean is known well enough.

use std::sync::LazyLock;

use super::*;
use crate::farm::harness::{Process, bytes_of, counts, wait_for_status};

const PRECISION: f64 = 0.03;
const MOST_DROPS: u64 = 1500;

fn campaign(head: &str) -> String {
    format!("{head}\n[scenario]\naps = 12\nusers = 4\n[sweep]\nside_m = [100, 400, 1500]\n")
}

fn precise() -> String {
    campaign(&format!("drops = {MOST_DROPS}\nprecision = {PRECISION}"))
}

static UNDISTURBED: LazyLock<String> = LazyLock::new(|| bytes_of(&after_running(&precise()), "c"));

#[test]
fn a_point_ends_at_the_first_stage_that_all_its_schemes_reach() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", precise());
    let (computed, reused) = counts(&sandbox.ok(&["run", "c.toml"]));
    let rows = query(&sandbox, &[]);
    assert_eq!((computed as f64, reused), (rows.iter().map(|row| number(row, "drops")).sum(), 0));
    assert!(rows.iter().any(|row| row["drops"] != rows[0]["drops"]), "the points should end apart: {rows:?}");

    let mut expected = [const { None }; 3];
    for drops in [64, 128, 256, 512, 1024, MOST_DROPS] {
        sandbox.write("c.toml", campaign(&format!("drops = {drops}")));
        sandbox.ok(&["run", "c.toml"]);
        for (expected, point) in expected.iter_mut().zip(query(&sandbox, &[]).chunks(2)) {
            let reaches = |row| number(row, "ee_ci95_mbit_per_j") <= PRECISION * number(row, "ee_mbit_per_j");
            if drops == MOST_DROPS || point.iter().all(reaches) {
                expected.get_or_insert(point.to_vec());
            }
        }
    }
    assert_eq!(rows, expected.map(Option::unwrap).concat());
}

#[test]
fn the_bytes_are_the_same_whatever_the_store_held() {
    let earlier = ["drops = 100\nschemes = [\"max-ee\"]", "drops = 1500\nprecision = 0.1", "drops = 2000"];
    let computed = earlier.map(|head| {
        let sandbox = after_running(&campaign(head));
        sandbox.write("c.toml", precise());
        let (computed, reused) = counts(&sandbox.ok(&["run", "c.toml", "--threads", "1"]));
        assert!(reused > 0 && bytes_of(&sandbox, "c") == *UNDISTURBED, "after {head}");
        computed
    });
    assert_eq!(computed.map(|count| count > 0), [true, true, false]);
}

#[test]
fn the_bytes_are_the_same_on_remote_workers_through_a_restart() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", precise());
    let serve = Process::serve(&sandbox);
    let _workers = [(); 2].map(|()| Process::worker(&sandbox));
    sandbox.ok(&["submit", "c.toml"]);
    wait_for_status(&sandbox, "a second stage has begun", |status| status.campaigns[0].total > 6 * 64);
    drop(serve);
    let _serve = Process::serve(&sandbox);
    sandbox.ok(&["submit", "c.toml", "--wait"]);
    assert!(bytes_of(&sandbox, "c") == *UNDISTURBED);
}
