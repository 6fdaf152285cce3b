//! `run`, `resume` and `status` on one machine.

use std::os::unix::fs::PermissionsExt;

use cellfarm_proto::v1::worker_message::Kind;
use nix::sys::signal::Signal;

use super::harness::*;
use super::puppet::{Puppet, panicked};
use crate::support::{Sandbox, parse_csv};

fn has_results(status: &cellfarm_proto::v1::FarmStatus) -> bool {
    status.campaigns.first().is_some_and(|campaign| campaign.done > 0)
}

#[test]
fn a_run_prints_its_table_and_says_how_to_get_the_report() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    let output = sandbox.ok(&["run", "tiny.toml", "--store", "my store", "--format", "csv"]);
    assert_eq!(output.stdout, sandbox.ok(&["query", "tiny", "--store", "my store", "--format", "csv"]).stdout);
    assert!(
        output.stderr.contains("cellfarm report tiny --output tiny-report --store 'my store'\n"),
        "{}",
        output.stderr
    );
    assert_eq!(counts(&output), (80, 0));
    for file in ["worker-access.toml", "client-access.toml", "keys.json"] {
        assert_eq!(sandbox.path("my store").join(file).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    assert!(access(&sandbox, "my store/worker-access.toml").address.starts_with("127.0.0.1:"));
}

#[test]
fn equal_points_are_computed_once() {
    let sandbox = Sandbox::new();
    sandbox.write("twins.toml", format!("{TINY}[[variant]]\nname = \"a\"\n[[variant]]\nname = \"b\"\nside_m = 1000\n"));
    assert_eq!(counts(&sandbox.ok(&["run", "twins.toml"])), (80, 80));
}

#[test]
fn a_second_terminal_can_read_in_mid_run_but_not_start_a_coordinator() {
    let sandbox = Sandbox::new();
    sandbox.write("endless.toml", ENDLESS);
    let run = Process::start(&sandbox, &["run", "endless.toml", "--threads", "1"]);
    wait_for_status(&sandbox, "results arrive", has_results);

    let status = status(&sandbox);
    let campaign = &status["campaigns"][0];
    assert_eq!((&campaign["name"], &campaign["state"]), (&"endless".into(), &"running".into()));
    assert_eq!(campaign["total"], 2_000_000_000_u64);
    assert_eq!(status["workers"][0]["threads"], 1);
    let rows = parse_csv(&sandbox.ok(&["query", "endless", "--format", "csv"]).stdout);
    assert!(rows[0]["status"] == "partial" && rows[0]["drops"] != "0", "{rows:?}");

    for second in [&["run", "endless.toml"][..], &["resume"], &["serve"]] {
        let refused = sandbox.run(second);
        assert!(refused.code != Some(0) && refused.stderr.contains("cellfarm-store"), "{refused:?}");
        assert!(refused.stderr.contains("in use"), "{refused:?}");
    }
    run.wait_for_log("/2000000000 (0%)");
}

#[test]
fn a_signal_saves_the_work_and_resume_needs_no_file() {
    let sandbox = Sandbox::new();
    let mut saved = 0;
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        sandbox.write("long.toml", LONG.replace("4000", "1e9"));
        let run = Process::start(&sandbox, &["run", "long.toml", "--threads", "1"]);
        run.wait_until_at_work(&sandbox);
        run.signal(signal);
        let output = run.exits(130);
        assert!(output.stderr.contains("To go on: cellfarm resume --threads 1\n"), "{}", output.stderr);
        let (computed, reused) = counts(&output);
        assert_eq!(reused, saved);
        saved += computed;
        let campaign = &status(&sandbox)["campaigns"][0];
        assert_eq!((&campaign["state"], &campaign["done"]), (&"stopped".into(), &saved.into()));
    }

    let file = sandbox.write("long.toml", LONG);
    let run = Process::start(&sandbox, &["run", "long.toml", "--threads", "0"]);
    run.wait_for_log("listening");
    drop(run);
    std::fs::remove_file(file).unwrap();
    let saved = status(&sandbox)["campaigns"][0]["done"].as_u64().unwrap();
    assert_eq!(counts(&sandbox.ok(&["resume"])), (LONG_TOTAL - saved, saved));
    assert!(bytes_of(&sandbox, "long") == *UNDISTURBED);
    assert_eq!(counts(&sandbox.ok(&["resume"])), (0, 0));
    assert_eq!(counts(&sandbox.ok(&["resume", "long"])), (0, LONG_TOTAL));
}

#[test]
fn bad_input_exits_2_before_a_store_is_made() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "[scenario]\nusres = 4\n");
    sandbox.write("tiny.toml", TINY);
    assert!(sandbox.exits(2, &["run", "typo.toml"]).stderr.contains("users"));
    assert!(sandbox.exits(2, &["run", "tiny.toml", "--listen", "7400"]).stderr.contains("HOST:PORT"));
    assert!(sandbox.exits(2, &["run", "tiny.toml", "--", "--time=1"]).stderr.contains("--slurm"));
    assert!(sandbox.exits(2, &["resume"]).stderr.contains("no store"));

    sandbox.write("large.toml", "[scenario]\naps = 16384\nusers = 2048\nbits = \"unquantized\"\n");
    let refused = sandbox.command(&["run", "large.toml"]).env("SLURM_MEM_PER_NODE", "100").output().unwrap();
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("more than 100 MB"));
    assert!(!sandbox.path("cellfarm-store").exists());
}

#[test]
fn a_failed_drop_exits_1_with_a_command_that_replays_it() {
    let sandbox = Sandbox::new();
    sandbox.write("one.toml", "drops = 1\nschemes = [\"max-ee\"]\n[sweep]\nbits = [3]\n");
    let run = Process::start(&sandbox, &["run", "one.toml", "--threads", "0", "--format", "csv"]);
    run.wait_for_log("listening");
    let mut puppet = Puppet::join(&access(&sandbox, WORKER_ACCESS), 1);
    let ticket = puppet.ticket();
    puppet.send(Kind::Finished(panicked(ticket)));

    let output = run.exits(1);
    assert_eq!(parse_csv(&output.stdout)[0]["failed"], "1");
    assert!(output.stderr.contains("the solver panicked"), "{}", output.stderr);
    let replay = output.stderr.lines().find_map(|line| line.trim().strip_prefix("cellfarm solve ")).unwrap();
    assert!(replay.ends_with("--scheme max-ee --drop 0 --at bits=3"), "{replay}");
    sandbox.ok(&["solve"].into_iter().chain(replay.split(' ')).collect::<Vec<_>>());
    // It is still a failure when it is reused.
    sandbox.exits(1, &["run", "one.toml"]);
}

#[test]
fn a_run_with_nothing_to_do_warns_of_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    for _ in 0..10 {
        let stderr = sandbox.ok(&["run", "tiny.toml"]).stderr;
        assert!(!stderr.contains("WARN"), "{stderr}");
    }
}

#[test]
fn several_campaigns_are_not_printed_as_one_document() {
    let sandbox = Sandbox::new();
    let serve = Process::serve(&sandbox);
    for file in ["a.toml", "b.toml"] {
        sandbox.write(file, TINY);
        sandbox.ok(&["submit", file]);
    }
    drop(serve);
    assert!(sandbox.exits(2, &["resume", "--format", "json"]).stderr.contains("(a, b); name one"));
    assert_eq!(counts(&sandbox.ok(&["resume"])), (80, 80));
}
