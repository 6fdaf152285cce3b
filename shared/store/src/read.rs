//! Which drops are stored, and their records.

use std::collections::VecDeque;
use std::ops::Range;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Batch;

use crate::database::Database;
use crate::frame::{BATCH, RUN, Series};
use crate::{Result, Shared, Store};

/// How much is read while the database is held.
const PAGE_BYTES: usize = 256 << 10;

impl Store {
    /// The stored drops of a series, as rising ranges that do not touch. It reads no records.
    pub fn stored(&self, series: SeriesKey, fingerprint: u64) -> Result<Vec<Range<u64>>> {
        self.0.shared.catch_up();
        self.0.shared.runs(Series { key: series, fingerprint }, u64::MAX)
    }

    /// The fingerprints under which a series has results.
    pub fn fingerprints(&self, key: SeriesKey) -> Result<Vec<u64>> {
        let (first, last) = (Series { key, fingerprint: 0 }, Series { key, fingerprint: u64::MAX });
        let mut found = Vec::new();
        self.0.shared.with_database(|database| {
            database.scan(first.key(RUN, 0)..=last.key(RUN, u64::MAX), |key, _| {
                found.extend(Series::parse(key).map(|(_, series, _)| series.fingerprint));
                Ok(true)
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
        let runs = self.stored(series, fingerprint)?;
        Ok(self.0.shared.batches(Series { key: series, fingerprint }, &runs, drops))
    }
}

impl Shared {
    /// The stored drops below `end`.
    pub(crate) fn runs(&self, series: Series, end: u64) -> Result<Vec<Range<u64>>> {
        Ok(within(&self.with_database(|database| database.runs(series))?, 0..end))
    }

    pub(crate) fn batches(&self, series: Series, runs: &[Range<u64>], drops: Range<u64>) -> Batches<'_> {
        Batches { shared: self, series, unread: within(runs, drops).into(), page: Vec::new().into_iter() }
    }
}

fn within(runs: &[Range<u64>], drops: Range<u64>) -> Vec<Range<u64>> {
    let clipped = runs.iter().map(|run| run.start.max(drops.start)..run.end.min(drops.end));
    clipped.filter(|run| !run.is_empty()).collect()
}

pub(crate) struct Batches<'a> {
    shared: &'a Shared,
    series: Series,
    unread: VecDeque<Range<u64>>,
    page: std::vec::IntoIter<Batch>,
}

impl Iterator for Batches<'_> {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.page.len() == 0 {
            let mut run = self.unread.pop_front()?;
            match self.shared.with_database(|database| database.page(self.series, &mut run)) {
                Ok(page) => self.page = page.into_iter(),
                Err(error) => {
                    self.unread.clear();
                    return Some(Err(error));
                }
            }
            if !run.is_empty() {
                self.unread.push_front(run);
            }
        }
        self.page.next().map(Ok)
    }
}

impl Database {
    pub fn runs(&self, series: Series) -> Result<Vec<Range<u64>>> {
        let mut runs: Vec<Range<u64>> = Vec::new();
        self.scan(series.key(RUN, 0)..=series.key(RUN, u64::MAX), |key, payload| {
            runs.push(self.run(key, payload)?);
            Ok(true)
        })?;
        Ok(runs)
    }

    /// One entry of the index.
    pub fn run(&self, key: &[u8], payload: &[u8]) -> Result<Range<u64>> {
        match (Series::parse(key), payload.try_into().map(u64::from_le_bytes)) {
            (Some((.., first)), Ok(end)) if first < end => Ok(first..end),
            _ => Err(self.damaged("its index of stored drops is malformed")),
        }
    }

    /// Takes the first batches of `run`, all of which the index says are stored.
    fn page(&self, series: Series, run: &mut Range<u64>) -> Result<Vec<Batch>> {
        let lost = |drop| self.damaged(format!("the result of drop {drop} of a series is lost"));
        let first = self.last_key(&series.key(BATCH, 0), &series.key(BATCH, run.start))?;
        let (mut page, mut bytes) = (Vec::new(), 0);
        self.scan(first.ok_or_else(|| lost(run.start))?..series.key(BATCH, run.end), |_, payload| {
            let batch = Batch::decode(payload).map_err(|error| self.damaged(error))?;
            if !batch.drops().contains(&run.start) {
                return Err(lost(run.start));
            }
            let whole = batch.drops().start == run.start && batch.drops().end <= run.end;
            let batch = if whole { batch } else { batch.slice(run.clone()) };
            (run.start, bytes) = (batch.drops().end, bytes + payload.len());
            page.push(batch);
            Ok(bytes < PAGE_BYTES)
        })?;
        if page.is_empty() { Err(lost(run.start)) } else { Ok(page) }
    }
}
