//! Merged stores read as the one run that they stand for.

use super::*;
use crate::farm::harness::{Process, TINY, bytes_of, counts, status};

const PRECISE: &str = "drops = 300\nprecision = 0.05\n[scenario]\naps = 8\nusers = 3\n[sweep]\nbits = [1, 2, 3, 4]\n";

/// A sandbox in which `text` has run as `c` in three shards, into the stores `1`, `2` and `3`.
fn after_shards(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", text);
    for shard in ["1", "2", "3"] {
        sandbox.ok(&["run", "c.toml", "--shard", &format!("{shard}/3"), "--store", shard]);
    }
    sandbox
}

#[test]
fn shards_in_any_order_and_given_twice_have_the_bytes_of_one_run() {
    for text in [MIXED, PRECISE] {
        let sandbox = after_shards(text);
        let before = files_under(&sandbox.path("2"));
        assert!(!sandbox.ok(&["merge", "3", "1", "2", "1"]).stderr.contains("shard"));
        assert!(bytes_of(&sandbox, "c") == bytes_of(&after_running(text), "c"));
        assert!(files_under(&sandbox.path("2")) == before);
        assert!(sandbox.ok(&["merge", "2", "cellfarm-store"]).stderr.contains("merged 0 results"));
        assert_eq!(status(&sandbox)["campaigns"][0]["state"], "done");
        assert_eq!(counts(&sandbox.ok(&["run", "c.toml"])).0, 0);
    }
}

#[test]
fn a_missing_shard_is_named_and_can_be_merged_or_computed_later() {
    let (sandbox, whole) = (after_shards(TINY), bytes_of(&after_running(TINY), "c"));
    assert!(sandbox.ok(&["merge", "1"]).stderr.contains("shards 2/3, 3/3"));
    assert!(sandbox.ok(&["merge", "3"]).stderr.contains("shard 2/3"));
    assert!(!sandbox.ok(&["merge", "2"]).stderr.contains("shard"));
    assert!(bytes_of(&sandbox, "c") == whole);

    // A shard's own store can take the others, and then stands for the whole campaign.
    assert!(sandbox.ok(&["merge", "3", "--store", "1"]).stderr.contains("shard 2/3"));
    assert!((1..40).contains(&counts(&sandbox.ok(&["resume", "--store", "1"])).0));
    let summary = sandbox.ok(&["query", "c", "--store", "1", "--format", "csv"]).stdout;
    assert!(summary.lines().count() == 5 && whole.starts_with(&summary));
}

#[test]
fn gains_come_along() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "-100,-110\n-105,-95\n-120,-101\n");
    sandbox.write("c.toml", "drops = 3\n[scenario]\ngains = \"g.csv\"\ngains_unit = \"db\"\n");
    sandbox.ok(&["run", "c.toml", "--store", "other"]);
    sandbox.ok(&["merge", "other"]);
    std::fs::remove_dir_all(sandbox.path("other")).unwrap();
    assert!(sandbox.ok(&["verify", "c"]).stdout.starts_with("6 of 6"));
}

#[test]
fn two_campaigns_of_one_name_are_refused_before_anything_is_copied() {
    let sandbox = after_running(TINY);
    sandbox.write("d.toml", TINY.replace("aps = 8", "aps = 7"));
    sandbox.ok(&["run", "d.toml", "--store", "fine"]);
    sandbox.write("c.toml", TINY.replace("aps = 8", "aps = 9"));
    sandbox.ok(&["run", "c.toml", "--store", "other"]);
    let refused = sandbox.exits(2, &["merge", "fine", "other"]).stderr;
    assert!(refused.contains("different campaigns named \"c\"") && refused.contains("differ in aps"), "{refused}");
    assert_eq!(status(&sandbox)["campaigns"].as_array().unwrap().len(), 1);
}

#[test]
fn two_results_for_one_drop_are_refused() {
    let sandbox = after_running(TINY);
    let before = bytes_of(&sandbox, "c");
    let wrong = after_another_build(TINY, cellfarm_radio::fingerprint(), |drop| if drop == 13 { 2.0 } else { 1.0 });
    let refused = sandbox.exits(1, &["merge", wrong.path("cellfarm-store").to_str().unwrap()]).stderr;
    assert!(refused.contains("different results for drop 13 of `c` at bits = "), "{refused}");
    assert!(bytes_of(&sandbox, "c") == before);
}

#[test]
fn a_source_that_is_absent_or_in_use_is_refused() {
    let sandbox = Sandbox::new();
    assert!(sandbox.exits(2, &["merge", "nowhere"]).stderr.contains("there is no store in nowhere"));
    assert!(!sandbox.path("cellfarm-store").exists());
    let _serve = Process::serve(&sandbox);
    assert!(sandbox.exits(1, &["merge", "cellfarm-store", "--store", "all"]).stderr.contains("is in use"));
}

#[test]
fn a_merge_can_be_stopped_anywhere_and_repeated() {
    let sandbox = after_shards(TINY);
    let sources = ["1", "2", "3"].map(|shard| sandbox.path(shard));
    let mut stops = 0;
    loop {
        let asked = std::cell::Cell::new(0);
        let stop = || asked.replace(asked.get() + 1) >= 3 * stops;
        match Store::merge(sandbox.path("cellfarm-store"), &sources, &stop) {
            Ok(merged) => break assert_eq!((merged.added + merged.known, merged.campaigns[0].done), (80, 80)),
            Err(error) => assert_eq!(error, StoreError::Stopped),
        }
        stops += 1;
    }
    assert!(stops > 3 && bytes_of(&sandbox, "c") == bytes_of(&after_running(TINY), "c"));
}
