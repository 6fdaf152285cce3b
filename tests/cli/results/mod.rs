//! What is stored, and what is read from it.

mod damage;
mod export;
mod figures;
mod merge;
mod precision;
mod query;
mod releases;
mod remove;
mod surroundings;
mod verify;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::Batch;
use cellfarm_coordinator::store::{CampaignState, Store, StoreError};
use cellfarm_radio::{Outcome, Solver};

use crate::support::{Output, Sandbox, parse_csv};

type Line = BTreeMap<String, String>;
type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Some of its drops are infeasible, and 9 bits are over capacity.
const MIXED: &str = "drops = 120\n[scenario]\naps = 10\nusers = 4\nside_m = 1500\nmin_se = 0.3\nbackhaul_mbps = 12\n\
                     [sweep]\nbits = [1, 2, 3, 9]\n";

/// A sandbox in which `text` has run as the campaign `c`.
fn after_running(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", text);
    sandbox.ok(&["run", "c.toml"]);
    sandbox
}

fn query(sandbox: &Sandbox, args: &[&str]) -> Vec<Line> {
    parse_csv(&sandbox.ok(&[&["query", "c", "--format", "csv"], args].concat()).stdout)
}

fn export(sandbox: &Sandbox, level: &str) -> Vec<Line> {
    sandbox.ok(&["export", "c", "--level", level, "--output", "out.csv"]);
    parse_csv(&sandbox.read("out.csv"))
}

#[track_caller]
fn number(line: &Line, column: &str) -> f64 {
    line[column].parse().unwrap_or_else(|_| panic!("no number under {column} in {line:?}"))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs() + 1e-12, "{found} is not {expected}");
}

/// Runs a command for which the disk is full once a file reaches `blocks` of 512 bytes.
fn on_a_small_disk(sandbox: &Sandbox, blocks: u32, args: &[&str]) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -f {blocks} && exec \"$@\""), "sh", env!("CARGO_BIN_EXE_cellfarm")]);
    shell.args(args).current_dir(sandbox.path("")).env_remove("CELLFARM_STORE").output().unwrap().into()
}

/// Every file under `folder`, by its path from there.
fn files_under(folder: &Path) -> Files {
    let (mut files, mut unread) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = unread.pop() {
        if path.is_dir() {
            unread.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.insert(path.strip_prefix(folder).unwrap().to_owned(), std::fs::read(&path).unwrap());
        }
    }
    files
}

/// A sandbox whose store has these files.
fn with_store(files: Files) -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, bytes) in files {
        sandbox.write(Path::new("cellfarm-store").join(path), bytes);
    }
    sandbox
}

/// A sandbox in which a build with `fingerprint` has run `text` as `c`, and found each drop's EE times its `factor`.
fn after_another_build(text: &str, fingerprint: u64, factor: fn(u64) -> f64) -> Sandbox {
    let sandbox = Sandbox::new();
    let campaign = Campaign::load(&sandbox.write("c.toml", text)).unwrap();
    let (store, mut solver) = (Store::open(sandbox.path("cellfarm-store")).unwrap(), Solver::new());
    store.save_campaign(&campaign, fingerprint).unwrap();
    for point in campaign.points() {
        for &scheme in campaign.schemes() {
            let mut batch = Batch::new(0, point.scenario.users, false);
            for drop in 0..campaign.drops() {
                let mut outcome = solver.draw(&point.scenario, campaign.seed(), drop).unwrap().solve(scheme);
                if let Outcome::Solved(allocation) = &mut outcome {
                    allocation.ee_mbit_per_j *= factor(drop);
                }
                batch.push(&outcome, None);
            }
            store.insert(point.series_key(scheme), fingerprint, batch).unwrap();
        }
    }
    store.set_state("c", CampaignState::Done).unwrap();
    store.close().unwrap();
    sandbox
}
