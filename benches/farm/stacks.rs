//! How a campaign on a stack of networks grows with the stack, when a worker in another process computes it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Instant;

use rand::{Rng, SeedableRng};

use crate::support::{Row, Workspace};

const APS: usize = 100;
const USERS: usize = 20;
const NETWORKS: usize = 10_000;
const CAMPAIGN: &str = "[scenario]\ngains = \"stack.npy\"\ngains_axes = [\"drops\", \"aps\", \"users\"]\n";

/// The larger stack takes 2.4 GB of temporary disk.
pub fn stacks() -> Vec<Row> {
    let [(small_s, small_mb), (large_s, large_mb)] = [NETWORKS, 10 * NETWORKS].map(time_and_workers_memory);
    vec![
        Row::new(
            format!("a stack of 10,000 networks of {APS} × {USERS} on a remote worker"),
            format!("{small_s:.1} s"),
        ),
        Row::new("ten times the networks", format!("{:.1}× the time", large_s / small_s)).goals("12×", "10×"),
        Row::new("the worker's peak memory for each", format!("{small_mb:.0} MB and {large_mb:.0} MB")),
    ]
}

/// The time includes reading the file and saving the stack in the store.
fn time_and_workers_memory(networks: usize) -> (f64, f64) {
    let workspace = Workspace::new(CAMPAIGN);
    let mut file = BufWriter::new(File::create(workspace.store().with_file_name("stack.npy")).unwrap());
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({networks}, {APS}, {USERS}), }}");
    file.write_all(&[b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat()).unwrap();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..networks * APS * USERS {
        file.write_all(&rng.random_range(-140.0..-95.0f32).to_le_bytes()).unwrap();
    }
    file.into_inner().unwrap().sync_all().unwrap();

    let worker = workspace.start(&["worker", "--access", "cellfarm-store/worker-access.toml", "--threads", "1"]);
    let started = Instant::now();
    workspace.time(&["run", "bench.toml", "--threads", "0"]);
    (started.elapsed().as_secs_f64(), worker.peak_memory_mb().unwrap())
}
