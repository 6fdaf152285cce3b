//! Adds up the records of one series, always in drop order, so that the sums do not depend on how they arrived.

use cellfarm_radio::MAX_USERS;
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::distribution::{Histogram, SeDistribution};
use super::encoding::Encoded;
use super::levels;
use super::totals::Totals;

const LEVELS_AT_ONCE: usize = MAX_USERS;

/// A sum in progress. Saving it and going on later gives the same result as one pass.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    totals: Totals,
    histogram: Histogram,
}

impl Tally {
    /// Adds the next batch. `other_ee` gives the EE to pair a solved drop with, from the drop's number and own EE.
    pub fn add(&mut self, batch: &Batch, mut other_ee: impl FnMut(u64, f64) -> Option<f64>) {
        // Counting a level as it is decoded would make the decoder wait for the place of each count.
        let (shape, mut decoded, mut filled) = (batch.shape(), [0; LEVELS_AT_ONCE], 0);
        for (drop, record) in batch.encoded_records() {
            self.totals.add(drop, &record, shape, &mut other_ee);
            if let Encoded::Solved(solved) = record {
                let [_, _, min_se_bps_hz, _] = solved.basic();
                if filled + shape.users > LEVELS_AT_ONCE {
                    self.histogram.add(&decoded[..std::mem::take(&mut filled)]);
                }
                filled += levels::decode(solved.levels, min_se_bps_hz, &mut decoded[filled..][..shape.users]);
            }
        }
        self.histogram.add(&decoded[..filled]);
    }

    /// The spectral efficiencies of the users so far.
    pub fn distribution(&self) -> SeDistribution {
        self.histogram.distribution()
    }

    /// The sums so far.
    pub fn totals(&self) -> Totals {
        let mut totals = self.totals.clone();
        totals.p05 = self.distribution().quantile(0.05);
        totals
    }
}
