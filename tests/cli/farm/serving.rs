//! `serve`, `worker`, `submit` and `cancel`.

use cellfarm_proto::v1::RunState;
use nix::sys::signal::Signal;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::harness::*;
use crate::support::{Sandbox, wait_until};

#[test]
fn campaigns_share_a_worker_and_one_can_be_cancelled() {
    let sandbox = Sandbox::new();
    let serve = Process::serve(&sandbox);
    let worker = Process::worker(&sandbox);
    sandbox.write("endless.toml", ENDLESS);
    sandbox.write("tiny.toml", TINY);
    let waiting = Process::start(&sandbox, &["submit", "endless.toml", "--wait"]);
    worker.wait_until_at_work(&sandbox);
    assert_eq!(counts(&sandbox.ok(&["submit", "tiny.toml", "--wait"])), (80, 0));
    assert!(sandbox.ok(&["submit", "endless.toml"]).stderr.contains("already running"));

    assert!(sandbox.exits(2, &["cancel", "nothing"]).stderr.contains("no campaign `nothing`"));
    assert!(sandbox.ok(&["cancel", "tiny"]).stderr.contains("had already ended"));
    assert!(sandbox.ok(&["cancel", "endless"]).stderr.contains("is cancelled"));
    assert!(waiting.exits(1).stderr.contains("was cancelled"));
    serve.signal(Signal::SIGTERM);
    serve.exits(0);

    // It stays cancelled through a restart.
    let _serve = Process::serve(&sandbox);
    let status = wait_for_status(&sandbox, "the worker has rejoined", |status| worker.computed(status).is_some());
    let states: Vec<_> = status.campaigns.iter().map(|campaign| campaign.state()).collect();
    assert_eq!(states, [RunState::Cancelled, RunState::Done]);
    assert!(status.campaigns[0].done > 0);
}

#[test]
fn gains_larger_than_a_message_travel_from_the_client_to_the_worker() {
    let (head, laptop) = (Sandbox::new(), Sandbox::new());
    let row =
        |ap: usize| (0..1000).map(|user| format!("-{}", 90 + (ap * 7 + user * 13) % 41)).collect::<Vec<_>>().join(",");
    laptop.write("gains.csv", (0..560).map(row).collect::<Vec<_>>().join("\n"));
    laptop.write("measured.toml", "drops = 5\n[scenario]\ngains = \"gains.csv\"\nusers = 4\n");
    let local = laptop.ok(&["run", "measured.toml", "--format", "csv"]);

    let _serve = Process::serve(&head);
    let _worker = Process::worker(&head);
    laptop.write("access.toml", head.read(CLIENT_ACCESS));
    let remote = laptop.ok(&["submit", "measured.toml", "--wait", "--access", "access.toml", "--format", "csv"]);
    assert_eq!((counts(&remote), remote.stdout), ((10, 0), local.stdout));
}

#[test]
fn a_run_without_threads_is_done_by_a_remote_worker_that_then_exits_when_idle() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    let args =
        ["run", "tiny.toml", "--threads", "0", "--listen", "127.0.0.1:0", "--worker-access", "shared/access.toml"];
    let run = Process::start(&sandbox, &args);
    run.wait_for_log("listening");
    let mut worker = sandbox.command(&["worker", "--access", "shared/access.toml", "--idle-exit", "3"]);
    let worker = worker.env("SLURM_CPUS_ON_NODE", "1").output().unwrap();
    assert!(worker.status.success() && String::from_utf8_lossy(&worker.stderr).contains("threads=1"), "{worker:?}");
    assert_eq!(counts(&run.exits(0)), (80, 0));
}

#[test]
fn an_idle_worker_that_never_joined_says_why() {
    let stderr = Sandbox::new().exits(1, &["worker", "--access", WORKER_ACCESS, "--idle-exit", "1"]).stderr;
    assert!(stderr.contains("gave up waiting") && stderr.ends_with("does not exist yet\n"), "{stderr}");
}

#[test]
fn keys_made_ahead_work_at_any_address_and_health_needs_none() {
    let sandbox = Sandbox::new();
    sandbox.ok(&[
        "serve",
        "--listen",
        "0.0.0.0:7400",
        "--advertise",
        "head.invalid",
        "--keys",
        "secret",
        "--keys-only",
    ]);
    assert!(!sandbox.path("cellfarm-store").exists());
    assert_eq!(access(&sandbox, "secret/worker-access.toml").address, "head.invalid:7400");

    let serve = Process::start(&sandbox, &["serve", "--keys", "secret"]);
    serve.wait_for_log("listening");
    let mut keyless = access(&sandbox, CLIENT_ACCESS);
    let worker = Process::start(
        &sandbox,
        &["worker", "--access", "secret/worker-access.toml", "--coordinator", &keyless.address],
    );
    worker.wait_for_log("joined");
    keyless.key.clear();
    let health = RUNTIME.block_on(async {
        HealthClient::new(keyless.connect().await.unwrap()).check(HealthCheckRequest::default()).await
    });
    assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);
}

#[test]
fn a_point_too_large_for_every_worker_is_an_error() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    let _worker = Process::start(&sandbox, &["worker", "--access", WORKER_ACCESS, "--memory-mb", "20"]);
    sandbox.write("large.toml", "drops = 1\n[scenario]\nusers = 500\nbits = \"unquantized\"\n[sweep]\naps = [16384]\n");
    let stderr = sandbox.exits(1, &["submit", "large.toml", "--wait"]).stderr;
    assert!(stderr.contains("`large` at aps = 16384 needs") && stderr.contains("more than 20 MB"), "{stderr}");
}

#[test]
fn submit_and_cancel_say_when_no_coordinator_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    for command in [["submit", "tiny.toml"], ["cancel", "tiny"]] {
        assert!(sandbox.exits(1, &command).stderr.contains("cellfarm serve"));
    }
}

#[test]
fn a_waiter_hears_of_missing_workers_and_never_gets_another_definitions_table() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    sandbox.write("same.toml", ENDLESS);
    let waiting = Process::start(&sandbox, &["submit", "same.toml", "--wait"]);
    waiting.wait_for_log("no worker is connected");
    let _worker = Process::worker(&sandbox);
    sandbox.write("same.toml", TINY);
    sandbox.ok(&["submit", "same.toml", "--wait"]);
    let ended = waiting.exits(1);
    assert!(ended.stderr.contains("has replaced same.toml") && ended.stdout.is_empty(), "{ended:?}");
}

#[test]
fn an_export_outlives_the_coordinator_that_it_began_with() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "rows.toml",
        "drops = 3\nlink_level_samples = 3000\n[scenario]\nusers = 4\n[sweep]\nbits = { from = 1, to = 12 }\n",
    );
    sandbox.ok(&["run", "rows.toml"]);
    let export = |file| ["export", "rows", "--level", "users", "--threads", "1", "--output", file];
    sandbox.ok(&export("calm.csv"));
    let serve = Process::serve(&sandbox);
    let exporting = Process::start(&sandbox, &export("drafts/disturbed.csv"));
    wait_until("the export has begun", || sandbox.path("drafts").exists());
    drop(serve);
    exporting.exits(0);
    assert_eq!(sandbox.read("drafts/disturbed.csv"), sandbox.read("calm.csv"));
}
