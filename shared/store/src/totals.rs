//! Sums over the first drops of a series, with two caches that spare a query from reading the records.
//!
//! The totals of a finished sum are kept in sled. A long sum also keeps its whole tally in a file, from which a later
//! one goes on. Neither changes a bit of the answer, since every sum runs in drop order.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::{Tally, Totals};

use crate::frame::{Series, TOTALS};
use crate::{Result, Shared, StoreError, files, lock};

/// Fewer drops are read about as quickly as their totals.
const CACHED_FROM_DROPS: u64 = 32;
/// A tally takes about as much disk as 2,000 drops.
const CHECKPOINT_DROPS: u64 = 1 << 16;

/// The stored drops of `series` below `drops`, each paired with the same drop of `other`.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub series: Series,
    pub other: Option<SeriesKey>,
    pub drops: u64,
}

/// What the store holds of a sum at one moment.
struct Holding {
    own: Vec<Range<u64>>,
    other: Vec<Range<u64>>,
    /// Both series have every drop below this, so the sum up to here is final.
    settled: u64,
}

impl Sum {
    fn cache_key(&self) -> Vec<u8> {
        let mut key = self.series.key(TOTALS, self.drops);
        key.extend(self.other.iter().flat_map(|other| other.0));
        key
    }
}

impl Shared {
    pub(crate) fn totals(&self, sum: Sum) -> Result<Totals> {
        let cached = self.with_database(|database| database.get(&sum.cache_key()))?;
        if let Some(totals) = cached.and_then(|json| serde_json::from_slice(&json).ok()) {
            return Ok(totals);
        }
        let holding = self.holding(sum)?;
        let totals = self.tally_of(sum, &holding)?.totals();
        if holding.settled == sum.drops && sum.drops >= CACHED_FROM_DROPS && !self.is_copy {
            self.writer.cache(sum.cache_key(), serde_json::to_vec(&totals).unwrap_or_default());
        }
        Ok(totals)
    }

    pub(crate) fn tally(&self, sum: Sum) -> Result<Tally> {
        self.tally_of(sum, &self.holding(sum)?)
    }

    /// Brings the caches of a sum up to date, where that saves a later query work.
    pub(crate) fn prepare(&self, sum: Sum) -> Result<()> {
        let holding = self.holding(sum)?;
        if holding.settled == sum.drops {
            self.totals(sum)?;
        } else if holding.settled >= CHECKPOINT_DROPS {
            self.settled_tally(sum, &holding)?;
        }
        Ok(())
    }

    fn holding(&self, sum: Sum) -> Result<Holding> {
        let own = self.runs(sum.series, sum.drops)?;
        let other = match sum.other {
            Some(key) if key != sum.series.key => self.runs(Series { key, ..sum.series }, sum.drops)?,
            _ => own.clone(),
        };
        let prefix = |runs: &[Range<u64>]| runs.first().filter(|run| run.start == 0).map_or(0, |run| run.end);
        Ok(Holding { settled: prefix(&own).min(prefix(&other)), own, other })
    }

    fn tally_of(&self, sum: Sum, holding: &Holding) -> Result<Tally> {
        let mut tally = self.settled_tally(sum, holding)?;
        self.add(&mut tally, sum, holding, holding.settled..sum.drops)?;
        Ok(tally)
    }

    fn settled_tally(&self, sum: Sum, holding: &Holding) -> Result<Tally> {
        let saved = if holding.settled >= CHECKPOINT_DROPS { self.checkpoint(sum) } else { None };
        let saved_drops = saved.as_ref().map_or(0, |(drops, _)| *drops);
        let (start, mut tally) = saved.filter(|(drops, _)| *drops <= holding.settled).unwrap_or_default();
        self.add(&mut tally, sum, holding, start..holding.settled)?;
        if holding.settled >= saved_drops + CHECKPOINT_DROPS && !self.is_copy {
            let json = serde_json::to_string(&(holding.settled, &tally)).unwrap_or_default();
            let _editing = lock(&self.editing);
            // A cache that cannot be written costs only time.
            let _ = files::replace(&self.checkpoint_path(sum), &files::with_checksum(&json));
        }
        Ok(tally)
    }

    fn checkpoint(&self, sum: Sum) -> Option<(u64, Tally)> {
        serde_json::from_slice(files::checked(&files::read(&self.checkpoint_path(sum)).ok()??)?).ok()
    }

    fn checkpoint_path(&self, sum: Sum) -> PathBuf {
        let other = sum.other.map_or("alone".into(), |other| other.to_string());
        self.folder.join("cache").join(format!("{}-{:016x}-{other}.tally", sum.series.key, sum.series.fingerprint))
    }

    fn add(&self, tally: &mut Tally, sum: Sum, holding: &Holding, drops: Range<u64>) -> Result<()> {
        let other = sum.other.filter(|key| *key != sum.series.key).map(|key| Series { key, ..sum.series });
        let mut others = other.map(|series| self.batches(series, &holding.other, drops.clone()));
        let (mut other_ee, mut read_to) = (VecDeque::new(), 0);
        for batch in self.batches(sum.series, &holding.own, drops) {
            if self.summarizer.is_stopped() {
                return Err(StoreError::Closed);
            }
            let batch = batch?;
            let Some(others) = &mut others else {
                tally.add(&batch, |_, own| sum.other.map(|_| own));
                continue;
            };
            while read_to < batch.drops().end {
                let Some(next) = others.next().transpose()? else { break };
                let wanted = next.records().filter(|(drop, _)| *drop >= batch.drops().start);
                other_ee.extend(wanted.filter_map(|(drop, record)| Some((drop, record.figures()?.ee_mbit_per_j))));
                read_to = next.drops().end;
            }
            tally.add(&batch, |drop, _| {
                while other_ee.pop_front_if(|(other, _)| *other < drop).is_some() {}
                other_ee.front().filter(|(other, _)| *other == drop).map(|(_, ee)| *ee)
            });
            while other_ee.pop_front_if(|(other, _)| *other < batch.drops().end).is_some() {}
        }
        Ok(())
    }
}
