//! Ten million stored drops of two schemes: the coordinator's memory, the disk, `query` and reopening.
//!
//! The load generator fills the store through a real coordinator. It needs about 4 GB in the temporary folder.

mod points;
mod rate;

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use cellfarm_proto::v1::RunState;
pub use points::many_points;
pub use rate::results_a_second;

use crate::support::{Generator, Row, Workspace};

const POINTS: u64 = 10;
const DROPS_PER_POINT: u64 = 1_000_000;
const RECORDS: u64 = POINTS * DROPS_PER_POINT * 2;

fn campaign(drops: u64) -> String {
    format!("drops = {drops}\n[sweep]\naps = {{ from = 100, to = {} }}\n", 99 + POINTS)
}

pub fn ten_million_drops() -> Vec<Row> {
    let workspace = Workspace::new(&campaign(DROPS_PER_POINT));
    let query = || workspace.time(&["query", "bench", "--format", "csv"]).wall;
    let run = || workspace.time_and_memory(&["run", "bench.toml"]);

    let serve = workspace.start(&["serve"]);
    let generator = Generator::start(&workspace, 20, 100);
    workspace.wait_for(|status| status.campaigns[0].done > RECORDS / 100 * 85);
    let query_in_mid_run_s = query();
    workspace.wait_for(|status| status.campaigns[0].state() == RunState::Done);
    let filling_mb = serve.peak_memory_mb().unwrap();
    drop((serve, generator));

    let (after_kill, after_kill_mb) = run();
    let query_s = query();
    let (reopening, _) = run();
    let disk_bytes = disk_bytes(&workspace.store());
    workspace.define(&campaign(DROPS_PER_POINT + 10_000));
    let reopening_mb = run().1.max(after_kill_mb);

    let megabytes = |measure, value: f64| Row::new(measure, format!("{value:.0} MB")).goals("256 MB", "128 MB");
    let seconds = |measure, value: f64| Row::new(measure, format!("{value:.2} s"));
    vec![
        megabytes("10 million drops: the coordinator's peak memory while it stores them at full speed", filling_mb),
        megabytes("the same while it reopens and extends them", reopening_mb),
        Row::new("their disk, for a drop and scheme", format!("{} B", disk_bytes / RECORDS)).goals("150 B", "75 B"),
        seconds("`query`", query_s).goals("1 s", "0.5 s"),
        seconds("`query` in mid-run, under that load", query_in_mid_run_s).goals("1 s", "0.5 s"),
        seconds("reopening: a whole `run` with nothing to do", reopening.wall).goals("5 s", "2.5 s"),
        seconds("the same after `kill -9`", after_kill.wall).goals("5 s", "2.5 s"),
    ]
}

/// What `du` counts.
fn disk_bytes(path: &Path) -> u64 {
    let inside = fs::read_dir(path).into_iter().flatten().map(|entry| disk_bytes(&entry.unwrap().path()));
    fs::metadata(path).unwrap().blocks() * 512 + inside.sum::<u64>()
}
