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

/// A later release may only add columns at the end.
fn without_later_columns(csv: &str) -> String {
    let later = usize::from(csv.lines().next().unwrap().ends_with(",link_ee_mbit_per_j"));
    csv.lines().map(|line| format!("{}\n", line.rsplitn(later + 1, ',').last().unwrap())).collect()
}

/// Its results must be reused, so this fails if a series key or the fingerprint changes.
#[test]
fn the_store_of_format_1_opens_whole_and_can_be_resumed() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stores/format-1");
    let sandbox = with_store(files_under(&folder.join("store")));
    let assert_whole = |names: &[&str]| {
        for (name, level) in names.iter().flat_map(|name| [(name, "summary"), (name, "drops")]) {
            sandbox.ok(&["export", name, "--level", level, "--output", "out.csv"]);
            let expected = std::fs::read_to_string(folder.join(format!("expected/{name}-{level}.csv"))).unwrap();
            assert_eq!(without_later_columns(&sandbox.read("out.csv")), expected, "{name}");
        }
    };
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
