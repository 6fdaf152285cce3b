//! Which drops are stored, and their records.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Batch;

use crate::database::Database;
use crate::frame::{BATCH, RUN, Series};
use crate::index::{Runs, within};
use crate::{Result, Shared, Store};

impl Store {
    /// The stored drops of a series, as rising ranges that do not touch. It reads no records.
    pub fn stored(&self, series: SeriesKey, fingerprint: u64) -> Result<Vec<Range<u64>>> {
        let series = Series { key: series, fingerprint };
        self.0.shared.catch_up_with(series);
        self.0.shared.runs(series, u64::MAX)
    }

    /// The fingerprints under which a series has results.
    pub fn fingerprints(&self, key: SeriesKey) -> Result<Vec<u64>> {
        let (first, last) = (Series { key, fingerprint: 0 }, Series { key, fingerprint: u64::MAX });
        let mut found = Vec::new();
        self.0.shared.with_database(|database| {
            database.scan(first.key(RUN, 0)..=last.key(RUN, u64::MAX), |key, _| {
                found.extend(Series::parse(key).map(|(_, series, _)| series.fingerprint));
                Ok(())
            })
        })?;
        found.dedup();
        Ok(found)
    }

    /// The stored records of a series within `drops`, in order. They are read as they are asked for.
    pub fn batches(
        &self,
        series: SeriesKey,
        fingerprint: u64,
        drops: Range<u64>,
    ) -> Result<impl Iterator<Item = Result<Batch>> + '_> {
        let unread = within(&self.stored(series, fingerprint)?, drops).into();
        let series = Series { key: series, fingerprint };
        let batches = Batches { shared: &self.0.shared, series, unread, takes_recent: false };
        Ok(batches.map(|batch| batch.map(Arc::unwrap_or_clone)))
    }
}

impl Shared {
    /// The stored drops below `end`.
    pub(crate) fn runs(&self, series: Series, end: u64) -> Result<Runs> {
        Ok(within(&self.with_database(|database| self.index.runs(database, series))?, 0..end))
    }

    /// The records in those of `runs` that lie in `drops`, from memory where they still are.
    pub(crate) fn batches(&self, series: Series, runs: &[Range<u64>], drops: Range<u64>) -> Batches<'_> {
        Batches { shared: self, series, unread: within(runs, drops).into(), takes_recent: true }
    }
}

pub(crate) struct Batches<'a> {
    shared: &'a Shared,
    series: Series,
    /// The index says that all of these are stored.
    unread: VecDeque<Range<u64>>,
    takes_recent: bool,
}

impl Iterator for Batches<'_> {
    type Item = Result<Arc<Batch>>;

    fn next(&mut self) -> Option<Self::Item> {
        let run = self.unread.pop_front()?;
        let recent = self.takes_recent.then(|| self.shared.recent.holding(self.series, run.start)).flatten();
        let read = || self.shared.with_database(|database| batch_holding(database, self.series, run.start));
        let mut batch = match recent.map_or_else(|| read().map(Arc::new), Ok) {
            Ok(batch) => batch,
            Err(error) => {
                self.unread.clear();
                return Some(Err(error));
            }
        };
        if batch.drops().start < run.start || batch.drops().end > run.end {
            batch = Arc::new(batch.slice(run.clone()));
        }
        if batch.drops().end < run.end {
            self.unread.push_front(batch.drops().end..run.end);
        }
        Some(Ok(batch))
    }
}

fn batch_holding(database: &Database, series: Series, drop: u64) -> Result<Batch> {
    let key = series.key(BATCH, drop);
    let mut found = database.get(&key, Batch::decode)?;
    if found.is_none()
        && let Some(earlier) = database.last_key(&series.key(BATCH, 0), &key)?
    {
        found = database.get(&earlier, Batch::decode)?;
    }
    let batch = found.transpose().map_err(|error| database.damaged(error))?;
    let lost = || database.damaged(format!("the result of drop {drop} of a series is lost"));
    batch.filter(|batch| batch.drops().contains(&drop)).ok_or_else(lost)
}
