//! The store: campaigns and gains in checksummed files, and results in sled. `docs/store.md` gives the format.
//!
//! Results are keyed by series and numerical fingerprint, are written once, and never change. Whatever is derived
//! from them is a cache that any release may drop.
#![warn(missing_docs)]

mod campaigns;
mod commit;
mod database;
mod definitions;
mod error;
mod files;
mod folder;
mod frame;
mod gains;
mod index;
mod layout;
mod log;
mod merge;
mod opening;
mod panics;
mod read;
mod recent;
mod remove;
mod replay;
mod rows;
mod salvage;
mod scratch;
mod seal;
mod sheets;
mod stage;
mod summarizer;
mod syncer;
mod tallies;
#[cfg(test)]
mod tests;
mod totals;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::thread::JoinHandle;

use cellfarm_campaign::results::Batch;
pub use definitions::{CampaignState, StoredCampaign};
pub use error::StoreError;
pub use files::check_readable;
pub use layout::FORMAT;
pub use merge::{Merged, MergedCampaign};
pub use panics::panic_is_expected;
pub use remove::Removal;
pub use rows::FailedDrop;
pub use salvage::Salvage;

use database::Database;
use folder::Locks;
use frame::BATCH;
use layout::{DATABASE_FOLDER, LOG_FILE};

type Result<T> = std::result::Result<T, StoreError>;

/// An open store. Clones share it, and it closes with the last of them or by [`Store::close`].
///
/// Every method but [`Store::insert`], [`Store::durability`] and [`Store::is_behind`] may wait for the disk.
#[derive(Clone)]
pub struct Store(Arc<Handle>);

/// What the users of a store own. Its threads own only the [`Shared`] part, so that dropping this can end them.
struct Handle {
    shared: Arc<Shared>,
    threads: Mutex<Vec<JoinHandle<()>>>,
    locks: Mutex<Option<Locks>>,
}

struct Shared {
    folder: PathBuf,
    /// `None` once closed.
    database: RwLock<Option<Database>>,
    /// Whether this is a private copy, in which case nothing is written to the folder.
    is_copy: bool,
    /// What the folder's `FORMAT` file says.
    format: Mutex<u64>,
    index: index::Index,
    recent: recent::Recent,
    tallies: tallies::Tallies,
    writer: writer::Writer,
    syncer: syncer::Syncer,
    summarizer: summarizer::Summarizer,
    /// Held while a campaign's file is read and replaced.
    editing: Mutex<()>,
}

impl Store {
    /// Opens the store in `folder` for a coordinator, and creates it if there is none.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        Self::open_locked(folder, Locks::for_coordinator(folder)?)
    }

    fn open_locked(folder: &Path, locks: Locks) -> Result<Self> {
        remove::finish(folder)?;
        let marked = folder::format(folder)?;
        let database = opening::in_place(folder)?;
        let format = marked.map_or_else(|| format_of_contents(folder, &database), Ok)?;
        let store = Self::new(folder, marked.unwrap_or(0), database, Some(locks));
        store.0.shared.require_format(format)?;
        definitions::restore_deleted(folder)?;
        store.spawn("store-writer", Shared::write_regularly)?;
        store.spawn("store-syncer", Shared::sync_regularly)?;
        store.spawn("store-summarizer", Shared::summarize_regularly)?;
        Ok(store)
    }

    /// Opens an existing store for reading. It never waits: ask again after [`StoreError::Busy`].
    ///
    /// A small store is read from a private copy, and so is one that the user may not write to. That leaves its files
    /// untouched and free for others, and works on a full or read-only disk.
    pub fn open_to_read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let path = folder.join(DATABASE_FOLDER);
        let may_write = || File::options().write(true).open(path.join(LOG_FILE)).is_ok();
        if (!log::is_large(&path) || !may_write() || folder::lacks_locks(folder))
            && let Some(copy) = Self::open_copy(folder, folder)?
        {
            return Ok(copy);
        }
        let locks = Locks::for_reader(folder, true)?;
        remove::finish(folder)?;
        Ok(Self::new(folder, FORMAT, opening::in_place(folder)?, Some(locks)))
    }

    /// Opens a private copy, in the temporary folder or in `beside`. `None` if neither has room for one.
    fn open_copy(folder: &Path, beside: &Path) -> Result<Option<Self>> {
        let mut locks = Locks::for_reader(folder, false)?;
        if remove::is_unfinished(folder) {
            drop(locks);
            locks = Locks::for_reader(folder, true)?;
            remove::finish(folder)?;
        }
        let copy = opening::copy(folder, beside)?;
        drop(locks);
        Ok(copy.map(|copy| Self::new(folder, FORMAT, copy, None)))
    }

    fn new(folder: &Path, format: u64, database: Database, locks: Option<Locks>) -> Self {
        let shared = Shared {
            folder: folder.into(),
            index: index::Index::of(&database),
            database: RwLock::new(Some(database)),
            is_copy: locks.is_none(),
            format: Mutex::new(format),
            recent: recent::Recent::default(),
            tallies: tallies::Tallies::new(folder, locks.is_some()),
            writer: writer::Writer::default(),
            syncer: syncer::Syncer::default(),
            summarizer: summarizer::Summarizer::default(),
            editing: Mutex::default(),
        };
        Self(Arc::new(Handle { shared: Arc::new(shared), threads: Mutex::default(), locks: Mutex::new(locks) }))
    }

    fn spawn(&self, name: &str, work: fn(&Shared)) -> Result<()> {
        let shared = self.0.shared.clone();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || work(&shared));
        lock(&self.0.threads).push(thread.map_err(|error| StoreError::io(self.folder(), &error))?);
        Ok(())
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.0.shared.folder
    }

    /// What the user should know about where it is.
    pub fn warnings(&self) -> Vec<String> {
        folder::network_warning(self.folder()).into_iter().collect()
    }

    /// Writes what is pending and releases the store. Its clones then fail with [`StoreError::Closed`].
    pub fn close(&self) -> Result<()> {
        self.0.close()
    }
}

impl Handle {
    fn close(&self) -> Result<()> {
        let mut threads = lock(&self.threads);
        self.shared.writer.stop();
        self.shared.syncer.stop();
        self.shared.summarizer.stop();
        for thread in threads.drain(..) {
            let _ = thread.join();
        }
        let flushed = if self.shared.is_copy { Ok(()) } else { self.shared.flush() };
        let database = self.shared.database.write().unwrap_or_else(PoisonError::into_inner).take();
        let Some(database) = database else { return Ok(()) };
        database.close(flushed.is_ok());
        lock(&self.locks).take();
        flushed
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

impl Shared {
    /// Raises the store's format, before something is written that the releases of earlier formats would misread.
    fn require_format(&self, needed: u64) -> Result<()> {
        let mut format = lock(&self.format);
        if *format < needed {
            folder::mark_format(&self.folder, needed)?;
            *format = needed;
        }
        Ok(())
    }

    fn with_database<T>(&self, work: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
        work(self.database.read().unwrap_or_else(PoisonError::into_inner).as_ref().ok_or(StoreError::Closed)?)
    }
}

/// The earliest format that can hold what is in a store, for one that is new or has lost its `FORMAT` file.
fn format_of_contents(folder: &Path, database: &Database) -> Result<u64> {
    let mut is_later = false;
    for name in definitions::names(folder)? {
        is_later |=
            matches!(definitions::read(folder, &name), Ok(Some(stored)) if stored.definition.needs_later_release());
    }
    database.scan(vec![BATCH]..vec![BATCH + 1], |_, payload| {
        is_later |= Batch::decode(payload).is_ok_and(|batch| batch.needs_format_2());
        Ok(())
    })?;
    Ok(if is_later { 2 } else { 1 })
}

/// A panic elsewhere must not keep the store from closing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
