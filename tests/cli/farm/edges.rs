//! Where the farm meets the operating system: ends, signals and limits.

use std::net::TcpStream;
use std::process::Command;

use nix::sys::signal::Signal;

use super::harness::*;
use crate::support::{Sandbox, wait_until};

/// Its one drop would take days.
const ONE_LONG_DROP: &str = "drops = 1\nlink_level_samples = 100000000\n[scenario]\naps = 1000\nantennas = 8\n";

#[test]
fn a_remote_worker_hears_that_a_finished_run_has_saved_its_results() {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    let worker = Process::worker(&sandbox);
    assert_eq!(counts(&sandbox.ok(&["run", "tiny.toml", "--threads", "0", "--listen", "127.0.0.1:0"])), (80, 0));
    worker.wait_for_log("the coordinator has finished");
    worker.signal(Signal::SIGTERM);
    let stderr = worker.exits(0).stderr;
    assert!(!stderr.contains("WARN"), "{stderr}");
}

/// Submits a campaign of that drop, and waits until the worker is deep in it.
fn start_long_drop(sandbox: &Sandbox, worker: &Process) {
    sandbox.write("slow.toml", ONE_LONG_DROP);
    worker.wait_for_log("joined");
    let before = worker.cpu_ticks();
    sandbox.ok(&["submit", "slow.toml"]);
    wait_until("the worker computes", || worker.cpu_ticks() > before + 50);
}

#[test]
fn a_very_long_drop_gives_way_to_a_cancel_and_to_sigterm() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    let worker = Process::worker(&sandbox);
    start_long_drop(&sandbox, &worker);
    sandbox.ok(&["cancel", "slow"]);
    sandbox.write("tiny.toml", TINY);
    assert_eq!(counts(&Process::start(&sandbox, &["submit", "tiny.toml", "--wait"]).exits(0)), (80, 0));

    start_long_drop(&sandbox, &worker);
    worker.signal(Signal::SIGTERM);
    worker.exits(0);
    assert_eq!(status(&sandbox)["campaigns"][0]["done"], 0, "half a drop is no result");
}

#[test]
fn surplus_workers_wait_and_leave_the_store_its_file_descriptors() {
    let sandbox = Sandbox::new();
    let mut serve = Command::new("sh");
    serve.args(["-c", "ulimit -n 64 && exec \"$0\" serve --listen 127.0.0.1:0", env!("CARGO_BIN_EXE_cellfarm")]);
    let serve = Process::spawn(&sandbox, serve.current_dir(sandbox.path("")).env_remove("CELLFARM_STORE"));
    serve.wait_for_log("listening");
    let mut workers = Vec::new();
    let surplus = loop {
        assert!(workers.len() < 32, "the store is left too few");
        let worker = Process::worker(&sandbox);
        wait_until("it is in or waits", || worker.log().contains("joined") || worker.log().contains("leaves room for"));
        if !worker.log().contains("joined") {
            break worker;
        }
        workers.push(worker);
    };
    serve.wait_for_log("the others wait");

    // The store goes on writing while a crowd waits at the door.
    sandbox.write("tiny.toml", TINY);
    workers.iter().for_each(|worker| worker.signal(Signal::SIGSTOP));
    sandbox.ok(&["submit", "tiny.toml"]);
    let address = access(&sandbox, WORKER_ACCESS).address;
    let crowd: Vec<_> = (0..100).map(|_| TcpStream::connect(&address).unwrap()).collect();
    workers.iter().for_each(|worker| worker.signal(Signal::SIGCONT));
    serve.wait_for_log("state=Done");
    drop(crowd);

    workers.pop();
    surplus.wait_for_log("joined");
    serve.signal(Signal::SIGTERM);
    serve.exits(0);
}

#[test]
fn a_worker_keeps_to_the_memory_that_slurm_grants_by_the_cpu() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    let mut worker = sandbox.command(&["worker", "--access", WORKER_ACCESS]);
    let _worker = Process::spawn(&sandbox, worker.env("SLURM_MEM_PER_CPU", "15").env("SLURM_CPUS_ON_NODE", "2"));
    sandbox.write("large.toml", "drops = 1\n[scenario]\nusers = 500\nbits = \"unquantized\"\naps = 16384\n");
    let stderr = sandbox.exits(1, &["submit", "large.toml", "--wait"]).stderr;
    assert!(stderr.contains("no worker has more than 30 MB"), "{stderr}");
}
