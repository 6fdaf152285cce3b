//! Campaigns and their gains, in files beside the database so that its damage does not reach them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cellfarm_campaign::{Campaign, Definition, GainsId, decode_gains, encode_gains, is_safe_name, nearest};
use cellfarm_radio::Gains;
use serde::{Deserialize, Serialize};

use crate::{Result, Store, StoreError, files, lock};

pub(crate) const CAMPAIGNS_FOLDER: &str = "campaigns";
pub(crate) const GAINS_FOLDER: &str = "gains";
pub(crate) const CAMPAIGN_EXTENSION: &str = "campaign";
/// A second copy, from which salvage restores the first.
pub(crate) const SPARE_EXTENSION: &str = "spare";

/// How a campaign last stood. Its results alone say how far it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CampaignState {
    /// It is running, or was when its coordinator stopped.
    Unfinished,
    /// It has all its drops.
    Done,
    /// It ended with failed or missing drops.
    Failed,
    /// Its user stopped it.
    Cancelled,
}

/// A campaign as the store keeps it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredCampaign {
    /// How it last stood.
    pub state: CampaignState,
    /// The numerical fingerprint of the release that last ran it.
    pub fingerprint: u64,
    /// Those of the releases that ran it before, oldest first.
    pub earlier_fingerprints: Vec<u64>,
    /// What its file said.
    pub definition: Definition,
}

impl Store {
    /// Keeps a campaign and its gains, as unfinished. Returns whether it replaced a different one of that name.
    pub fn save_campaign(&self, campaign: &Campaign, fingerprint: u64) -> Result<bool> {
        let _editing = lock(&self.0.shared.editing);
        for id in campaign.definition().gains_ids() {
            if let (None, Some(gains)) = (self.gains(id)?, campaign.gains(id)) {
                files::replace(&gains_path(self.folder(), id), &encode_gains(gains))?;
            }
        }
        let old = read_campaign(self.folder(), &campaign_path(self.folder(), campaign.name()))?;
        let earlier = old.iter().flat_map(|old| old.earlier_fingerprints.iter().chain([&old.fingerprint]));
        let new = StoredCampaign {
            state: CampaignState::Unfinished,
            fingerprint,
            earlier_fingerprints: earlier.copied().filter(|other| *other != fingerprint).collect(),
            definition: campaign.definition().clone(),
        };
        write_campaign(self.folder(), &new)?;
        self.0.shared.summarizer.watch(campaign, fingerprint);
        Ok(old.is_some_and(|old| old.definition != new.definition))
    }

    /// Records how a campaign stands, once the results that were inserted are on the disk.
    pub fn set_state(&self, name: &str, state: CampaignState) -> Result<()> {
        self.flush()?;
        if state == CampaignState::Cancelled {
            self.0.shared.summarizer.forget(name);
        }
        let _editing = lock(&self.0.shared.editing);
        write_campaign(self.folder(), &StoredCampaign { state, ..self.campaign(name)? })
    }

    /// Every campaign, by name.
    pub fn campaigns(&self) -> Result<Vec<StoredCampaign>> {
        let mut campaigns = Vec::new();
        for path in files_of(self.folder(), CAMPAIGNS_FOLDER, CAMPAIGN_EXTENSION)? {
            campaigns.extend(read_campaign(self.folder(), &path)?);
        }
        campaigns.sort_by(|a, b| a.definition.name().cmp(b.definition.name()));
        Ok(campaigns)
    }

    /// The campaign of that name, or an error that suggests another.
    pub fn campaign(&self, name: &str) -> Result<StoredCampaign> {
        if is_safe_name(name)
            && let Some(found) = read_campaign(self.folder(), &campaign_path(self.folder(), name))?
        {
            return Ok(found);
        }
        let all = self.campaigns()?;
        let names: Vec<_> = all.iter().map(|stored| stored.definition.name()).collect();
        let stem = Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name);
        let advice = match nearest(stem, names.iter().copied()) {
            Some(near) => format!("did you mean {near:?}?"),
            None if names.is_empty() => "it has none yet".into(),
            None if names.len() > 20 => "`cellfarm status` lists those that it has".into(),
            None => format!("it has {}", names.join(", ")),
        };
        Err(StoreError::UnknownCampaign { folder: self.folder().into(), name: name.into(), advice })
    }

    /// Builds a stored campaign, with its gains.
    pub fn load(&self, stored: &StoredCampaign) -> Result<Campaign> {
        let refuse = |reason: String| StoreError::Campaign { name: stored.definition.name().into(), reason };
        let mut gains = HashMap::new();
        for id in stored.definition.gains_ids() {
            let absent = || refuse("the store has lost its gains; run its file again to restore them".into());
            gains.insert(id, self.gains(id)?.ok_or_else(absent)?);
        }
        Campaign::from_definition(stored.definition.clone(), |id| gains.get(&id).cloned())
            .map_err(|error| refuse(error.to_string()))
    }

    /// The gains of that id, if a saved campaign brought them.
    pub fn gains(&self, id: GainsId) -> Result<Option<Arc<Gains>>> {
        Ok(read_gains(self.folder(), &gains_path(self.folder(), id))?.map(Arc::new))
    }
}

/// The checksum of the name keeps `A` and `a` apart where file names ignore case.
fn campaign_path(folder: &Path, name: &str) -> PathBuf {
    folder.join(CAMPAIGNS_FOLDER).join(format!("{name}-{:08x}.{CAMPAIGN_EXTENSION}", crc32fast::hash(name.as_bytes())))
}

fn gains_path(folder: &Path, id: GainsId) -> PathBuf {
    folder.join(GAINS_FOLDER).join(format!("{id}.gains"))
}

pub(crate) fn files_of(folder: &Path, part: &str, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = files::list(&folder.join(part))?;
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    Ok(paths)
}

fn fails_checksum(folder: &Path, path: &Path) -> StoreError {
    StoreError::damaged(folder, format!("{} fails its checksum", path.strip_prefix(folder).unwrap_or(path).display()))
}

pub(crate) fn read_campaign(folder: &Path, path: &Path) -> Result<Option<StoredCampaign>> {
    let Some(bytes) = files::read(path)? else { return Ok(None) };
    let json = files::checked(&bytes).ok_or_else(|| fails_checksum(folder, path))?;
    serde_json::from_slice(json).map_err(|error| StoreError::Campaign {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        reason: format!("a later release wrote it ({error}); upgrade cellfarm"),
    })
}

pub(crate) fn write_campaign(folder: &Path, stored: &StoredCampaign) -> Result<()> {
    let path = campaign_path(folder, stored.definition.name());
    let json = serde_json::to_string(stored).expect("a campaign has no map and no fallible field");
    let bytes = files::with_checksum(&json);
    files::replace(&path.with_extension(SPARE_EXTENSION), &bytes)?;
    files::replace(&path, &bytes)
}

/// The file's name is the hash of its contents.
pub(crate) fn read_gains(folder: &Path, path: &Path) -> Result<Option<Gains>> {
    let Some(bytes) = files::read(path)? else { return Ok(None) };
    let sound = decode_gains(&bytes).ok().filter(|gains| gains_path(folder, GainsId::of(gains)) == path);
    sound.map(Some).ok_or_else(|| fails_checksum(folder, path))
}
