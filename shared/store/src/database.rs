//! sled, with a checksum around each value, and closed without a panic.

use std::fs::{self, File};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use sled::transaction::TransactionError;
use sled::{IVec, Transactional};

use crate::error::At;
use crate::frame::{COMMITS_KEY, Frame, SERIES_PREFIX_BYTES};
use crate::layout::{LOG_FILE, SEGMENT_BYTES};
use crate::scratch::Scratch;
use crate::seal::{SEAL_FILE, Seal};
use crate::{Result, StoreError, files, folder, log, panics};

const CACHE_BYTES: u64 = 32 << 20;
const RELEASE_PATIENCE: Duration = Duration::from_secs(3);
/// sled splits a node of its tree when it has this many keys.
const NODE_KEYS: usize = 17;
/// A payload from this size on costs more to write again than a placeholder does to write first.
const LARGE_PAYLOAD_BYTES: usize = 2 << 10;

/// A key, and its new value or `None` to remove it.
pub(crate) struct Change(IVec, Option<IVec>);

impl Change {
    pub fn put(key: &[u8], payload: &[u8]) -> Self {
        Self::put_joined(key, &[payload], &mut Vec::new())
    }

    /// Its payload is the `parts` in a row. The `buffer` may serve for the next change.
    pub fn put_joined(key: &[u8], parts: &[&[u8]], buffer: &mut Vec<u8>) -> Self {
        Self(key.into(), Some(Frame::encode(key, parts, buffer).into()))
    }

    pub fn remove(key: &[u8]) -> Self {
        Self(key.into(), None)
    }
}

/// It keeps its files open, so that it goes on writing when the process has no descriptor left.
pub(crate) struct Database {
    /// The store, for messages.
    folder: PathBuf,
    path: PathBuf,
    sled: sled::Db,
    log: File,
    seal: File,
    commits: AtomicU64,
    /// Where a private copy lives.
    copy: Option<Scratch>,
}

impl Database {
    /// Lets sled open, and perhaps change, the files in `path`. They must hold the commits that `seal` counts.
    pub fn start(folder: &Path, path: PathBuf, seal: Seal, copy: Option<Scratch>) -> Result<Self> {
        if !path.join(SEAL_FILE).exists() {
            files::replace(&path.join(SEAL_FILE), &seal.to_bytes())?;
        }
        let seal_file = File::options().write(true).open(path.join(SEAL_FILE)).at(&path)?;
        Seal { digest: None, ..seal }.write(&seal_file).and_then(|()| seal_file.sync_data()).at(&path)?;
        for file in files::list(&path)? {
            // sled calls its own unfinished snapshot corruption. Without a commit, all else is a creation cut short.
            if log::is_false_snapshot(&file) || seal.commits == 0 && !file.ends_with(SEAL_FILE) {
                fs::remove_file(&file).at(&file)?;
            }
        }
        let sled = open_sled(folder, &path)?;
        let log = files::open(&path.join(LOG_FILE))?;
        let database = Self { folder: folder.into(), path, sled, log, seal: seal_file, commits: 0.into(), copy };
        let found = database.get(COMMITS_KEY, |count| count.try_into().ok())?.flatten().map_or(0, u64::from_le_bytes);
        if found < seal.commits {
            return Err(database.damaged(format!("its database holds only {found} of {} commits", seal.commits)));
        }
        database.commits.store(found, Relaxed);
        Ok(database)
    }

    pub fn is_empty(&self) -> bool {
        self.commits.load(Relaxed) == 0
    }

    pub fn damaged(&self, what: impl std::fmt::Display) -> StoreError {
        StoreError::damaged(&self.folder, what)
    }

    fn payload<'a>(&self, key: &[u8], value: &'a [u8]) -> Result<&'a [u8]> {
        self.touch(key, value.len() / LARGE_PAYLOAD_BYTES);
        match Frame::decode(value) {
            Some((frame, length)) if frame.key == key && length == value.len() => Ok(frame.payload),
            _ => Err(self.damaged("a stored value fails its checksum")),
        }
    }

    /// What `read` makes of a key's payload, if there is one.
    pub fn get<T>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> T) -> Result<Option<T>> {
        let value = self.sled.get(key).map_err(|error| StoreError::sled(&self.folder, error))?;
        value.map(|value| self.payload(key, &value).map(read)).transpose()
    }

    /// The last key from `first` to `last`, both included.
    pub fn last_key(&self, first: &[u8], last: &[u8]) -> Result<Option<Vec<u8>>> {
        let found = self.sled.range::<&[u8], _>((Bound::Included(first), Bound::Included(last))).next_back();
        Ok(found.transpose().map_err(|error| StoreError::sled(&self.folder, error))?.map(|(key, _)| key.to_vec()))
    }

    /// Visits keys and their payloads in order.
    pub fn scan(
        &self,
        keys: impl std::ops::RangeBounds<Vec<u8>>,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        for entry in self.sled.range(keys) {
            let (key, value) = entry.map_err(|error| StoreError::sled(&self.folder, error))?;
            visit(&key, self.payload(&key, &value)?)?;
        }
        Ok(())
    }

    /// Makes sled count some more uses of `key`.
    ///
    /// Whatever its capacity, sled's cache evicts only once in 16,384 uses, and it frees memory only as it is used.
    /// A scan of large values would therefore hold a gigabyte.
    fn touch(&self, key: &[u8], times: usize) {
        for _ in 0..times {
            let _ = self.sled.contains_key(key);
        }
    }

    /// Makes all the changes or, after a crash, none. Only one thread at a time may commit or flush.
    pub fn commit(&self, mut changes: Vec<Change>) -> Result<()> {
        let commits = self.commits.load(Relaxed) + 1;
        changes.sort_by(|a, b| a.0.cmp(&b.0));
        changes.push(Change::put(COMMITS_KEY, &commits.to_le_bytes()));
        let mut steps: Vec<Change> = placeholders(&changes).map(|key| Change(key, Some(IVec::default()))).collect();
        steps.extend(changes);
        // A transaction makes the changes to one tree in no particular order, but those to several tree by tree. So each
        // step gets a handle of its own on the one tree.
        let trees = vec![&*self.sled; steps.len()];
        let made = trees[..].transaction(|trees| {
            for (tree, Change(key, value)) in trees.iter().zip(&steps) {
                match value {
                    Some(value) => tree.insert(key, value)?,
                    None => tree.remove(key)?,
                };
            }
            Ok(())
        });
        made.map_err(|(TransactionError::Storage(error) | TransactionError::Abort(error))| {
            StoreError::sled(&self.folder, error)
        })?;
        self.commits.store(commits, Relaxed);
        // Each step has left a copy of its node to be freed.
        self.touch(COMMITS_KEY, steps.len());
        Ok(())
    }

    /// Writes every commit to the log, and returns their count for [`Self::sync`].
    pub fn flush(&self) -> Result<u64> {
        self.sled.flush().map_err(|error| StoreError::sled(&self.folder, error))?;
        Ok(self.commits.load(Relaxed))
    }

    /// Puts the flushed commits on the disk, and only then says so in the seal. Others may be made meanwhile.
    pub fn sync(&self, commits: u64) -> Result<()> {
        // sled's own flush leaves out the file's length and the drive's cache.
        self.log.sync_data().at(&self.path)?;
        Seal { commits, digest: None }.write(&self.seal).at(&self.path)
    }

    /// Whatever goes wrong here leaves the seal open, which the next start treats as a crash.
    pub fn close(self, flushed: bool) {
        if !flushed {
            // Dropping sled after a failed write can panic.
            return std::mem::forget(self.sled);
        }
        let mut released = release(self.sled, &self.path);
        if self.copy.is_some() {
            return;
        }
        // sled takes a snapshot only when it opens. With one, the next start has nothing to replay or to rehearse.
        if released && log::is_large(&self.path) && log::needs_replay(&self.path) {
            released = open_sled(&self.folder, &self.path).is_ok_and(|sled| release(sled, &self.path));
        }
        if released && let Ok(digest) = log::digest(&self.path) {
            let _ = Seal { commits: self.commits.into_inner(), digest: Some(digest) }.write(&self.seal);
        }
    }
}

/// The keys that get an empty value first, in the order for that. `changes` are sorted.
///
/// sled writes all the values of a node again when it splits, which would put each on the disk about four times.
/// With placeholders, the nodes split while they are still light. The last few of a series go first: that parts the
/// nodes that will split from the one where the next series begins.
fn placeholders(changes: &[Change]) -> impl Iterator<Item = IVec> {
    let of_one_series = changes.chunk_by(|a, b| a.0.get(..SERIES_PREFIX_BYTES) == b.0.get(..SERIES_PREFIX_BYTES));
    let is_large = |Change(_, value): &Change| value.as_ref().is_some_and(|value| value.len() >= LARGE_PAYLOAD_BYTES);
    of_one_series.filter(move |changes| changes.len() > NODE_KEYS && changes.iter().any(is_large)).flat_map(|changes| {
        let (first, last) = changes.split_at(changes.len() - NODE_KEYS);
        last.iter().chain(first).map(|Change(key, _)| key.clone())
    })
}

fn open_sled(folder: &Path, path: &Path) -> Result<sled::Db> {
    is_released(path);
    let config = sled::Config::new().path(path).segment_size(SEGMENT_BYTES).cache_capacity(CACHE_BYTES);
    match panics::caught(|| config.flush_every_ms(None).open()) {
        Some(opened) => opened.map_err(|error| StoreError::sled(folder, error)),
        None => Err(StoreError::damaged(folder, "its database contradicts itself")),
    }
}

/// Whether sled has ended, with all of its threads' writes.
fn release(sled: sled::Db, path: &Path) -> bool {
    if sled.flush().is_err() {
        std::mem::forget(sled);
        return false;
    }
    panics::caught(|| drop(sled)).is_some() && is_released(path)
}

/// Waits for sled's own lock, which outlives its handle by a moment.
fn is_released(path: &Path) -> bool {
    let log = File::options().write(true).open(path.join(LOG_FILE));
    log.and_then(|log| folder::lock_within(&log, RELEASE_PATIENCE)).unwrap_or(false)
}
