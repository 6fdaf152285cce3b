//! Which drops of each series are stored. The database has that, and this keeps in memory what was read of it.

use std::collections::HashMap;
use std::ops::{Range, RangeBounds};
use std::sync::Mutex;

use crate::database::Database;
use crate::frame::{RUN, Series};
use crate::{Result, lock};

/// After this many series were looked up one by one, reading all of them in order is the quicker way.
const SINGLE_LOOKUPS: usize = 1024;

/// Rising ranges of drops that do not touch.
pub(crate) type Runs = Vec<Range<u64>>;

/// The writer looks a series up before it changes it. So whatever a reader finds in the database is stale only if the
/// series is here by then, and is dropped in that case.
pub(crate) struct Index(Mutex<Known>);

struct Known {
    runs: HashMap<Series, Runs>,
    /// Whether a series that is not in `runs` has no results.
    is_complete: bool,
}

impl Index {
    pub fn of(database: &Database) -> Self {
        Self(Mutex::new(Known { runs: HashMap::new(), is_complete: database.is_empty() }))
    }

    pub fn runs(&self, database: &Database, series: Series) -> Result<Runs> {
        let known = lock(&self.0);
        if known.is_complete || known.runs.contains_key(&series) {
            return Ok(known.runs.get(&series).cloned().unwrap_or_default());
        }
        let reads_all = known.runs.len() >= SINGLE_LOOKUPS;
        drop(known);
        let found = match reads_all {
            true => all_runs(database)?,
            false => read(database, series.key(RUN, 0)..=series.key(RUN, u64::MAX))?,
        };
        let mut known = lock(&self.0);
        known.runs.reserve(found.len());
        for (series, runs) in found {
            known.runs.entry(series).or_insert(runs);
        }
        known.is_complete |= reads_all;
        Ok(known.runs.entry(series).or_default().clone())
    }

    /// Takes the new runs of some series, once they are committed.
    pub fn update(&self, changed: Vec<(Series, Runs)>) {
        lock(&self.0).runs.extend(changed);
    }
}

/// Every series in the database, in its order.
pub(crate) fn all_runs(database: &Database) -> Result<Vec<(Series, Runs)>> {
    read(database, vec![RUN]..vec![RUN + 1])
}

fn read(database: &Database, keys: impl RangeBounds<Vec<u8>>) -> Result<Vec<(Series, Runs)>> {
    let mut found: Vec<(Series, Runs)> = Vec::new();
    database.scan(keys, |key, payload| {
        let (series, run) = match (Series::parse(key), payload.try_into().map(u64::from_le_bytes)) {
            (Some((_, series, first)), Ok(end)) if first < end => (series, first..end),
            _ => return Err(database.damaged("its index of stored drops is malformed")),
        };
        match found.last_mut() {
            Some((last, runs)) if *last == series => runs.push(run),
            _ => found.push((series, vec![run])),
        }
        Ok(())
    })?;
    Ok(found)
}

/// The parts of `runs` that lie in `drops`.
pub(crate) fn within(runs: &[Range<u64>], drops: Range<u64>) -> Runs {
    let clipped = runs.iter().map(|run| run.start.max(drops.start)..run.end.min(drops.end));
    clipped.filter(|run| !run.is_empty()).collect()
}

/// How many drops they hold.
pub(crate) fn count(runs: &[Range<u64>]) -> u64 {
    runs.iter().map(|run| run.end - run.start).sum()
}

/// How many drops of one scheme at one point the database holds.
pub(crate) fn count_all(database: &Database) -> Result<u64> {
    Ok(all_runs(database)?.iter().map(|(_, runs)| count(runs)).sum())
}
