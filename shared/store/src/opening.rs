//! Opens a database so that damage is noticed before sled can overwrite it.

use std::fs::{self, File};
use std::path::Path;

use crate::database::Database;
use crate::layout::DATABASE_FOLDER;
use crate::scratch::Scratch;
use crate::seal::Seal;
use crate::{Result, StoreError, files, folder, log, replay};

/// Opens or creates the database of the store in `folder`. The caller holds its lock alone.
pub(crate) fn in_place(folder: &Path) -> Result<Database> {
    let path = folder.join(DATABASE_FOLDER);
    let seal = Seal::checked(folder, &path)?;
    let is_vouched_for = || match log::is_large(&path) {
        true => seal.digest.is_some() && !log::needs_replay(&path) || replay::keeps(&path, seal.commits),
        false => seal.digest.is_some(),
    };
    if seal.commits > 0 && !is_vouched_for() {
        // sled changes a log as it opens it, so one that is small or in doubt is tried on a copy first.
        copy(folder, folder)?.ok_or_else(|| no_room(folder, folder))?.close(true);
    }
    Database::start(folder, path, seal, None)
}

/// Opens a private copy, in the temporary folder or in `beside`. `None` if neither has room for one.
pub(crate) fn copy(folder: &Path, beside: &Path) -> Result<Option<Database>> {
    let path = folder.join(DATABASE_FOLDER);
    let (seal, is_large) = (Seal::checked(folder, &path)?, log::is_large(&path));
    let temporary = std::env::temp_dir();
    // The temporary folder may be held in memory.
    for place in if is_large { [beside, &temporary] } else { [&temporary, beside] } {
        let Some(copy) = copy_files(&path, place)? else { continue };
        let database = match Database::start(folder, copy.path().into(), seal, Some(copy)) {
            Err(StoreError::Full { .. }) => continue,
            started => started?,
        };
        if seal.digest.is_none() && !is_large {
            database.scan(.., |_, _| Ok(()))?;
        }
        return Ok(Some(database));
    }
    Ok(None)
}

/// The error for when [`copy`] found no room.
pub(crate) fn no_room(folder: &Path, beside: &Path) -> StoreError {
    let megabytes = log::bytes(&folder.join(DATABASE_FOLDER)).div_ceil(1_000_000);
    let reason =
        format!("a working copy of the results needs {megabytes} MB there, or in the folder that TMPDIR names");
    StoreError::Full { path: beside.into(), reason }
}

/// `None` if `place` cannot take them.
fn copy_files(path: &Path, place: &Path) -> Result<Option<Scratch>> {
    let Ok(copy) = Scratch::new_in(place) else { return Ok(None) };
    // sled locks its log, which a file system may not allow.
    if folder::lacks_locks(place) || free_bytes(place).is_some_and(|free| free < log::bytes(path)) {
        return Ok(None);
    }
    for (part, found) in [("", log::own_files(path)?), ("blobs", files::list(&path.join("blobs"))?)] {
        for file in found {
            let (mut source, target) = (files::open(&file)?, copy.path().join(part));
            let created = fs::create_dir_all(&target).and_then(|()| File::create(target.join(files::name(&file))));
            if created.and_then(|mut target| std::io::copy(&mut source, &mut target)).is_err() {
                return Ok(None);
            }
        }
    }
    Ok(Some(copy))
}

/// Asking first spares other programs a disk that is full for a moment.
fn free_bytes(place: &Path) -> Option<u64> {
    let disk = nix::sys::statvfs::statvfs(place).ok().filter(|disk| disk.blocks() > 0)?;
    u64::try_from(u128::from(disk.blocks_available()) * u128::from(disk.fragment_size())).ok()
}
