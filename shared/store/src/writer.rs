//! Gathers results into a few large commits, and tells when they are on the disk.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Batch;
use tokio::sync::watch;

use crate::database::{Change, Database};
use crate::frame::{BATCH, MAX_PAYLOAD_BYTES, RUN, Series};
use crate::{Result, Shared, Store, StoreError, lock};

/// The most finished work that a kill loses, besides the time of one flush.
const FLUSH_INTERVAL: Duration = Duration::from_millis(500);
/// A backlog of this size is written without waiting for the interval.
const HURRY_BYTES: usize = 2 << 20;
/// The most that is written in one commit, which holds several copies of it and keeps readers waiting.
const COMMIT_BYTES: usize = 1 << 20;
/// With a larger backlog the store is behind.
const BACKLOG_BYTES: usize = 8 << 20;

pub(crate) struct Writer {
    queue: Mutex<Queue>,
    wake: Condvar,
    /// Held while committing or flushing, which sled cannot do twice at once.
    progress: Mutex<Progress>,
    durable: watch::Sender<Result<u64>>,
}

#[derive(Default)]
struct Queue {
    batches: Vec<(Series, Batch)>,
    cached: Vec<Change>,
    bytes: usize,
    last_receipt: u64,
    stopped: bool,
}

#[derive(Default)]
struct Progress {
    committed_receipt: u64,
    unflushed: bool,
}

impl Default for Writer {
    fn default() -> Self {
        let (queue, wake, progress) = Default::default();
        Self { queue, wake, progress, durable: watch::Sender::new(Ok(0)) }
    }
}

impl Writer {
    pub fn stop(&self) {
        lock(&self.queue).stopped = true;
        self.wake.notify_all();
    }

    /// Queues a value that can be computed again, so nobody waits for it.
    pub fn cache(&self, key: Vec<u8>, payload: Vec<u8>) {
        let mut queue = lock(&self.queue);
        queue.bytes += payload.len();
        queue.cached.push((key, Some(payload)));
    }

    /// The first failure is final: sled's state in memory is then unknown.
    fn attempt(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        self.durable.borrow().clone()?;
        write().inspect_err(|error| drop(self.durable.send_replace(Err(error.clone()))))
    }
}

impl Store {
    /// Queues results, and returns a receipt for [`Store::durability`]. Drops that are already stored are left out.
    pub fn insert(&self, series: SeriesKey, fingerprint: u64, batch: Batch) -> Result<u64> {
        let writer = &self.0.shared.writer;
        writer.durable.borrow().clone()?;
        let mut queue = lock(&writer.queue);
        if queue.stopped || self.0.shared.is_copy {
            return Err(StoreError::Closed);
        }
        queue.bytes += batch.encoded_len() + size_of::<(Series, Batch)>();
        queue.batches.push((Series { key: series, fingerprint }, batch));
        queue.last_receipt += 1;
        if queue.bytes >= HURRY_BYTES {
            writer.wake.notify_all();
        }
        Ok(queue.last_receipt)
    }

    /// The receipt up to which all results are on the disk, or why no more will be.
    pub fn durability(&self) -> watch::Receiver<Result<u64>> {
        self.0.shared.writer.durable.subscribe()
    }

    /// Whether results arrive faster than they are written and added up. Hand out no more work meanwhile.
    pub fn is_behind(&self) -> bool {
        let backlog_bytes = lock(&self.0.shared.writer.queue).bytes;
        backlog_bytes > BACKLOG_BYTES || self.0.shared.summarizer.is_behind()
    }

    /// Lets [`Store::rows`] see all that was inserted.
    pub fn catch_up(&self) {
        self.0.shared.catch_up();
    }

    /// Waits until all that was inserted is on the disk.
    pub fn flush(&self) -> Result<()> {
        self.0.shared.flush()
    }
}

impl Shared {
    pub(crate) fn flush_regularly(&self) {
        loop {
            let idle = |queue: &mut Queue| !queue.stopped && queue.bytes < HURRY_BYTES;
            let waited = self.writer.wake.wait_timeout_while(lock(&self.writer.queue), FLUSH_INTERVAL, idle);
            let stopped = waited.unwrap_or_else(PoisonError::into_inner).0.stopped;
            if stopped || self.flush().is_err() {
                return;
            }
        }
    }

    pub(crate) fn flush(&self) -> Result<()> {
        let mut progress = lock(&self.writer.progress);
        self.writer.attempt(|| {
            self.commit(&mut progress)?;
            if std::mem::take(&mut progress.unflushed) {
                self.with_database(Database::flush)?;
                let _ = self.writer.durable.send_replace(Ok(progress.committed_receipt));
            }
            Ok(())
        })
    }

    /// Lets readers see all that was inserted. After a failed write they see what there is.
    pub(crate) fn catch_up(&self) {
        let mut progress = lock(&self.writer.progress);
        if !lock(&self.writer.queue).batches.is_empty() {
            let _ = self.writer.attempt(|| self.commit(&mut progress));
        }
    }

    fn commit(&self, progress: &mut Progress) -> Result<()> {
        let (mut batches, mut changes, receipt) = {
            let mut queue = lock(&self.writer.queue);
            queue.bytes = 0;
            (std::mem::take(&mut queue.batches), std::mem::take(&mut queue.cached), queue.last_receipt)
        };
        if batches.is_empty() && changes.is_empty() {
            return Ok(());
        }
        batches.sort_by_key(|(series, batch)| (*series, batch.drops().start));
        let mut rest = &batches[..];
        while !rest.is_empty() || !changes.is_empty() {
            let mut bytes = 0;
            let has_room = |(_, batch): &&(Series, Batch)| {
                let before = bytes;
                bytes += batch.encoded_len();
                before < COMMIT_BYTES
            };
            let some;
            (some, rest) = rest.split_at(rest.iter().take_while(has_room).count());
            self.with_database(|database| {
                for of_series in some.chunk_by(|a, b| a.0 == b.0) {
                    add_series(database, of_series[0].0, of_series.iter().map(|(_, batch)| batch), &mut changes)?;
                }
                database.commit(std::mem::take(&mut changes))
            })?;
        }
        *progress = Progress { committed_receipt: receipt, unflushed: true };
        self.summarizer.count(batches.iter().map(|(_, batch)| batch.drops().end - batch.drops().start).sum());
        Ok(())
    }
}

/// The changes that store whatever is new in `batches`, which are sorted by their first drop.
fn add_series<'a>(
    database: &Database,
    series: Series,
    batches: impl Iterator<Item = &'a Batch>,
    changes: &mut Vec<Change>,
) -> Result<()> {
    let before: BTreeMap<u64, u64> = database.runs(series)?.into_iter().map(|run| (run.start, run.end)).collect();
    let mut runs = before.clone();
    let mut joined: Vec<Batch> = Vec::new();
    for batch in batches {
        let (mut start, end) = (batch.drops().start, batch.drops().end);
        while start < end {
            let below = runs.range(..=start).next_back().map(|(first, end)| *first..*end);
            if let Some(run) = below.as_ref().filter(|run| run.end > start) {
                start = run.end;
                continue;
            }
            let stop = runs.range(start..end).next().map_or(end, |(first, _)| *first);
            let new = batch.slice(start..stop);
            if joined.last_mut().is_none_or(|last| last.append(&new).is_err()) {
                joined.push(new);
            }
            let run_end = runs.remove(&stop).unwrap_or(stop);
            runs.insert(below.filter(|run| run.end == start).map_or(start, |run| run.start), run_end);
            start = stop;
        }
    }
    for piece in joined.iter().flat_map(|batch| batch.split(MAX_PAYLOAD_BYTES)) {
        changes.push((series.key(BATCH, piece.drops().start), Some(piece.encode())));
    }
    let gone = before.keys().filter(|first| !runs.contains_key(first));
    changes.extend(gone.map(|first| (series.key(RUN, *first), None)));
    let grown = runs.iter().filter(|(first, end)| before.get(first) != Some(end));
    changes.extend(grown.map(|(first, end)| (series.key(RUN, *first), Some(end.to_le_bytes().into()))));
    Ok(())
}
