//! Compares stored drops with what this release computes for them.

use cellfarm_campaign::results::{Batch, Record};

use super::Results;
use super::recompute::{Chosen, Recomputed};
use crate::error::Error;
use crate::monitor::Event;

const LISTED_DROPS: u64 = 10;
/// Results of a release with other numerics must agree to this share of their size.
const FOREIGN_TOLERANCE: f64 = 1e-4;

/// What [`Results::verify`] found, in drops of one scheme at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The drops in the store.
    pub stored: u64,
    /// Those that were solved again.
    pub checked: u64,
    /// Those that came out differently.
    pub different: u64,
}

impl Results {
    /// Tests the checksums of the stored drops, and solves an evenly spread `share` of them again, from 0 to 1. The
    /// monitor gets a note on each of the first few that differ.
    pub fn verify(&self, share: f64) -> Result<Verification, Error> {
        self.read(|chosen| chosen.verify(share.clamp(0.0, 1.0)))
    }
}

impl Chosen<'_> {
    fn verify(&self, share: f64) -> Result<Verification, Error> {
        let (reader, rows, is_own) = (self.reader, self.rows, self.is_own());
        if !is_own {
            self.monitor.warn(format!(
                "the results come from a release with other numerics (fingerprint {:016x}), so they are compared to a \
                 relative {FOREIGN_TOLERANCE:e} rather than exactly",
                reader.fingerprint()
            ));
        }
        // How many of a row's first drops the sample takes. It rounds up, so every row with a drop is sampled.
        let taken = |drops: u64| (drops as f64 * share).ceil() as u64;
        let total = rows.iter().map(|row| taken(row.summary.drops)).sum();
        let (mut checked, mut different) = (0_u64, 0);
        let is_sampled = |place, _: &Record| taken(place + 1) > taken(place);
        let compare = |again: Recomputed<()>| {
            checked += 1;
            self.monitor.tell(Event::Progress { done: checked, total });
            let (stored, fresh) = (only_record(&again.stored), only_record(&again.fresh.batch));
            if again.stored == again.fresh.batch || !is_own && is_close(&stored, &fresh) {
                return Ok(());
            }
            different += 1;
            if different <= LISTED_DROPS {
                let Recomputed { point, scheme, drop, .. } = again;
                let (stored, fresh) = (describe(&stored), describe(&fresh));
                let command = reader.campaign().solve_command(point, scheme, drop);
                self.monitor
                    .note(format!("drop {drop} of {scheme} is stored as {stored}, but now {fresh}:\n  {command}"));
            }
            Ok(())
        };
        self.recompute(is_sampled, |_, _, _, _| (), compare)?;
        let stored: u64 = rows.iter().map(|row| row.summary.drops).sum();
        Ok(Verification { stored: stored.max(checked), checked, different })
    }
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
