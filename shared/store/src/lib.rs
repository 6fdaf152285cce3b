//! The store: campaigns and gains in checksummed files, and results in sled. `docs/store.md` gives the format.
//!
//! Results are keyed by series and numerical fingerprint, are written once, and never change. Whatever is derived
//! from them is a cache that any release may drop.
#![warn(missing_docs)]

mod campaigns;
mod database;
mod error;
mod files;
mod folder;
mod frame;
mod layout;
mod panics;
mod read;
mod rows;
mod salvage;
mod scratch;
mod seal;
mod summarizer;
#[cfg(test)]
mod tests;
mod totals;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::thread::JoinHandle;

pub use campaigns::{CampaignState, StoredCampaign};
pub use error::StoreError;
pub use files::check_readable;
pub use layout::FORMAT;
pub use panics::panic_is_expected;
pub use rows::FailedDrop;
pub use salvage::Salvage;

use database::Database;
use folder::Locks;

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
    writer: writer::Writer,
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
        folder::mark_format(folder)?;
        let store = Self::new(folder, Database::open(folder)?, Some(locks));
        store.spawn("store-writer", Shared::flush_regularly)?;
        store.spawn("store-summarizer", Shared::summarize_regularly)?;
        Ok(store)
    }

    /// Opens an existing store for reading. It never waits: ask again after [`StoreError::Busy`].
    ///
    /// A small store is read from a private copy. That leaves its files untouched and free for others, and works on a
    /// full or read-only disk.
    pub fn open_to_read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let shared = Locks::for_reader(folder, false)?;
        if let Some(copy) = Database::open_copy(folder)? {
            return Ok(Self::new(folder, copy, None));
        }
        drop(shared);
        let locks = Locks::for_reader(folder, true)?;
        Ok(Self::new(folder, Database::open(folder)?, Some(locks)))
    }

    fn new(folder: &Path, database: Database, locks: Option<Locks>) -> Self {
        let shared = Shared {
            folder: folder.into(),
            database: RwLock::new(Some(database)),
            is_copy: locks.is_none(),
            writer: writer::Writer::default(),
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
    fn with_database<T>(&self, work: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
        work(self.database.read().unwrap_or_else(PoisonError::into_inner).as_ref().ok_or(StoreError::Closed)?)
    }
}

/// A panic elsewhere must not keep the store from closing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
