//! Removing a campaign returns its disk, and leaves the others whole.

use super::*;
use crate::farm::harness::{Process, TINY, bytes_of, counts, status};
use crate::support::wait_until;

fn store_bytes(sandbox: &Sandbox) -> usize {
    files_under(&sandbox.path("cellfarm-store")).values().map(Vec::len).sum()
}

fn names(sandbox: &Sandbox) -> Vec<String> {
    let campaigns = status(sandbox)["campaigns"].as_array().unwrap().clone();
    campaigns.iter().map(|campaign| campaign["name"].as_str().unwrap().into()).collect()
}

/// `big` holds nine tenths of the results. `c` has the first drops of the same series.
fn with_a_big_campaign() -> Sandbox {
    let text = |drops| format!("drops = {drops}\nschemes = [\"equal-power\"]\n[scenario]\naps = 4\nusers = 3\n");
    let sandbox = after_running(&text(8000));
    sandbox.write("big.toml", text(80_000));
    sandbox.ok(&["run", "big.toml"]);
    sandbox
}

#[test]
fn the_disk_is_returned_and_shared_results_stay() {
    let sandbox = with_a_big_campaign();
    let (bytes, results) = (store_bytes(&sandbox), bytes_of(&sandbox, "c"));
    let asked = sandbox.exits(2, &["remove", "big"]).stderr;
    assert!(asked.contains("72000 results") && asked.contains("--yes"), "{asked}");
    assert_eq!(store_bytes(&sandbox), bytes);

    sandbox.ok(&["remove", "big", "--yes"]);
    assert!(store_bytes(&sandbox) < bytes / 4, "{} of {bytes}", store_bytes(&sandbox));
    assert!(names(&sandbox) == ["c"] && bytes_of(&sandbox, "c") == results);
    sandbox.ok(&["verify", "c"]);
    assert!(sandbox.ok(&["resume", "--salvage"]).stderr.contains("the store is sound"));
    assert_eq!(counts(&sandbox.ok(&["run", "c.toml"])), (0, 8000));
    assert!(sandbox.exits(2, &["remove", "big", "--yes"]).stderr.contains("no campaign named \"big\""));
}

#[test]
fn a_kill_leaves_the_campaign_whole_or_gone() {
    let sandbox = with_a_big_campaign();
    let summary = |name| sandbox.ok(&["query", name, "--format", "csv"]).stdout;
    let (big, small) = (summary("big"), summary("c"));
    let remove = Process::start(&sandbox, &["remove", "big", "--yes"]);
    wait_until("it copies", || sandbox.path("cellfarm-store/cellfarm-removal").exists() || !remove.log().is_empty());
    drop(remove);
    if names(&sandbox).len() == 2 {
        assert_eq!(summary("big"), big);
        sandbox.ok(&["remove", "big", "--yes"]);
    }
    assert!(names(&sandbox) == ["c"] && summary("c") == small);
}

#[test]
fn gains_go_with_the_last_campaign_that_uses_them() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "-100,-110\n-105,-95\n-120,-101\n");
    for name in ["a.toml", "b.toml"] {
        sandbox.write(name, "drops = 3\n[scenario]\ngains = \"g.csv\"\ngains_unit = \"db\"\n");
        sandbox.ok(&["run", name]);
    }
    sandbox.ok(&["remove", "a", "--yes"]);
    assert!(sandbox.ok(&["verify", "b"]).stdout.starts_with("6 of 6"));
    sandbox.ok(&["remove", "b.toml", "--yes"]);
    assert!(names(&sandbox).is_empty() && files_under(&sandbox.path("cellfarm-store/gains")).is_empty());
    assert_eq!(counts(&sandbox.ok(&["run", "a.toml"])), (6, 0));
}

#[test]
fn results_of_an_earlier_release_stay_with_their_campaign() {
    let sandbox = after_another_build(TINY, 0xabc, |_| 1.5);
    let theirs = query(&sandbox, &[]);
    sandbox.write("other.toml", TINY.replace("aps = 8", "aps = 9"));
    sandbox.ok(&["run", "c.toml"]);
    sandbox.ok(&["run", "other.toml"]);
    assert!(sandbox.ok(&["remove", "other", "--yes"]).stderr.contains("80 results"));
    assert_eq!(query(&sandbox, &["--fingerprint", "abc"]), theirs);
}

#[test]
fn a_store_that_is_absent_or_in_use_is_refused() {
    let sandbox = Sandbox::new();
    assert!(sandbox.exits(2, &["remove", "c", "--yes"]).stderr.contains("there is no store"));
    assert!(!sandbox.path("cellfarm-store").exists());
    let sandbox = after_running(TINY);
    let _serve = Process::serve(&sandbox);
    assert!(sandbox.exits(1, &["remove", "c", "--yes"]).stderr.contains("is in use"));
}
