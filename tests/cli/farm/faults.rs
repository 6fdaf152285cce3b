//! Whatever befalls the workers and the coordinator, the bytes are those of an undisturbed local run.

use std::io::{self, Read};
use std::net::{Shutdown, TcpListener, TcpStream};

use cellfarm_proto::v1::RunState;
use cellfarm_proto::v1::worker_message::Kind;
use nix::sys::signal::Signal;

use super::harness::*;
use super::puppet::{Puppet, panicked};
use crate::support::Sandbox;

fn serve_long(sandbox: &Sandbox) -> Process {
    let serve = Process::serve(sandbox);
    sandbox.write("long.toml", LONG);
    sandbox.ok(&["submit", "long.toml"]);
    serve
}

#[track_caller]
fn assert_ends_undisturbed(sandbox: &Sandbox) {
    let status = wait_for_status(sandbox, "it has ended", |status| status.campaigns[0].state() == RunState::Done);
    assert_eq!((status.campaigns[0].done, status.campaigns[0].total), (LONG_TOTAL, LONG_TOTAL));
    assert!(bytes_of(sandbox, "long") == *UNDISTURBED);
}

#[test]
fn workers_are_killed_drained_frozen_and_added() {
    let sandbox = Sandbox::new();
    let serve = serve_long(&sandbox);
    let killed = Process::worker(&sandbox);
    killed.wait_until_at_work(&sandbox);
    drop(killed);

    let drained = Process::worker(&sandbox);
    drained.wait_until_at_work(&sandbox);
    drained.signal(Signal::SIGTERM);
    assert!(!drained.exits(0).stderr.contains("WARN"));

    let frozen = Process::worker(&sandbox);
    frozen.wait_until_at_work(&sandbox);
    frozen.signal(Signal::SIGSTOP);
    let _added = Process::worker(&sandbox);
    assert_ends_undisturbed(&sandbox);

    // It is sent away, and comes back with results that nobody needs any more.
    serve.wait_for_log("it fell silent");
    frozen.signal(Signal::SIGCONT);
    wait_for_status(&sandbox, "it has rejoined", |status| frozen.computed(status).is_some());
    assert_ends_undisturbed(&sandbox);
}

#[test]
fn the_coordinator_is_killed_and_restarted_under_a_worker_and_a_waiting_client() {
    let sandbox = Sandbox::new();
    // It starts before there is a coordinator, or even an access file.
    let worker = Process::worker(&sandbox);
    worker.wait_for_log("does not exist yet");
    let mut serve = Process::serve(&sandbox);
    let files = [WORKER_ACCESS, CLIENT_ACCESS].map(|file| sandbox.read(file));
    sandbox.write("long.toml", LONG);
    let submit = Process::start(&sandbox, &["submit", "long.toml", "--wait", "--format", "csv"]);
    for _ in 0..2 {
        worker.wait_until_at_work(&sandbox);
        drop(serve);
        serve = Process::serve(&sandbox);
    }
    let output = submit.exits(0);
    assert!(UNDISTURBED.starts_with(&output.stdout) && !output.stdout.is_empty());
    assert_ends_undisturbed(&sandbox);
    let keys = |text: &String| text.lines().filter(|line| !line.starts_with("address")).collect::<String>();
    assert_eq!(files.each_ref().map(keys), [WORKER_ACCESS, CLIENT_ACCESS].map(|file| keys(&sandbox.read(file))));
}

#[test]
fn a_restarted_coordinator_takes_the_results_of_its_old_leases() {
    let sandbox = Sandbox::new();
    let serve = serve_long(&sandbox);
    let ticket = Puppet::join(&access(&sandbox, WORKER_ACCESS), 1).ticket();
    drop(serve);
    let _serve = Process::serve(&sandbox);
    let puppet = Puppet::join(&access(&sandbox, WORKER_ACCESS), 1);
    puppet.send(Kind::Finished(panicked(ticket.clone())));
    wait_for_status(&sandbox, "they are counted", |status| status.campaigns[0].done == 2 * ticket.drops);
}

#[test]
fn a_connection_is_cut_in_mid_stream() {
    let sandbox = Sandbox::new();
    let _serve = serve_long(&sandbox);
    let coordinator = access(&sandbox, WORKER_ACCESS).address;
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = relay.local_addr().unwrap().to_string();
    // The cuts fall into the handshake, and then into results.
    std::thread::spawn(move || {
        for (limit, worker) in [100, 9_000, 60_000, 150_000, u64::MAX].into_iter().zip(relay.incoming()) {
            let (worker, coordinator) = (worker.unwrap(), TcpStream::connect(&coordinator).unwrap());
            std::thread::scope(|scope| {
                scope.spawn(|| io::copy(&mut &coordinator, &mut &worker));
                let _ = io::copy(&mut (&worker).take(limit), &mut &coordinator);
                let _ = (worker.shutdown(Shutdown::Both), coordinator.shutdown(Shutdown::Both));
            });
        }
    });
    let worker =
        Process::start(&sandbox, &["worker", "--access", WORKER_ACCESS, "--threads", "1", "--coordinator", &address]);
    assert_ends_undisturbed(&sandbox);
    assert!(worker.log().matches("lost the coordinator").count() >= 3, "{}", worker.log());
}

#[test]
fn a_task_that_kills_three_workers_is_set_aside_until_resume() {
    let sandbox = Sandbox::new();
    sandbox.write("one.toml", "drops = 1\n");
    let run = Process::start(&sandbox, &["run", "one.toml", "--threads", "0"]);
    run.wait_for_log("listening");
    for process in 0..3 {
        assert_eq!(Puppet::join(&access(&sandbox, WORKER_ACCESS), process).ticket().first_drop, 0);
    }
    let stderr = run.exits(1).stderr;
    assert!(stderr.contains("set aside drops 0 to 0") && stderr.contains("--scheme max-ee --drop 0"), "{stderr}");
    assert_eq!(status(&sandbox)["campaigns"][0]["state"], "failed");
    assert_eq!(counts(&sandbox.ok(&["resume"])), (2, 0));
}
