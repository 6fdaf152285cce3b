//! sled, opened so that damage is noticed before it is overwritten, and closed without a panic.

use std::fs::{self, File};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::error::At;
use crate::frame::{COMMITS_KEY, Frame};
use crate::layout::{DATABASE_FOLDER, LOG_FILE, SEGMENT_BYTES, SMALL_BYTES};
use crate::scratch::Scratch;
use crate::seal::{self, SEAL_FILE, Seal};
use crate::{Result, StoreError, files, folder, panics};

/// After a crash, a log up to this size is recovered on a copy first.
const REHEARSED_BYTES: u64 = 512 << 20;
const CACHE_BYTES: u64 = 8 << 20;
/// sled replays what was written since it last opened. From this much on, that is done when closing.
const REPLAY_BYTES: u64 = 64 << 20;
const RELEASE_PATIENCE: Duration = Duration::from_secs(3);

/// A key, and its new payload or `None` to remove it.
pub(crate) type Change = (Vec<u8>, Option<Vec<u8>>);

pub(crate) struct Database {
    /// The store, for messages.
    folder: PathBuf,
    path: PathBuf,
    sled: sled::Db,
    seal: File,
    commits: AtomicU64,
    written_bytes: AtomicU64,
    /// Where a private copy lives.
    copy: Option<Scratch>,
}

impl Database {
    /// Opens or creates the database of the store in `folder`. The caller holds its lock alone.
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(DATABASE_FOLDER);
        let seal = checked_seal(folder, &path)?;
        if seal.digest.is_none() && seal.commits > 0 {
            // After a crash only sled can tell what the log holds, and it changes the log in doing so.
            if let Some(rehearsal) = Self::copy_up_to(REHEARSED_BYTES, folder)? {
                rehearsal.close(true);
            }
        }
        Self::start(folder, path, seal, None)
    }

    /// Opens a private copy. `None` if the database is too large for that, or there is no room for one.
    pub fn open_copy(folder: &Path) -> Result<Option<Self>> {
        Self::copy_up_to(SMALL_BYTES, folder)
    }

    fn copy_up_to(log_bytes: u64, folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(DATABASE_FOLDER);
        if fs::metadata(path.join(LOG_FILE)).is_ok_and(|log| log.len() > log_bytes) {
            return Ok(None);
        }
        let seal = checked_seal(folder, &path)?;
        let Ok(copy) = Scratch::new_in(&std::env::temp_dir()) else { return Ok(None) };
        for part in ["", "blobs"] {
            for file in files::list(&path.join(part))? {
                let target = copy.path().join(part).join(file.file_name().unwrap_or_default());
                let mut source = File::open(&file).at(&file)?;
                let created = fs::create_dir_all(copy.path().join(part)).and_then(|()| File::create(target));
                if created.and_then(|mut target| std::io::copy(&mut source, &mut target)).is_err() {
                    return Ok(None);
                }
            }
        }
        let database = match Self::start(folder, copy.path().into(), seal, Some(copy)) {
            Err(StoreError::Full { .. }) => return Ok(None),
            started => started?,
        };
        if seal.digest.is_none() {
            database.scan(.., |_, _| Ok(true))?;
        }
        Ok(Some(database))
    }

    fn start(folder: &Path, path: PathBuf, seal: Seal, copy: Option<Scratch>) -> Result<Self> {
        if !path.join(SEAL_FILE).exists() {
            files::replace(&path.join(SEAL_FILE), &seal.to_bytes())?;
        }
        let seal_file = File::options().write(true).open(path.join(SEAL_FILE)).at(&path)?;
        Seal { digest: None, ..seal }.write(&seal_file).and_then(|()| seal_file.sync_data()).at(&path)?;
        for file in files::list(&path)? {
            // sled calls its own unfinished snapshot corruption. Without a commit, all else is a creation cut short.
            let unfinished = file.extension().is_some_and(|extension| extension == "generating");
            if unfinished || seal.commits == 0 && !file.ends_with(SEAL_FILE) {
                fs::remove_file(&file).at(&file)?;
            }
        }
        let sled = open_sled(folder, &path)?;
        let (commits, written_bytes) = Default::default();
        let database = Self { folder: folder.into(), path, sled, seal: seal_file, commits, written_bytes, copy };
        let found = database.get(COMMITS_KEY)?.and_then(|count| count.try_into().ok()).map_or(0, u64::from_le_bytes);
        if found < seal.commits {
            return Err(database.damaged(format!("its database holds only {found} of {} commits", seal.commits)));
        }
        database.commits.store(found, Relaxed);
        Ok(database)
    }

    pub fn damaged(&self, what: impl std::fmt::Display) -> StoreError {
        StoreError::damaged(&self.folder, what)
    }

    fn payload<'a>(&self, key: &[u8], value: &'a [u8]) -> Result<&'a [u8]> {
        match Frame::decode(value) {
            Some((frame, length)) if frame.key == key && length == value.len() => Ok(frame.payload),
            _ => Err(self.damaged("a stored value fails its checksum")),
        }
    }

    pub fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let value = self.sled.get(key).map_err(|error| StoreError::sled(&self.folder, error))?;
        value.map(|value| self.payload(key, &value).map(Into::into)).transpose()
    }

    /// The last key from `first` to `last`, both included.
    pub fn last_key(&self, first: &[u8], last: &[u8]) -> Result<Option<Vec<u8>>> {
        let found = self.sled.range::<&[u8], _>((Bound::Included(first), Bound::Included(last))).next_back();
        Ok(found.transpose().map_err(|error| StoreError::sled(&self.folder, error))?.map(|(key, _)| key.to_vec()))
    }

    /// Visits keys and their payloads in order, until `visit` says `false`.
    pub fn scan(
        &self,
        keys: impl std::ops::RangeBounds<Vec<u8>>,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<bool>,
    ) -> Result<()> {
        for entry in self.sled.range(keys) {
            let (key, value) = entry.map_err(|error| StoreError::sled(&self.folder, error))?;
            self.weigh(&key, value.len());
            if !visit(&key, self.payload(&key, &value)?)? {
                break;
            }
        }
        Ok(())
    }

    /// Makes sled count a use of `key` for each kilobyte of its value.
    ///
    /// Whatever its capacity, sled's cache evicts only once in 16,384 uses, and it frees memory only as it is used.
    /// A scan of large values would therefore hold a gigabyte.
    fn weigh(&self, key: &[u8], bytes: usize) {
        for _ in 0..bytes >> 10 {
            let _ = self.sled.contains_key(key);
        }
    }

    /// Makes all the changes or, after a crash, none. Only one thread at a time may commit or flush.
    pub fn commit(&self, changes: Vec<Change>) -> Result<()> {
        let commits = self.commits.load(Relaxed) + 1;
        let (mut batch, mut written) = (sled::Batch::default(), Vec::new());
        for (key, payload) in changes.into_iter().chain([(COMMITS_KEY.into(), Some(commits.to_le_bytes().into()))]) {
            // Even the smallest change leaves a copy of its node to be freed.
            let bytes = payload.as_ref().map_or(0, Vec::len) + 2048;
            match payload {
                Some(payload) => {
                    self.written_bytes.fetch_add(payload.len() as u64, Relaxed);
                    batch.insert(&key[..], Frame { key: &key, payload: &payload }.encode());
                }
                None => batch.remove(&key[..]),
            }
            written.push((key, bytes));
        }
        self.sled.apply_batch(batch).map_err(|error| StoreError::sled(&self.folder, error))?;
        self.commits.store(commits, Relaxed);
        written.iter().for_each(|(key, bytes)| self.weigh(key, *bytes));
        Ok(())
    }

    /// Puts every commit on the disk, and only then says so in the seal.
    pub fn flush(&self) -> Result<()> {
        self.sled.flush().map_err(|error| StoreError::sled(&self.folder, error))?;
        // sled's own flush leaves out the file's length and the drive's cache.
        File::open(self.path.join(LOG_FILE)).and_then(|log| log.sync_data()).at(&self.path)?;
        Seal { commits: self.commits.load(Relaxed), digest: None }.write(&self.seal).at(&self.path)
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
        if released && self.written_bytes.into_inner() > REPLAY_BYTES {
            released = open_sled(&self.folder, &self.path).is_ok_and(|sled| release(sled, &self.path));
        }
        if released && let Ok(digest) = seal::digest(&self.path) {
            let _ = Seal { commits: self.commits.into_inner(), digest: Some(digest) }.write(&self.seal);
        }
    }
}

fn checked_seal(folder: &Path, path: &Path) -> Result<Seal> {
    let seal = Seal::read(folder, path)?;
    match seal.digest {
        Some(digest) if digest != seal::digest(path)? => {
            Err(StoreError::damaged(folder, "its database was cut short or changed after it was closed"))
        }
        _ => Ok(seal),
    }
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
