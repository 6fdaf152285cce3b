//! Gathers results into commits, and has sled write them to its log.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Condvar, Mutex, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Batch;

use crate::database::{Change, Database};
use crate::frame::{MAX_PAYLOAD_BYTES, Series};
use crate::syncer::Written;
use crate::{Result, Shared, Store, StoreError, lock};

/// The most finished work that a kill loses, besides the time of one flush.
const FLUSH_INTERVAL: Duration = Duration::from_millis(500);
/// This much is flushed without waiting for the interval, since workers keep their results until then.
const FLUSH_BYTES: usize = 32 << 20;
/// A backlog of this size is committed without waiting for the interval.
const HURRY_BYTES: usize = COMMIT_BYTES;
/// Short batches wait for a larger backlog. They arrive out of order, and more of them then join their neighbours.
const HURRY_SHORT_BYTES: usize = BACKLOG_BYTES / 2;
/// About the most that is written in one commit. The placeholders of a larger one would fill half a segment of the log,
/// and sled would move all its values to reclaim that.
const COMMIT_BYTES: usize = 1 << 20;
/// The most series and cached values in one commit. sled keeps a copy of each node that it changes until the commit
/// ends, and memory that comes back sooner is still in the CPU's cache.
const COMMIT_PLACES: usize = 24;
/// With a larger backlog the store is behind.
const BACKLOG_BYTES: usize = 8 << 20;
/// However short a value is, it costs about as much as this many bytes of a long one.
const VALUE_BYTES: usize = 512;

#[derive(Default)]
pub(crate) struct Writer {
    queue: Mutex<Queue>,
    wake: Condvar,
    /// What was committed since the last flush. Held while committing or flushing, which sled cannot do twice at once.
    unflushed_bytes: Mutex<usize>,
}

#[derive(Default)]
struct Queue {
    batches: Vec<(Series, Batch)>,
    cached: BTreeMap<Vec<u8>, Vec<u8>>,
    bytes: usize,
    last_receipt: u64,
    committed_receipt: u64,
    /// The last receipt of each series that has results which are not yet committed.
    uncommitted: HashMap<Series, u64>,
    stopped: bool,
}

impl Queue {
    fn is_urgent(&self) -> bool {
        let are_short = self.bytes < self.batches.len() * MAX_PAYLOAD_BYTES;
        self.bytes >= if are_short { HURRY_SHORT_BYTES } else { HURRY_BYTES }
    }
}

impl Writer {
    pub fn stop(&self) {
        lock(&self.queue).stopped = true;
        self.wake.notify_all();
    }

    fn count(&self, queue: &mut Queue, bytes: usize) {
        let was_urgent = queue.is_urgent();
        queue.bytes += bytes + VALUE_BYTES;
        if !was_urgent && queue.is_urgent() {
            self.wake.notify_all();
        }
    }
}

impl Store {
    /// Queues results, and returns a receipt for [`Store::durability`]. Drops that are already stored are left out.
    pub fn insert(&self, series: SeriesKey, fingerprint: u64, batch: Batch) -> Result<u64> {
        let (writer, series) = (&self.0.shared.writer, Series { key: series, fingerprint });
        self.0.shared.syncer.health()?;
        let mut queue = lock(&writer.queue);
        if queue.stopped || self.0.shared.is_copy {
            return Err(StoreError::Closed);
        }
        writer.count(&mut queue, batch.encoded_len());
        queue.batches.push((series, batch));
        queue.last_receipt += 1;
        let receipt = queue.last_receipt;
        queue.uncommitted.insert(series, receipt);
        Ok(receipt)
    }

    /// Inserts a batch, and writes the backlog if that has grown too long. It suits a source that can wait.
    pub(crate) fn insert_patiently(&self, series: Series, batch: Batch) -> Result<()> {
        self.insert(series.key, series.fingerprint, batch)?;
        let backlog_bytes = lock(&self.0.shared.writer.queue).bytes;
        if backlog_bytes > BACKLOG_BYTES { self.flush() } else { Ok(()) }
    }

    /// Whether results arrive faster than they are written and added up. Hand out no more work meanwhile.
    pub fn is_behind(&self) -> bool {
        let backlog_bytes = lock(&self.0.shared.writer.queue).bytes;
        backlog_bytes > BACKLOG_BYTES || self.0.shared.summarizer.is_behind()
    }

    /// Lets [`Store::rows`] see all that was inserted.
    pub fn catch_up(&self) {
        let receipt = lock(&self.0.shared.writer.queue).last_receipt;
        self.0.shared.commit_up_to(receipt);
    }

    /// Waits until all that was inserted is on the disk.
    pub fn flush(&self) -> Result<()> {
        self.0.shared.flush()
    }
}

impl Shared {
    /// Queues a value that can be computed again, so nobody waits for it.
    pub(crate) fn cache(&self, key: Vec<u8>, payload: Vec<u8>) {
        if !self.is_copy && payload.len() <= MAX_PAYLOAD_BYTES {
            let mut queue = lock(&self.writer.queue);
            self.writer.count(&mut queue, payload.len());
            queue.cached.insert(key, payload);
        }
    }

    /// What `read` makes of a value that was given to [`Self::cache`], now or in an earlier run.
    pub(crate) fn cached<T>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> Option<T>) -> Result<Option<T>> {
        let queued = lock(&self.writer.queue).cached.get(key).cloned();
        match queued {
            Some(payload) => Ok(read(&payload)),
            None => Ok(self.with_database(|database| database.get(key, read))?.flatten()),
        }
    }

    pub(crate) fn write_regularly(&self) {
        let mut flushed = Instant::now();
        loop {
            let idle = |queue: &mut Queue| !queue.stopped && !queue.is_urgent();
            let patience = FLUSH_INTERVAL.saturating_sub(flushed.elapsed());
            let waited = self.writer.wake.wait_timeout_while(lock(&self.writer.queue), patience, idle);
            if waited.unwrap_or_else(PoisonError::into_inner).0.stopped {
                return;
            }
            let mut unflushed_bytes = lock(&self.writer.unflushed_bytes);
            let written = self.syncer.attempt(|| {
                self.commit(&mut unflushed_bytes)?;
                if flushed.elapsed() >= FLUSH_INTERVAL || *unflushed_bytes >= FLUSH_BYTES {
                    self.flush_committed(&mut unflushed_bytes)?;
                    flushed = Instant::now();
                }
                Ok(())
            });
            if written.is_err() {
                return;
            }
        }
    }

    pub(crate) fn flush(&self) -> Result<()> {
        let mut unflushed_bytes = lock(&self.writer.unflushed_bytes);
        self.syncer.attempt(|| {
            self.commit(&mut unflushed_bytes)?;
            self.flush_committed(&mut unflushed_bytes)
        })?;
        drop(unflushed_bytes);
        self.sync()
    }

    fn flush_committed(&self, unflushed_bytes: &mut usize) -> Result<()> {
        if std::mem::take(unflushed_bytes) > 0 {
            let commits = self.with_database(Database::flush)?;
            self.syncer.request(Written { commits, receipt: lock(&self.writer.queue).committed_receipt });
        }
        Ok(())
    }

    /// Lets readers see all that was inserted of one series.
    pub(crate) fn catch_up_with(&self, series: Series) {
        let receipt = lock(&self.writer.queue).uncommitted.get(&series).copied();
        self.commit_up_to(receipt.unwrap_or(0));
    }

    /// After a failed write, readers see what there is.
    fn commit_up_to(&self, receipt: u64) {
        // A busy writer takes its lock again at once, so waiting for that could take long. Its commits do as well.
        while lock(&self.writer.queue).committed_receipt < receipt {
            let mut unflushed_bytes = match self.writer.unflushed_bytes.try_lock() {
                Ok(held) => held,
                Err(TryLockError::Poisoned(held)) => held.into_inner(),
                Err(TryLockError::WouldBlock) => {
                    std::thread::sleep(Duration::from_micros(500));
                    continue;
                }
            };
            let _ = self.syncer.attempt(|| self.commit(&mut unflushed_bytes));
            return;
        }
    }

    fn commit(&self, unflushed_bytes: &mut usize) -> Result<()> {
        let mut queue = lock(&self.writer.queue);
        let (mut batches, cached) = (std::mem::take(&mut queue.batches), std::mem::take(&mut queue.cached));
        let (bytes, receipt) = (std::mem::take(&mut queue.bytes), queue.last_receipt);
        drop(queue);
        if bytes > BACKLOG_BYTES {
            self.syncer.announce_relief();
        }
        batches.sort_by_key(|(series, batch)| (*series, batch.drops().start));
        let (mut batches, mut cached) = (batches.into_iter(), cached.into_iter());
        // Each commit writes the end of a series again, so none should be a small rest.
        let share_bytes = bytes.div_ceil(((bytes + COMMIT_BYTES / 2) / COMMIT_BYTES).max(1));
        while batches.len() + cached.len() > 0 {
            let (mut some_batches, mut changes, mut commit_bytes) = (Vec::new(), Vec::new(), 0);
            let (mut series_count, mut last_series) = (0, None);
            while commit_bytes < share_bytes && series_count + changes.len() < COMMIT_PLACES {
                if let Some((series, batch)) = batches.next() {
                    series_count += usize::from(last_series.replace(series) != Some(series));
                    commit_bytes += batch.encoded_len() + VALUE_BYTES;
                    some_batches.push((series, batch));
                } else if let Some((key, payload)) = cached.next() {
                    commit_bytes += payload.len() + VALUE_BYTES;
                    changes.push(Change::put(&key, &payload));
                } else {
                    break;
                }
            }
            self.commit_batches(some_batches, changes)?;
        }
        *unflushed_bytes += bytes;
        let mut queue = lock(&self.writer.queue);
        queue.committed_receipt = receipt;
        queue.uncommitted.retain(|_, last| *last > receipt);
        Ok(())
    }
}
