//! Stacks of networks and positions reach workers that share no disk with anybody.

use std::io::{self, Read};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc;

use nix::sys::signal::Signal;

use super::harness::*;
use crate::support::Sandbox;

const NETWORKS: usize = 10_000;
const NETWORK_BYTES: usize = 8 * 30 * 4;
const STACK: &str = "schemes = [\"equal-power\"]\n[scenario]\ngains = \"stack.npy\"\n\
                     gains_axes = [\"drops\", \"aps\", \"users\"]\n";

/// Networks of 30 APs and 4 users in dB, no two alike.
fn write_stack(sandbox: &Sandbox) {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({NETWORKS}, 30, 4), }}");
    let mut file = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    let gain_db = |at: usize| -90.0 - (at * 7919 % 100_003) as f64 * 4e-4;
    file.extend((0..NETWORKS * NETWORK_BYTES / 8).flat_map(|at| gain_db(at).to_le_bytes()));
    sandbox.write("stack.npy", file);
}

/// A worker in a folder of its own, which holds only the access file.
fn remote_worker(head: &Sandbox, node: &Sandbox, args: &[&str]) -> Process {
    node.write("access.toml", head.read(WORKER_ACCESS));
    Process::start(node, &[&["worker", "--access", "access.toml", "--threads", "1"], args].concat())
}

#[test]
fn a_stack_runs_on_a_remote_worker_and_resumes_after_its_file_is_deleted() {
    let (laptop, head, node) = (Sandbox::new(), Sandbox::new(), Sandbox::new());
    write_stack(&laptop);
    laptop.write("stack.toml", STACK);
    laptop.ok(&["run", "stack.toml"]);

    let serve = Process::serve(&head);
    laptop.write("access.toml", head.read(CLIENT_ACCESS));
    laptop.ok(&["submit", "stack.toml", "--access", "access.toml"]);
    std::fs::remove_file(laptop.path("stack.npy")).unwrap();
    serve.signal(Signal::SIGTERM);
    serve.exits(0);

    let resume = Process::start(&head, &["resume", "--threads", "0"]);
    resume.wait_for_log("listening");
    let _worker = remote_worker(&head, &node, &[]);
    assert_eq!(counts(&resume.exits(0)), (NETWORKS as u64, 0));
    assert!(bytes_of(&head, "stack") == bytes_of(&laptop, "stack"));
    head.ok(&["verify", "stack"]);
}

#[test]
fn a_worker_fetches_only_the_networks_of_its_tasks() {
    let (head, node) = (Sandbox::new(), Sandbox::new());
    write_stack(&head);
    head.write("stack.toml", STACK);
    let run = Process::start(&head, &["run", "stack.toml", "--threads", "0", "--shard", "100/100"]);
    run.wait_for_log("listening");

    let (coordinator, relay) = (access(&head, WORKER_ACCESS).address, TcpListener::bind("127.0.0.1:0").unwrap());
    let _worker = remote_worker(&head, &node, &["--coordinator", &relay.local_addr().unwrap().to_string()]);
    let (count, counted) = mpsc::channel();
    std::thread::spawn(move || {
        let (worker, coordinator) = (relay.accept().unwrap().0, TcpStream::connect(coordinator).unwrap());
        let mut downstream = (&coordinator).take(u64::MAX);
        std::thread::scope(|scope| {
            scope.spawn(|| (io::copy(&mut &worker, &mut &coordinator), coordinator.shutdown(Shutdown::Both)));
            let _ = (io::copy(&mut downstream, &mut &worker), worker.shutdown(Shutdown::Both));
        });
        count.send((u64::MAX - downstream.limit()) as usize)
    });
    assert_eq!(counts(&run.exits(0)), (100, 0));
    let bytes = counted.recv().unwrap();
    assert!((100 * NETWORK_BYTES..NETWORKS * NETWORK_BYTES / 4).contains(&bytes), "{bytes}");
}

#[test]
fn a_stack_that_the_store_has_lost_ends_its_campaign_with_the_reason() {
    let sandbox = Sandbox::new();
    write_stack(&sandbox);
    sandbox.write("stack.toml", STACK);
    let run = Process::start(&sandbox, &["run", "stack.toml", "--threads", "0"]);
    wait_for_status(&sandbox, "it runs", |status| {
        status.campaigns.iter().any(|campaign| campaign.rate_per_s.is_some())
    });
    std::fs::remove_dir_all(sandbox.path("cellfarm-store/gains")).unwrap();
    let _worker = Process::worker(&sandbox);
    let stderr = run.exits(1).stderr;
    assert!(stderr.contains("cannot read the networks of `stack`"), "{stderr}");
}

#[test]
fn positions_travel_from_the_client_to_the_worker() {
    let (laptop, head, node) = (Sandbox::new(), Sandbox::new(), Sandbox::new());
    laptop.write("aps.csv", "x,y\n-10.5,10\n200,40\n90,-300\n0,0.1\n");
    laptop.write("users.csv", "x,y\n5,5\n150,20\n80,-200\n");
    let scenario = "ap_positions = \"aps.csv\"\nuser_positions = \"users.csv\"\nusers = 2";
    laptop.write("placed.toml", format!("drops = 30\n[scenario]\n{scenario}\n"));
    let local = laptop.ok(&["run", "placed.toml", "--format", "csv"]);

    let _serve = Process::serve(&head);
    let _worker = remote_worker(&head, &node, &[]);
    laptop.write("access.toml", head.read(CLIENT_ACCESS));
    let remote = laptop.ok(&["submit", "placed.toml", "--wait", "--access", "access.toml", "--format", "csv"]);
    assert_eq!((counts(&remote), remote.stdout), ((60, 0), local.stdout));
    head.ok(&["verify", "placed"]);
}
