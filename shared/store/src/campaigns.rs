//! Saves campaigns with their gains, and builds them again.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use cellfarm_campaign::compute::Shard;
use cellfarm_campaign::{Campaign, GainsId};
use cellfarm_radio::Gains;

use crate::definitions::{self, CampaignState, StoredCampaign};
use crate::{Result, Shared, Store, StoreError, gains, lock};

impl Store {
    /// Keeps a campaign and its gains, as unfinished. Returns whether it replaced a different one of that name.
    pub fn save_campaign(&self, campaign: &Campaign, fingerprint: u64) -> Result<bool> {
        self.save(campaign, fingerprint, None)
    }

    /// As [`Store::save_campaign`], and notes that this store computes only one share of it.
    pub fn save_shard(&self, campaign: &Campaign, fingerprint: u64, shard: Shard) -> Result<bool> {
        self.save(campaign, fingerprint, Some(shard).filter(|shard| *shard != Shard::WHOLE))
    }

    fn save(&self, campaign: &Campaign, fingerprint: u64, shard: Option<Shard>) -> Result<bool> {
        let (_editing, folder) = (lock(&self.0.shared.editing), self.folder());
        for id in gains::ids(campaign.definition()).filter(|id| !gains::path(folder, *id).exists()) {
            let refuse = |error: String| StoreError::Campaign { name: campaign.name().into(), reason: error };
            gains::write(folder, id, &*campaign.fetch_gains(id).map_err(|error| refuse(error.to_string()))?)?;
        }
        // The chunks of a stack are many, and are checked when they are used.
        campaign.definition().gains_ids().into_iter().try_for_each(|id| gains::read(folder, id).map(drop))?;
        let mut new = StoredCampaign::new(campaign.definition().clone(), fingerprint);
        let old = definitions::read(folder, campaign.name())?;
        if let Some(old) = &old {
            new.remember_releases_of(old);
            if (&old.definition, old.fingerprint) == (&new.definition, fingerprint) {
                new.merged_shards = old.merged_shards.clone();
                new.merged_shards.extend(old.shard.filter(|_| old.state == CampaignState::Done));
            }
        }
        new.shard = shard;
        self.0.shared.write_campaign(&new)?;
        // A stack that was just read may hold gigabytes, which adding up has no use for.
        self.0.shared.summarizer.watch(&campaign.with_chunks(|_| Err(String::new())), fingerprint);
        Ok(old.is_some_and(|old| old.definition != new.definition))
    }

    /// Records how a campaign stands, once the results that were inserted are on the disk.
    pub fn set_state(&self, name: &str, state: CampaignState) -> Result<()> {
        self.flush()?;
        if state != CampaignState::Unfinished {
            self.0.shared.summarizer.forget(name);
        }
        let _editing = lock(&self.0.shared.editing);
        self.0.shared.write_campaign(&StoredCampaign { state, ..self.campaign(name)? })
    }

    /// Every campaign, by name.
    pub fn campaigns(&self) -> Result<Vec<StoredCampaign>> {
        definitions::all(self.folder())
    }

    /// The campaign of that name, or an error that suggests another.
    pub fn campaign(&self, name: &str) -> Result<StoredCampaign> {
        definitions::require(self.folder(), name)
    }

    /// Builds a stored campaign, with its gains. The chunks of a stack are read from the store's folder when needed.
    pub fn load(&self, stored: &StoredCampaign) -> Result<Campaign> {
        load(self.folder(), stored)
    }

    /// The gains of that id, if a saved campaign brought them.
    pub fn gains(&self, id: GainsId) -> Result<Option<Arc<Gains>>> {
        Ok(gains::read(self.folder(), id)?.map(Arc::new))
    }
}

impl Shared {
    /// Writes a campaign's files, once the store has a format that can hold them.
    pub(crate) fn write_campaign(&self, stored: &StoredCampaign) -> Result<()> {
        if stored.definition.needs_later_release() {
            self.require_format(2)?;
        }
        definitions::write(&self.folder, stored)
    }
}

fn load(folder: &Path, stored: &StoredCampaign) -> Result<Campaign> {
    let (folder, name) = (folder.to_owned(), stored.definition.name().to_owned());
    let mut known = HashMap::new();
    for id in stored.definition.gains_ids() {
        known.insert(id, Arc::new(gains::require(&folder, id, &name)?));
    }
    let campaign = Campaign::from_definition(stored.definition.clone(), |id| known.get(&id).cloned())
        .map_err(|error| StoreError::Campaign { name: name.clone(), reason: error.to_string() })?;
    Ok(campaign
        .with_chunks(move |id| gains::require(&folder, id, &name).map(Arc::new).map_err(|error| error.to_string())))
}
