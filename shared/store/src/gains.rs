//! The matrices that campaigns bring: gains, positions and the chunks of stacks. Each is a file named by its hash.

use std::path::{Path, PathBuf};

use cellfarm_campaign::{Definition, GainsId, decode_gains, encode_gains};
use cellfarm_radio::Gains;

use crate::{Result, StoreError, files};

const FOLDER: &str = "gains";

pub(crate) fn path(folder: &Path, id: GainsId) -> PathBuf {
    folder.join(FOLDER).join(format!("{id}.gains"))
}

/// All that a campaign needs.
pub(crate) fn ids(definition: &Definition) -> impl Iterator<Item = GainsId> + use<> {
    definition.gains_ids().into_iter().chain(definition.chunk_ids())
}

/// All that the store has. A file of any other name is not the store's.
pub(crate) fn stored(folder: &Path) -> Result<Vec<GainsId>> {
    let id = |file: &PathBuf| file.file_stem()?.to_str()?.parse().ok().filter(|id| path(folder, *id) == *file);
    Ok(files::list(&folder.join(FOLDER))?.iter().filter_map(id).collect())
}

pub(crate) fn read(folder: &Path, id: GainsId) -> Result<Option<Gains>> {
    let Some(bytes) = files::read(&path(folder, id))? else { return Ok(None) };
    let sound = decode_gains(&bytes).ok().filter(|gains| GainsId::of(gains) == id);
    sound.map(Some).ok_or_else(|| StoreError::fails_checksum(folder, &path(folder, id)))
}

/// As [`read`], for a matrix that the campaign of that name cannot do without.
pub(crate) fn require(folder: &Path, id: GainsId, campaign: &str) -> Result<Gains> {
    let reason = || "the store has lost its gains; run its file again to restore them".into();
    read(folder, id)?.ok_or_else(|| StoreError::Campaign { name: campaign.into(), reason: reason() })
}

pub(crate) fn write(folder: &Path, id: GainsId, gains: &Gains) -> Result<()> {
    files::replace(&path(folder, id), &encode_gains(gains))
}
