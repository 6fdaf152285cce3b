//! Forgets a campaign, and returns the disk of the results that no other one uses.
//!
//! sled never shrinks its file by much, so the results that stay are copied into a new store in a folder inside this one.
//! Until the plan is written there, nothing else has changed. From then on the removal is decided, and whoever opens the
//! store next carries out what is left of it.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;

use cellfarm_campaign::{Campaign, GainsId, SeriesKey, is_safe_name};
use serde::{Deserialize, Serialize};

use crate::definitions::{self, StoredCampaign};
use crate::error::At;
use crate::folder::{self, Locks};
use crate::frame::Series;
use crate::index::{self, Runs};
use crate::layout::{CACHE_FOLDER, DATABASE_FOLDER};
use crate::{Result, Store, StoreError, files, gains, lock};

const WORK_FOLDER: &str = "cellfarm-removal";
const PLAN_FILE: &str = "plan";

/// What the removal of a campaign comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removal {
    /// The campaign.
    pub name: String,
    /// The results that no other campaign uses, in drops of one scheme at one point.
    pub freed: u64,
    /// Those that stay.
    pub kept: u64,
    /// The disk that the store took before.
    pub bytes_before: u64,
    /// And after. It is the same if nothing has been removed yet.
    pub bytes_after: u64,
}

#[derive(Serialize, Deserialize)]
struct Plan {
    name: String,
    unused_gains: Vec<GainsId>,
}

/// What stays in a store when one campaign has gone.
struct Remainder {
    campaigns: Vec<(StoredCampaign, Campaign)>,
    results: Vec<(Series, Runs)>,
    removal: Removal,
}

impl Store {
    /// What [`Store::remove`] would do. It changes nothing.
    pub fn removal(folder: impl AsRef<Path>, name: &str) -> Result<Removal> {
        let bytes_before = disk_bytes(folder.as_ref());
        Ok(Self::open_to_read(folder)?.remainder(name, bytes_before)?.removal)
    }

    /// Forgets a campaign of the store in `folder`, and deletes all results and gains that no other campaign uses.
    ///
    /// It needs room for a copy of the results that stay. A kill leaves the campaign either whole or gone.
    pub fn remove(folder: impl AsRef<Path>, name: &str) -> Result<Removal> {
        let folder = folder.as_ref();
        let (removal, _locks) = Self::decide_removal(folder, name)?;
        finish(folder)?;
        Ok(Removal { bytes_after: disk_bytes(folder), ..removal })
    }

    /// Copies what stays, and writes the plan. The store is then closed, but still locked.
    pub(crate) fn decide_removal(folder: &Path, name: &str) -> Result<(Removal, Option<Locks>)> {
        folder::require_store(folder)?;
        let store = Self::open(folder)?;
        let remainder = store.remainder(name, disk_bytes(folder))?;
        let work = folder.join(WORK_FOLDER);
        if remainder.removal.freed > 0 {
            store.copy_into(&work, &remainder).inspect_err(|_| drop(files::delete(&work)))?;
        }
        let used: HashSet<_> =
            remainder.campaigns.iter().flat_map(|(stored, _)| gains::ids(&stored.definition)).collect();
        let unused_gains = gains::stored(folder)?.into_iter().filter(|id| !used.contains(id)).collect();
        let plan = serde_json::to_string(&Plan { name: name.into(), unused_gains }).unwrap_or_default();

        let locks = lock(&store.0.locks).take();
        store.close()?;
        files::replace(&work.join(PLAN_FILE), &files::with_checksum(&plan))?;
        Ok((remainder.removal, locks))
    }

    fn remainder(&self, name: &str, bytes_before: u64) -> Result<Remainder> {
        let mut names = definitions::names(self.folder())?;
        if !names.remove(name) {
            self.campaign(name)?;
        }
        let (mut campaigns, mut wanted_drops) = (Vec::new(), HashMap::<SeriesKey, u64>::new());
        for name in names {
            let stored = self.campaign(&name)?;
            let campaign = self.load(&stored)?;
            let earlier = stored.earlier_features.iter().map(|features| campaign.with_features(features));
            for version in earlier.chain([campaign.clone()]) {
                for point in version.points() {
                    for scheme in version.schemes() {
                        let drops = wanted_drops.entry(point.series_key(*scheme)).or_default();
                        *drops = version.drops().max(*drops);
                    }
                }
            }
            campaigns.push((stored, campaign));
        }
        let mut results = self.0.shared.with_database(index::all_runs)?;
        let count = |results: &[(Series, Runs)]| results.iter().map(|(_, runs)| index::count(runs)).sum::<u64>();
        let stored = count(&results);
        for (series, runs) in &mut results {
            *runs = index::within(runs, 0..wanted_drops.get(&series.key).copied().unwrap_or(0));
        }
        let kept = count(&results);
        let removal =
            Removal { name: name.into(), freed: stored - kept, kept, bytes_before, bytes_after: bytes_before };
        Ok(Remainder { campaigns, results, removal })
    }

    fn copy_into(&self, work: &Path, remainder: &Remainder) -> Result<()> {
        let new = Self::open(work)?;
        for (series, runs) in &remainder.results {
            for batch in self.0.shared.batches(*series, runs, 0..u64::MAX) {
                new.insert_patiently(*series, Arc::unwrap_or_clone(batch?))?;
            }
        }
        for (stored, campaign) in &remainder.campaigns {
            new.add_up(campaign, stored.fingerprint, &|| false)?;
        }
        new.close()
    }
}

/// Whether a removal was decided, and then cut short.
pub(crate) fn is_unfinished(folder: &Path) -> bool {
    folder.join(WORK_FOLDER).join(PLAN_FILE).exists()
}

/// Carries out a removal that was decided, or clears away one that was not. The caller holds the store's locks alone.
///
/// It can be cut short anywhere and called again.
pub(crate) fn finish(folder: &Path) -> Result<()> {
    let work = folder.join(WORK_FOLDER);
    let plan_path = work.join(PLAN_FILE);
    if let Some(bytes) = files::read(&plan_path)? {
        let plan = files::checked(&bytes).and_then(|json| serde_json::from_slice::<Plan>(json).ok());
        let reason =
            || "it does not say which campaign was being removed; delete it, and remove that campaign again".into();
        let plan = plan.filter(|plan| is_safe_name(&plan.name));
        let plan = plan.ok_or_else(|| StoreError::Io { path: plan_path.clone(), reason: reason() })?;
        for path in definitions::paths(folder, &plan.name) {
            files::delete(&path)?;
            files::sync_folder(path.parent().unwrap_or(folder));
        }
        if work.join(DATABASE_FOLDER).exists() {
            files::delete(&folder.join(CACHE_FOLDER))?;
        }
        for part in [DATABASE_FOLDER, CACHE_FOLDER].into_iter().filter(|part| work.join(part).exists()) {
            files::delete(&folder.join(part))?;
            fs::rename(work.join(part), folder.join(part)).at(&work)?;
        }
        plan.unused_gains.iter().try_for_each(|id| files::delete(&gains::path(folder, *id)))?;
        files::sync_folder(folder);
        files::delete(&plan_path)?;
    }
    files::delete(&work)
}

/// What `du` counts.
fn disk_bytes(path: &Path) -> u64 {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    let bytes = |entry: fs::DirEntry| match entry.metadata() {
        Ok(about) if about.is_dir() => disk_bytes(&entry.path()),
        about => about.map_or(0, |about| about.blocks() * 512),
    };
    entries.map(bytes).sum()
}
