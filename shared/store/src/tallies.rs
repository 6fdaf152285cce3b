//! Running sums of long series, from which a later sum goes on. The latest few are in memory, and now and then in a file.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Tally;

use crate::frame::Series;
use crate::layout::CACHE_FOLDER;
use crate::{files, lock};

/// Fewer drops are added up about as quickly as a tally is copied.
pub(crate) const KEPT_FROM_DROPS: u64 = 1 << 12;
/// A tally takes about as much disk as 2,000 drops.
const SAVED_FROM_DROPS: u64 = 1 << 16;
/// The most drops that have to be added up again after a kill.
const MOST_UNSAVED_DROPS: u64 = 1 << 21;
/// Each takes half a megabyte.
const KEPT_TALLIES: usize = 32;

/// A series, and the one that its drops are paired with.
pub(crate) type Pairing = (Series, Option<SeriesKey>);

pub(crate) struct Tallies {
    folder: PathBuf,
    may_write: bool,
    /// The one that was used last comes last.
    kept: Mutex<Vec<Kept>>,
    /// Held while a file is replaced.
    saving: Mutex<()>,
}

struct Kept {
    pairing: Pairing,
    /// The tally is of the drops below this.
    drops: u64,
    /// The same for its file.
    saved_drops: u64,
    tally: Tally,
}

impl Tallies {
    pub fn new(store: &Path, may_write: bool) -> Self {
        Self { folder: store.join(CACHE_FOLDER), may_write, kept: Mutex::default(), saving: Mutex::default() }
    }

    /// A tally of the drops below some number up to `drops`, and that number.
    pub fn start(&self, pairing: Pairing, drops: u64) -> (u64, Tally) {
        if drops < KEPT_FROM_DROPS {
            return Default::default();
        }
        if let Some(kept) = lock(&self.kept).iter().find(|kept| kept.pairing == pairing && kept.drops <= drops) {
            return (kept.drops, kept.tally.clone());
        }
        let Some((saved_drops, tally)) = self.read(pairing) else { return Default::default() };
        self.put(Kept { pairing, drops: saved_drops, saved_drops, tally: tally.clone() });
        if saved_drops <= drops { (saved_drops, tally) } else { Default::default() }
    }

    /// Keeps the tally of the drops below `drops`. `is_final` says that no more are wanted for now.
    pub fn keep(&self, pairing: Pairing, drops: u64, tally: &Tally, is_final: bool) {
        if drops < KEPT_FROM_DROPS {
            return;
        }
        let known = lock(&self.kept).iter().find(|kept| kept.pairing == pairing).map(|kept| kept.saved_drops);
        let mut saved_drops = known.unwrap_or(0);
        let step = if is_final { SAVED_FROM_DROPS } else { saved_drops.clamp(SAVED_FROM_DROPS, MOST_UNSAVED_DROPS) };
        if self.may_write && drops >= saved_drops + step {
            let json = serde_json::to_string(&(drops, tally)).unwrap_or_default();
            let _saving = lock(&self.saving);
            // A cache that cannot be written costs only time.
            let _ = files::replace_unsynced(&self.path(pairing), &files::with_checksum(&json));
            saved_drops = drops;
        }
        self.put(Kept { pairing, drops, saved_drops, tally: tally.clone() });
    }

    /// Of two tallies of one pairing, the longer stays.
    fn put(&self, new: Kept) {
        let mut kept = lock(&self.kept);
        let old = kept.iter().position(|old| old.pairing == new.pairing).map(|at| kept.remove(at));
        kept.push(old.filter(|old| old.drops > new.drops).unwrap_or(new));
        if kept.len() > KEPT_TALLIES {
            kept.remove(0);
        }
    }

    fn read(&self, pairing: Pairing) -> Option<(u64, Tally)> {
        serde_json::from_slice(files::checked(&files::read(&self.path(pairing)).ok()??)?).ok()
    }

    /// The first release's files end in `.tally`, and have fewer figures.
    fn path(&self, (series, other): Pairing) -> PathBuf {
        let other = other.map_or("alone".into(), |other| other.to_string());
        self.folder.join(format!("{}-{:016x}-{other}.sums", series.key, series.fingerprint))
    }
}
