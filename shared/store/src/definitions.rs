//! The file of each campaign, and its spare. They lie beside the database, so that its damage does not reach them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cellfarm_campaign::compute::Shard;
use cellfarm_campaign::{Definition, Features, is_safe_name, nearest};
use serde::{Deserialize, Serialize};

use crate::{Result, StoreError, files};

const FOLDER: &str = "campaigns";
const EXTENSION: &str = "campaign";
/// A second copy, which stands in for a deleted first, and from which salvage restores a damaged one.
const SPARE_EXTENSION: &str = "spare";

/// How a campaign last stood. Its results alone say how far it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CampaignState {
    /// It is running, or was when its coordinator stopped.
    Unfinished,
    /// It has all its drops, or all those of its shard.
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
    /// The features that it ran with before, where they were not those of its definition, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier_features: Vec<Features>,
    /// The share of it that this store computes, if that is not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The finished shards that were merged into this store.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) merged_shards: BTreeSet<Shard>,
}

impl StoredCampaign {
    pub(crate) fn new(definition: Definition, fingerprint: u64) -> Self {
        let (earlier_fingerprints, earlier_features, shard, merged_shards) = Default::default();
        let state = CampaignState::Unfinished;
        Self { state, fingerprint, earlier_fingerprints, definition, earlier_features, shard, merged_shards }
    }

    /// Notes every release under which `other` ran, so that the results of those can still be found.
    pub(crate) fn remember_releases_of(&mut self, other: &Self) {
        for fingerprint in other.earlier_fingerprints.iter().chain([&other.fingerprint]) {
            if *fingerprint != self.fingerprint && !self.earlier_fingerprints.contains(fingerprint) {
                self.earlier_fingerprints.push(*fingerprint);
            }
        }
        let own = self.definition.features();
        for features in other.earlier_features.iter().chain([other.definition.features()]) {
            let differs = |(name, fingerprint)| own.iter().any(|own| own.0 == name && own.1 != fingerprint);
            if features.iter().any(differs) && !self.earlier_features.contains(features) {
                self.earlier_features.push(features.clone());
            }
        }
    }
}

/// The checksum of the name keeps `A` and `a` apart where file names ignore case.
fn stem(name: &str) -> String {
    format!("{name}-{:08x}", crc32fast::hash(name.as_bytes()))
}

/// The campaign's file, and then its spare.
pub(crate) fn paths(folder: &Path, name: &str) -> [PathBuf; 2] {
    [EXTENSION, SPARE_EXTENSION].map(|extension| folder.join(FOLDER).join(format!("{}.{extension}", stem(name))))
}

/// The names of all campaigns, sorted. A file that is not named as the store would name it, such as a copy, is not one.
pub(crate) fn names(folder: &Path) -> Result<BTreeSet<String>> {
    let name = |file: &PathBuf| {
        let (name, _) = files::name(file).rsplit_once('-')?;
        paths(folder, name).contains(file).then(|| name.to_owned())
    };
    Ok(files::list(&folder.join(FOLDER))?.iter().filter_map(name).collect())
}

pub(crate) fn all(folder: &Path) -> Result<Vec<StoredCampaign>> {
    names(folder)?.iter().filter_map(|name| read(folder, name).transpose()).collect()
}

/// The campaign of that name, or an error that suggests another.
pub(crate) fn require(folder: &Path, name: &str) -> Result<StoredCampaign> {
    if is_safe_name(name)
        && let Some(found) = read(folder, name)?
    {
        return Ok(found);
    }
    let all = names(folder)?;
    let names: Vec<_> = all.iter().map(String::as_str).collect();
    let stem = Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name);
    let advice = match nearest(stem, names.iter().copied()) {
        Some(near) => format!("did you mean {near:?}?"),
        None if names.is_empty() => "it has none yet".into(),
        None if names.len() > 20 => "`cellfarm status` lists those that it has".into(),
        None => format!("it has {}", names.join(", ")),
    };
    Err(StoreError::UnknownCampaign { folder: folder.into(), name: name.into(), advice })
}

/// Reads the campaign's file or, if there is none, its spare.
pub(crate) fn read(folder: &Path, name: &str) -> Result<Option<StoredCampaign>> {
    paths(folder, name).iter().find_map(|path| read_file(folder, path).transpose()).transpose()
}

pub(crate) fn read_file(folder: &Path, path: &Path) -> Result<Option<StoredCampaign>> {
    let Some(bytes) = files::read(path)? else { return Ok(None) };
    let json = files::checked(&bytes).ok_or_else(|| StoreError::fails_checksum(folder, path))?;
    serde_json::from_slice(json).map_err(|error| StoreError::Campaign {
        name: files::name(path).into(),
        reason: format!("a later release wrote it ({error}); upgrade cellfarm"),
    })
}

pub(crate) fn write(folder: &Path, stored: &StoredCampaign) -> Result<()> {
    let json = serde_json::to_string(stored).expect("a campaign has no fallible field");
    let bytes = files::with_checksum(&json);
    paths(folder, stored.definition.name()).iter().rev().try_for_each(|path| files::replace(path, &bytes))
}

/// Makes a deleted file again from its spare, or a deleted spare from its file.
pub(crate) fn restore_deleted(folder: &Path) -> Result<()> {
    for name in names(folder)? {
        if !paths(folder, &name).iter().all(|path| path.exists())
            && let Ok(Some(stored)) = read(folder, &name)
        {
            write(folder, &stored)?;
        }
    }
    Ok(())
}
