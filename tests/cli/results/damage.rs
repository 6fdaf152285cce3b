//! A full disk and a damaged store both end with the bytes of an undisturbed run.

use std::sync::LazyLock;

use cellfarm_campaign::SeriesKey;
use cellfarm_radio::{Scenario, Scheme};
use rand::{Rng, SeedableRng};

use super::*;
use crate::farm::harness::{LONG, LONG_TOTAL, Process, UNDISTURBED, bytes_of, counts, status, wait_for_status};
use crate::support::wait_until;

const LOG: &str = "results.sled/db";
const SMALL: &str = "drops = 1500\n[scenario]\naps = 8\nusers = 3\n[sweep]\nbits = [2, 3]\n";
const SMALL_TOTAL: u64 = 1500 * 2 * 2;

/// The files of a store that holds `SMALL`, and the bytes of its results.
static SOUND: LazyLock<(Files, String)> = LazyLock::new(|| {
    let sandbox = after_running(SMALL);
    (files_under(&sandbox.path("cellfarm-store")), bytes_of(&sandbox, "c"))
});

/// A copy of the sound store, with `damage` done to the file whose path contains `part`.
fn damaged(part: &str, damage: impl FnOnce(&mut Vec<u8>)) -> Sandbox {
    let mut files = SOUND.0.clone();
    damage(files.iter_mut().find(|(path, _)| path.to_string_lossy().contains(part)).unwrap().1);
    let sandbox = with_store(files);
    sandbox.write("c.toml", SMALL);
    sandbox
}

/// Every command must refuse the store and leave its results alone. Returns what the salvage had to compute.
#[track_caller]
fn refuse_and_salvage(sandbox: &Sandbox) -> u64 {
    let database = files_under(&sandbox.path("cellfarm-store/results.sled"));
    for command in [&["query", "c"][..], &["export", "c", "--output", "x.csv"], &["run", "c.toml"], &["resume"]] {
        let refused = sandbox.exits(1, command);
        assert!(refused.stderr.contains("is damaged") && refused.stderr.contains("resume --salvage"), "{refused:?}");
        assert!(refused.stdout.is_empty() && !sandbox.path("x.csv").exists() && !refused.stderr.contains("panicked"));
    }
    let salvaged = sandbox.ok(&["resume", "--salvage"]);
    assert!(salvaged.stderr.contains("set the damaged files aside"), "{}", salvaged.stderr);
    assert!(files_under(&sandbox.path("cellfarm-store/damaged-1/results.sled")) == database);
    assert!(bytes_of(sandbox, "c") == SOUND.1);
    counts(&salvaged).0
}

#[test]
fn a_truncated_store_keeps_the_results_before_the_cut() {
    let used = SOUND.0[Path::new(LOG)].iter().rposition(|byte| *byte == 0xcf).unwrap();
    assert!((1..SMALL_TOTAL).contains(&refuse_and_salvage(&damaged(LOG, |log| log.truncate(used / 8)))));
    assert_eq!(refuse_and_salvage(&damaged(LOG, Vec::clear)), SMALL_TOTAL);
}

#[test]
fn a_flipped_bit_costs_at_most_its_own_batch() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for _ in 0..6 {
        let sandbox = damaged(LOG, |log| {
            let at = random.random_range(0..log.len());
            log[at] ^= 1 << random.random_range(0..8);
        });
        assert!(refuse_and_salvage(&sandbox) < 200);
    }
    for part in ["results.sled/conf", "results.sled/seal"] {
        assert_eq!(refuse_and_salvage(&damaged(part, |file| file[9] ^= 4)), 0);
    }
}

#[test]
fn a_damaged_definition_or_format_is_restored() {
    for part in [".campaign", "FORMAT"] {
        let sandbox = damaged(part, |file| file[9] ^= 4);
        assert!(sandbox.exits(1, &["query", "c"]).stderr.contains("resume --salvage"));
        assert_eq!(counts(&sandbox.ok(&["resume", "--salvage"])), (0, 0));
        assert!(bytes_of(&sandbox, "c") == SOUND.1);
        assert!(sandbox.ok(&["resume", "--salvage"]).stderr.contains("the store is sound"));
    }
}

#[test]
fn a_deleted_database_is_computed_again() {
    let sandbox = with_store(SOUND.0.clone());
    std::fs::remove_dir_all(sandbox.path("cellfarm-store/results.sled")).unwrap();
    assert_eq!(counts(&sandbox.ok(&["resume"])), (SMALL_TOTAL, 0));
    assert!(bytes_of(&sandbox, "c") == SOUND.1);
}

#[test]
fn damage_after_a_kill_is_not_taken_for_the_kill() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL);
    let (serve, _worker) = (Process::serve(&sandbox), Process::worker(&sandbox));
    sandbox.ok(&["submit", "c.toml", "--wait"]);
    drop(serve);
    let mut log = std::fs::read(sandbox.path("cellfarm-store").join(LOG)).unwrap();
    log[1000] ^= 1;
    sandbox.write(Path::new("cellfarm-store").join(LOG), log);
    assert!(refuse_and_salvage(&sandbox) < 200);
}

/// Runs a command as our containers do, which have no temporary folder.
fn without_a_temporary_folder(sandbox: &Sandbox, args: &[&str]) -> Output {
    sandbox.command(args).env("TMPDIR", sandbox.path("absent")).output().unwrap().into()
}

/// The files that a kill leaves of a store with `SMALL` and about `bytes` of other results, and how many those are.
fn killed_with_ballast(bytes: usize) -> (Files, u64) {
    let sandbox = with_store(SOUND.0.clone());
    let (store, scenario) = (Store::open(sandbox.path("cellfarm-store")).unwrap(), Scenario::default());
    let outcome = Solver::new().draw(&scenario, 1, 0).unwrap().solve(Scheme::EqualPower);
    let mut batch = Batch::new(0, scenario.users, false);
    (0..1000).for_each(|_| batch.push(&outcome, None));
    let drops = 1000 * bytes.div_ceil(batch.encoded_len()) as u64;
    for first in (0..drops).step_by(1000) {
        store.insert(SeriesKey([7; 16]), 1, batch.renumbered(first)).unwrap();
    }
    store.flush().unwrap();
    (files_under(&sandbox.path("cellfarm-store")), drops)
}

#[test]
fn recovery_is_rehearsed_beside_the_store_whatever_its_size() {
    for bytes in [3 << 20, 65 << 20] {
        let (mut files, ballast) = killed_with_ballast(bytes);
        let sound = with_store(files.clone());
        let queried = without_a_temporary_folder(&sound, &["query", "c", "--format", "csv"]);
        assert!(queried.code == Some(0) && SOUND.1.starts_with(&queried.stdout), "{queried:?}");

        let log = files.get_mut(Path::new(LOG)).unwrap();
        assert!(log.len() > bytes);
        // Parts of the log are dead, in places that differ from run to run, and a flip there is no damage.
        let places = [2, 3, 4, 5, 6].map(|eighths| bytes / 8 * eighths);
        for place in places {
            let frame = place + log[place..].windows(5).position(|window| window == b"\xCFcf1\x21").unwrap();
            log[frame + 20] ^= 1;
        }
        let sandbox = with_store(files);
        let database = files_under(&sandbox.path("cellfarm-store/results.sled"));
        for command in [&["resume"][..], &["query", "c"]] {
            let refused = without_a_temporary_folder(&sandbox, command);
            assert!(refused.code == Some(1) && refused.stderr.contains("is damaged"), "{refused:?}");
        }
        let salvaged = without_a_temporary_folder(&sandbox, &["resume", "--salvage"]).stderr;
        let kept = salvaged.split_once("and kept ").and_then(|(_, rest)| rest.split(' ').next()?.parse::<u64>().ok());
        assert!(kept > Some(SMALL_TOTAL + ballast - 200 * places.len() as u64), "{salvaged}");
        assert!(files_under(&sandbox.path("cellfarm-store/damaged-1/results.sled")) == database);
        let entries = sandbox.path("cellfarm-store").read_dir().unwrap();
        assert!(!entries.flatten().any(|entry| entry.file_name().to_string_lossy().contains("copy")));
    }
}

#[test]
fn without_room_for_a_rehearsal_the_only_copy_is_left_alone() {
    let sandbox = with_store(killed_with_ballast(1 << 20).0);
    let database = files_under(&sandbox.path("cellfarm-store/results.sled"));
    let refused = on_a_small_disk(&sandbox, 1000, &["resume"]);
    assert!(refused.code == Some(1) && refused.stderr.contains("a working copy of the results needs"), "{refused:?}");
    assert!(files_under(&sandbox.path("cellfarm-store/results.sled")) == database);
    sandbox.ok(&["resume"]);
}

#[test]
fn a_full_disk_stops_the_run_until_there_is_room() {
    let sandbox = Sandbox::new();
    sandbox.write("long.toml", LONG);
    // It is full before there is a store, while the store is made, and twice with results in it.
    for blocks in [0, 1, 500, 1200] {
        let stopped = on_a_small_disk(&sandbox, blocks, &["run", "long.toml", "--threads", "1"]);
        assert_eq!(stopped.code, Some(1), "{stopped:?}");
        assert!(stopped.stderr.contains("the disk is full") && !stopped.stderr.contains("panicked"), "{stopped:?}");
    }
    let saved = status(&sandbox)["campaigns"][0]["done"].as_u64().unwrap();
    assert_eq!(counts(&sandbox.ok(&["resume"])), (LONG_TOTAL - saved, saved));
    assert!(bytes_of(&sandbox, "long") == *UNDISTURBED);
}

#[test]
fn results_are_flushed_as_they_arrive_and_outlive_a_kill() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "drops = 1e9");
    let run = Process::start(&sandbox, &["run", "c.toml", "--threads", "1"]);
    let has_results = |status: &cellfarm_proto::v1::FarmStatus| status.campaigns.iter().any(|each| each.done > 0);
    let finished = wait_for_status(&sandbox, "results arrive", has_results).campaigns[0].done;
    // The first flush may have begun before those results came.
    for _ in 0..2 {
        let seal = sandbox.read("cellfarm-store/results.sled/seal");
        wait_until("the store flushes", || sandbox.read("cellfarm-store/results.sled/seal") != seal);
    }
    drop(run);
    assert!(status(&sandbox)["campaigns"][0]["done"].as_u64().unwrap() >= finished);
}
