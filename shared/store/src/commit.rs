//! Turns batches into changes of the database, leaving out the drops that it has.

use cellfarm_campaign::results::Batch;
use rangemap::RangeSet;

use crate::database::Change;
use crate::frame::{BATCH, MAX_PAYLOAD_BYTES, RUN, Series};
use crate::index::Runs;
use crate::{Result, Shared};

/// A batch takes in its successor while it is shorter than this, so that most values in the database are full.
const JOINED_BYTES: usize = 8 * MAX_PAYLOAD_BYTES;

impl Shared {
    /// Stores whatever is new in `batches` in one commit, with `changes`. They are sorted by series and first drop.
    pub(crate) fn commit_batches(&self, batches: Vec<(Series, Batch)>, mut changes: Vec<Change>) -> Result<()> {
        if batches.iter().any(|(_, batch)| batch.needs_format_2()) {
            self.require_format(2)?;
        }
        let (mut new, mut grown) = (Vec::new(), Vec::new());
        let mut batches = batches.into_iter().peekable();
        while let Some(&(series, _)) = batches.peek() {
            let before = self.runs(series, u64::MAX)?;
            let mut stored: RangeSet<u64> = before.iter().cloned().collect();
            while let Some((_, batch)) = batches.next_if(|(other, _)| *other == series) {
                add_new_parts(series, batch, &mut stored, &mut new);
            }
            let after: Runs = stored.into_iter().collect();
            let gone = before.iter().filter(|run| after.binary_search_by_key(&run.start, |run| run.start).is_err());
            changes.extend(gone.map(|run| Change::remove(&series.key(RUN, run.start))));
            let is_unchanged = |run: &&std::ops::Range<u64>| {
                before.binary_search_by_key(&run.start, |run| run.start).is_ok_and(|at| before[at] == **run)
            };
            let changed = after.iter().filter(|run| !is_unchanged(run));
            changes.extend(changed.map(|run| Change::put(&series.key(RUN, run.start), &run.end.to_le_bytes())));
            grown.push((series, after));
        }
        let mut buffer = Vec::new();
        for (series, batch) in &new {
            batch.visit_encoded_pieces(MAX_PAYLOAD_BYTES, |first, parts| {
                changes.push(Change::put_joined(&series.key(BATCH, first), &parts, &mut buffer));
            });
        }
        if changes.is_empty() {
            return Ok(());
        }
        self.with_database(|database| database.commit(changes))?;
        let records = new.iter().map(|(_, batch)| batch.drops().end - batch.drops().start).sum();
        let touched: Vec<Series> = grown.iter().map(|(series, _)| *series).collect();
        self.recent.keep(new);
        self.index.update(grown);
        self.summarizer.count(touched, records);
        Ok(())
    }
}

/// Adds the parts of `batch` that `stored` lacks to both that and `new`.
fn add_new_parts(series: Series, batch: Batch, stored: &mut RangeSet<u64>, new: &mut Vec<(Series, Batch)>) {
    let drops = batch.drops();
    if drops.is_empty() {
        return;
    }
    let parts = match stored.overlaps(&drops) {
        true => stored.gaps(&drops).map(|gap| batch.slice(gap)).collect(),
        false => vec![batch],
    };
    stored.insert(drops);
    for part in parts {
        let short = new.last_mut().filter(|(other, last)| *other == series && last.encoded_len() < JOINED_BYTES);
        if short.is_none_or(|(_, last)| last.append(&part).is_err()) {
            new.push((series, part));
        }
    }
}
