//! `cellfarm verify`.

use std::num::NonZero;

use cellfarm_campaign::results::{Batch, Record, Row};

use crate::failure::Failure;
use crate::output;
use crate::results::{self, Reader, Recomputed, Selection};

const LISTED_DROPS: u64 = 10;
/// Results of a release with other numerics must agree to this share of their size.
const FOREIGN_TOLERANCE: f64 = 1e-4;

/// Solve stored drops again, and compare every bit with the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm verify quickstart --sample 0.1")]
pub struct Args {
    /// The share of each row's drops to solve again, evenly spread. The checksums of all are tested
    #[arg(long, value_name = "FRACTION", default_value = "1", value_parser = fraction)]
    sample: f64,
    /// Threads that solve drops [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    selection: Selection,
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("use a number above 0 and up to 1, such as 0.1")
}

pub fn run(args: Args) -> Result<(), Failure> {
    let [stored, checked, different] = args.selection.read(|reader, rows| compare(&args, reader, rows))?;
    if different > 0 {
        return Err(Failure::failed(format!("{different} of {checked} recomputed drops differ from the store")));
    }
    output::line(format!("{checked} of {} stored drops recomputed, 0 differ", stored.max(checked)))
}

/// Counts the drops that are stored, those that it checked, and those that differ.
fn compare(args: &Args, reader: &Reader, rows: &[Row]) -> Result<[u64; 3], Failure> {
    let is_own = reader.fingerprint() == cellfarm_radio::fingerprint();
    if !is_own {
        output::warn(format!(
            "the results have fingerprint {:016x} and this release has {:016x}, so they are compared to a relative \
             {FOREIGN_TOLERANCE:e} rather than bit for bit",
            reader.fingerprint(),
            cellfarm_radio::fingerprint()
        ));
    }
    // How many of a row's first drops the sample takes. It rounds up, so every row with a drop is sampled.
    let taken = |drops: u64| (drops as f64 * args.sample).ceil() as u64;
    let progress = results::progress_bar(rows.iter().map(|row| taken(row.summary.drops)).sum());
    let (mut checked, mut different) = (0_u64, 0);
    let is_sampled = |_: &Row, place, _: &Record| taken(place + 1) > taken(place);
    results::recompute(reader, rows, args.threads, is_sampled, |drop: Recomputed| {
        progress.inc(1);
        checked += 1;
        let (stored, fresh) = (only_record(drop.stored), only_record(&drop.fresh.batch));
        if *drop.stored == drop.fresh.batch || !is_own && is_close(&stored, &fresh) {
            return Ok(());
        }
        different += 1;
        if different <= LISTED_DROPS {
            let command = reader.campaign().solve_command(drop.point, drop.scheme, drop.drop);
            let message = format!("stored as {}, but now {}:\n  {command}", describe(&stored), describe(&fresh));
            progress.suspend(|| output::note(format!("drop {} of {} is {message}", drop.drop, drop.scheme)));
        }
        Ok(())
    })?;
    progress.finish_and_clear();
    Ok([rows.iter().map(|row| row.summary.drops).sum(), checked, different])
}

fn only_record(batch: &Batch) -> Option<Record> {
    batch.records().next().map(|(_, record)| record)
}

fn is_close(stored: &Option<Record>, fresh: &Option<Record>) -> bool {
    let (Some(Record::Solved(stored)), Some(Record::Solved(fresh))) = (stored, fresh) else { return stored == fresh };
    let pairs = [
        (stored.ee_mbit_per_j, fresh.ee_mbit_per_j),
        (stored.sum_se_bps_hz, fresh.sum_se_bps_hz),
        (stored.power_w, fresh.power_w),
    ];
    pairs.iter().all(|(stored, fresh)| (stored - fresh).abs() <= FOREIGN_TOLERANCE * stored)
}

fn describe(record: &Option<Record>) -> String {
    match record {
        Some(Record::Solved(figures)) => format!("{} Mbit/J", figures.ee_mbit_per_j),
        Some(Record::Failed(fault)) => format!("failed ({fault})"),
        _ => "infeasible".into(),
    }
}
