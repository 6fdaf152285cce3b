//! Sums over the first drops of a series.
//!
//! The totals of a finished sum are kept in the database, and a long sum goes on from its last tally. Neither changes
//! the answer, since every sum runs in drop order.

use std::collections::VecDeque;
use std::ops::Range;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::{Tally, Totals};

use crate::frame::{Series, TOTALS};
use crate::index::Runs;
use crate::tallies::KEPT_FROM_DROPS;
use crate::{Result, Shared, StoreError};

/// Fewer drops are read about as quickly as their totals.
const CACHED_FROM_DROPS: u64 = 256;

/// The stored drops of `series` below `drops`, each paired with the same drop of `other`.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub series: Series,
    pub other: Option<SeriesKey>,
    pub drops: u64,
}

/// What the store holds of a sum at one moment.
struct Holding {
    own: Runs,
    other: Runs,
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
        let holding = self.holding(sum)?;
        let is_cached = holding.settled == sum.drops && sum.drops >= CACHED_FROM_DROPS;
        if is_cached && let Some(totals) = self.cached(&sum.cache_key(), |mut bytes| Totals::read(&mut bytes))? {
            return Ok(totals);
        }
        let totals = self.tally_of(sum, &holding)?.totals();
        if is_cached {
            let mut bytes = Vec::new();
            totals.write(&mut bytes);
            self.cache(sum.cache_key(), bytes);
        }
        Ok(totals)
    }

    pub(crate) fn tally(&self, sum: Sum) -> Result<Tally> {
        self.tally_of(sum, &self.holding(sum)?)
    }

    /// Brings the caches of a sum up to date, where that saves a later query work. They then cover the drops below
    /// the number that it returns.
    pub(crate) fn prepare(&self, sum: Sum) -> Result<u64> {
        let holding = self.holding(sum)?;
        if holding.settled == sum.drops && sum.drops >= CACHED_FROM_DROPS {
            self.totals(sum)?;
        } else if holding.settled >= KEPT_FROM_DROPS {
            self.settled_tally(sum, &holding)?;
        } else {
            return Ok(0);
        }
        Ok(holding.settled)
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
        let pairing = (sum.series, sum.other);
        let (start, mut tally) = self.tallies.start(pairing, holding.settled);
        self.add(&mut tally, sum, holding, start..holding.settled)?;
        self.tallies.keep(pairing, holding.settled, &tally, holding.settled == sum.drops);
        Ok(tally)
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
                let wanted = next.solved_ee_mbit_per_j().filter(|(drop, _)| *drop >= batch.drops().start);
                other_ee.extend(wanted);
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
