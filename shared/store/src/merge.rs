//! Copies the campaigns and results of some stores into another.
//!
//! Results are only ever added, so a merge can be stopped or killed at any moment, and repeated.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use cellfarm_campaign::compute::Shard;

use crate::definitions::{self, CampaignState, StoredCampaign};
use crate::frame::Series;
use crate::index::{self, Runs};
use crate::{Result, Store, StoreError, folder, gains, opening};

/// What a merge did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merged {
    /// The campaigns of the merged stores, by name.
    pub campaigns: Vec<MergedCampaign>,
    /// The results that were copied, in drops of one scheme at one point.
    pub added: u64,
    /// Those that were there already, and agree.
    pub known: u64,
}

/// How far a campaign is after a merge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MergedCampaign {
    /// Its name.
    pub name: String,
    /// How many drops of one scheme at one point it has.
    pub done: u64,
    /// How many it is known to need.
    pub total: u64,
    /// If it lacks any: the shards that were not given, had not finished, or came from a release with other last digits.
    pub missing_shards: Vec<Shard>,
}

impl Store {
    /// Copies the campaigns and results of `sources` into the store in `target`, which is created if there is none.
    ///
    /// The sources are read from private copies, and stay as they were. `stop` is asked often whether to end early.
    pub fn merge(target: impl AsRef<Path>, sources: &[PathBuf], stop: &dyn Fn() -> bool) -> Result<Merged> {
        let target = target.as_ref();
        let mut named = BTreeMap::new();
        for source in sources {
            folder::require_store(source)?;
            check_names(source, &mut named)?;
        }
        let names: Vec<String> = named.keys().cloned().collect();
        let store = Self::open(target)?;
        check_names(target, &mut named)?;

        let mut merge = Merge { target: &store, stop, merged: Merged::default(), shard_counts: BTreeMap::new() };
        for source in sources.iter().filter(|source| source.canonicalize().ok() != target.canonicalize().ok()) {
            merge.look_for_stop()?;
            merge.take(&Self::open_copy(source, target)?.ok_or_else(|| opening::no_room(source, target))?)?;
        }
        names.iter().try_for_each(|name| merge.conclude(name))?;
        store.close()?;
        Ok(merge.merged)
    }
}

/// Fails if a campaign in `folder` differs from the one of its name that an earlier store had.
fn check_names<'a>(folder: &'a Path, named: &mut BTreeMap<String, (&'a Path, StoredCampaign)>) -> Result<()> {
    for stored in definitions::all(folder)? {
        let name = stored.definition.name().to_owned();
        let (first, known) = named.entry(name.clone()).or_insert_with(|| (folder, stored.clone()));
        let keys = known.definition.differences(&stored.definition);
        if !keys.is_empty() {
            return Err(StoreError::DifferentCampaigns {
                name,
                first: first.to_path_buf(),
                second: folder.into(),
                keys,
            });
        }
    }
    Ok(())
}

struct Merge<'a> {
    target: &'a Store,
    stop: &'a dyn Fn() -> bool,
    merged: Merged,
    /// Into how many shards each campaign was split, by its last source that says so.
    shard_counts: BTreeMap<String, u32>,
}

impl Merge<'_> {
    fn look_for_stop(&self) -> Result<()> {
        if (self.stop)() { Err(StoreError::Stopped) } else { Ok(()) }
    }

    /// All that both stores have is compared first, so that a store which disagrees adds nothing.
    fn take(&mut self, source: &Store) -> Result<()> {
        let mut lacking: Vec<(Series, Runs)> = Vec::new();
        for (series, runs) in source.0.shared.with_database(index::all_runs)? {
            let held: rangemap::RangeSet<u64> = self.target.0.shared.runs(series, u64::MAX)?.into_iter().collect();
            for shared in held.iter().flat_map(|held| index::within(&runs, held.clone())) {
                self.merged.known += shared.end - shared.start;
                self.compare(source, series, shared)?;
            }
            lacking.push((series, runs.iter().flat_map(|run| held.gaps(run)).collect()));
        }
        for (series, runs) in lacking {
            for batch in source.0.shared.batches(series, &runs, 0..u64::MAX) {
                self.look_for_stop()?;
                self.target.insert_patiently(series, std::sync::Arc::unwrap_or_clone(batch?))?;
            }
            self.merged.added += index::count(&runs);
        }
        // A shard counts as merged only once its results are on the disk.
        self.target.flush()?;
        source.campaigns()?.iter().try_for_each(|stored| self.take_campaign(source, stored))
    }

    fn compare(&self, source: &Store, series: Series, drops: Range<u64>) -> Result<()> {
        for theirs in source.batches(series.key, series.fingerprint, drops)? {
            self.look_for_stop()?;
            let theirs = theirs?;
            for ours in self.target.batches(series.key, series.fingerprint, theirs.drops())? {
                let ours = ours?;
                let differs = |drops: Range<u64>| ours.slice(drops.clone()) != theirs.slice(drops);
                if differs(ours.drops()) {
                    let drop = ours.drops().find(|drop| differs(*drop..drop + 1)).unwrap_or_default();
                    let what = describe(source, series).unwrap_or_else(|| "a campaign that was since replaced".into());
                    let (from, into) = (source.folder().into(), self.target.folder().into());
                    return Err(StoreError::DifferentResults { from, into, drop, what });
                }
            }
        }
        Ok(())
    }

    fn take_campaign(&mut self, source: &Store, theirs: &StoredCampaign) -> Result<()> {
        let (folder, name) = (self.target.folder(), theirs.definition.name());
        for id in gains::ids(&theirs.definition).filter(|id| !gains::path(folder, *id).exists()) {
            self.look_for_stop()?;
            gains::write(folder, id, &gains::require(source.folder(), id, name)?)?;
        }
        let found = definitions::read(folder, name)?;
        let mut ours = found.clone().unwrap_or_else(|| theirs.clone());
        ours.remember_releases_of(theirs);
        let release = (ours.fingerprint, ours.definition.features().clone());
        for stored in found.iter().chain([theirs]) {
            self.shard_counts.extend(stored.shard.map(|shard| (name.to_owned(), shard.count())));
            if (stored.fingerprint, stored.definition.features()) == (release.0, &release.1) {
                let finished = stored.shard.filter(|_| stored.state == CampaignState::Done);
                ours.merged_shards.extend(stored.merged_shards.iter().copied().chain(finished));
            }
        }
        // From now on the store is there for the whole campaign, and resuming it computes whatever is missing.
        if ours.shard.take().is_some() && ours.state == CampaignState::Done {
            ours.state = CampaignState::Unfinished;
        }
        if found.as_ref() == Some(&ours) { Ok(()) } else { self.target.0.shared.write_campaign(&ours) }
    }

    fn conclude(&mut self, name: &str) -> Result<()> {
        let stored = self.target.campaign(name)?;
        let campaign = self.target.load(&stored)?;
        self.target.add_up(&campaign, stored.fingerprint, self.stop)?;
        let (done, total) = self.target.progress(&campaign, stored.fingerprint)?;
        let mut missing_shards = Vec::new();
        if done < total {
            let count = self.shard_counts.get(name).copied().or(stored.merged_shards.last().map(|shard| shard.count()));
            let shards =
                count.into_iter().flat_map(|count| (1..=count).flat_map(move |index| Shard::new(index, count)));
            missing_shards.extend(shards.filter(|shard| !stored.merged_shards.contains(shard)));
        } else if stored.state != CampaignState::Done {
            self.target.set_state(name, CampaignState::Done)?;
        }
        self.merged.campaigns.push(MergedCampaign { name: name.into(), done, total, missing_shards });
        Ok(())
    }
}

/// Such as "`splits` at bits = 3 under max-ee", if a campaign of the store uses the series.
fn describe(store: &Store, series: Series) -> Option<String> {
    store.campaigns().ok()?.iter().filter_map(|stored| store.load(stored).ok()).find_map(|campaign| {
        campaign.points().find_map(|point| {
            let scheme = campaign.schemes().iter().find(|scheme| point.series_key(**scheme) == series.key)?;
            let label = campaign.label(&point);
            let at = if label.is_empty() { "" } else { " at " };
            Some(format!("`{}`{at}{label} under {scheme}", campaign.name()))
        })
    })
}
