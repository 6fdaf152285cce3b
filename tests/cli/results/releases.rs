//! Stores that another release wrote.

use super::*;
use crate::farm::harness::{Process, TINY, bytes_of, counts};

#[test]
fn a_newer_format_is_refused_by_name_and_left_alone() {
    let sandbox = after_running(TINY);
    sandbox.write("cellfarm-store/FORMAT", "cellfarm store format 99\n");
    let before = files_under(&sandbox.path("cellfarm-store"));
    for command in [&["run", "c.toml"][..], &["resume", "--salvage"], &["serve"], &["query", "c"], &["status"]] {
        let stderr = sandbox.exits(1, command).stderr;
        assert!(stderr.contains("cellfarm-store has format 99") && stderr.contains("upgrade"), "{stderr}");
    }
    assert!(files_under(&sandbox.path("cellfarm-store")) == before);
}

#[test]
fn results_of_another_fingerprint_are_read_and_kept_but_never_mixed() {
    let sandbox = after_another_build(TINY, 0xabc, |_| 1.0 + 1e-9);
    let theirs = query(&sandbox, &[]);
    let their_drops = export(&sandbox, "drops");
    assert!(theirs.iter().all(|row| row["status"] == "done") && their_drops.len() == 80);
    assert!(sandbox.ok(&["verify", "c"]).stderr.contains("fingerprint 0000000000000abc"));
    assert_eq!(export(&sandbox, "users").len(), 80 * 3);

    // The new first point has no results of any release.
    let grown = TINY.replace("[2, 3]", "[1, 2, 3]");
    sandbox.write("c.toml", &grown);
    let rerun = sandbox.ok(&["run", "c.toml"]);
    assert!(rerun.stderr.contains("last digits differ") && rerun.stderr.contains("0000000000000abc"), "{rerun:?}");
    assert_eq!(counts(&rerun), (120, 0));
    assert!(bytes_of(&sandbox, "c") == bytes_of(&after_running(&grown), "c"));
    assert!(!sandbox.ok(&["run", "c.toml"]).stderr.contains("last digits differ"));

    let earlier = ["--fingerprint", "abc", "--where", "status=done"];
    assert!(query(&sandbox, &earlier) == theirs && query(&sandbox, &[])[2..] != theirs);
    let _serve = Process::serve(&sandbox);
    sandbox.ok(&[&["export", "c", "--output", "theirs.csv"], &earlier[..]].concat());
    assert_eq!(parse_csv(&sandbox.read("theirs.csv")), their_drops);
    assert!(sandbox.exits(2, &["query", "c", "--fingerprint", "1"]).stderr.contains("0000000000000abc"));
}

fn kept_store(format: u64) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/stores/format-{format}"))
}

/// Both exports of each campaign must be as they were, but for columns that were added at the end since.
#[track_caller]
fn assert_as_kept(sandbox: &Sandbox, format: u64, names: &[&str]) {
    for (name, level) in names.iter().flat_map(|name| [(name, "summary"), (name, "drops")]) {
        sandbox.ok(&["export", name, "--level", level, "--output", "out.csv"]);
        let expected =
            std::fs::read_to_string(kept_store(format).join(format!("expected/{name}-{level}.csv"))).unwrap();
        let found = sandbox.read("out.csv");
        let commas = |csv: &str| csv.lines().next().unwrap().matches(',').count();
        let added = commas(&found) - commas(&expected);
        let earlier = found.lines().map(|line| line.rsplitn(added + 1, ',').last().unwrap());
        assert_eq!(earlier.collect::<Vec<_>>(), expected.lines().collect::<Vec<_>>(), "{name}");
    }
}

/// Its results must be reused, so this fails if a series key or the fingerprint changes.
#[test]
fn the_store_of_format_1_opens_whole_and_can_be_resumed() {
    let sandbox = with_store(files_under(&kept_store(1).join("store")));
    let assert_whole = |names: &[&str]| assert_as_kept(&sandbox, 1, names);
    assert_whole(&["sweep", "measured", "precise", "unfinished"]);
    let states = parse_csv(&sandbox.ok(&["status", "--format", "csv"]).stdout);
    assert_eq!(states.iter().map(|line| &line["state"]).collect::<Vec<_>>(), ["done", "done", "done", "stopped"]);
    assert!(sandbox.ok(&["verify", "measured"]).stdout.starts_with("4 of 4"));
    sandbox.ok(&["report", "sweep", "--output", "report"]);

    let resumed = sandbox.ok(&["resume", "--salvage"]);
    assert!(resumed.stderr.contains("the store is sound"), "{}", resumed.stderr);
    assert!(!resumed.stderr.contains("last digits differ"), "{}", resumed.stderr);
    assert_eq!(counts(&resumed), (6, 64));
    assert_whole(&["sweep", "measured", "precise"]);
    assert_eq!(sandbox.read("cellfarm-store/FORMAT"), "cellfarm store format 1\n");
}

/// A campaign records the fingerprints of its features, so reading it does not depend on this release's last digits.
#[test]
fn the_store_of_format_2_opens_whole() {
    let sandbox = with_store(files_under(&kept_store(2).join("store")));
    assert_as_kept(&sandbox, 2, &["designed", "placed", "stack"]);
    assert!(sandbox.ok(&["resume", "--salvage"]).stderr.contains("the store is sound"));

    // Through a coordinator, the client has to fetch the networks of the stack.
    let _serve = Process::serve(&sandbox);
    assert_as_kept(&sandbox, 2, &["designed", "placed", "stack"]);
    assert!(sandbox.ok(&["verify", "stack"]).stdout.starts_with("6 of 6"));
}
