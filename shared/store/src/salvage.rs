//! Sets damaged files aside, and takes from them what passes its checksums.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use cellfarm_campaign::results::Batch;

use crate::definitions::{self, CampaignState};
use crate::error::At;
use crate::folder::{self, Locks};
use crate::frame::{BATCH, Frame, MAGIC, MAX_FRAME_BYTES, Series};
use crate::layout::{DATABASE_FOLDER, FORMAT_FILE};
use crate::{Result, Store, StoreError, files, gains, index, log, opening, remove};

/// Lies in a folder of damaged files until their results have been taken, so that a salvage can be interrupted.
const PENDING_FILE: &str = "pending";
const CHUNK_BYTES: u64 = 4 << 20;

/// What a salvage did. It displays as a message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Salvage {
    /// Where the damaged files now are.
    pub set_aside: PathBuf,
    /// The results that the store still has, in drops of one scheme at one point.
    pub kept: u64,
    /// The files of campaigns and gains that could not be restored.
    pub lost: Vec<String>,
}

impl fmt::Display for Salvage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (folder, kept) = (self.set_aside.display(), self.kept);
        write!(
            formatter,
            "set the damaged files aside in {folder}, and kept {kept} results that pass their checksums"
        )?;
        if !self.lost.is_empty() {
            let lost = self.lost.join(", ");
            write!(
                formatter,
                "; {lost} could not be restored: run the campaign's file again, which reuses its results"
            )?;
        }
        Ok(())
    }
}

impl Store {
    /// Checks every file and record of the store in `folder`, and mends it. `None` if it was sound, or is not there.
    ///
    /// Finished campaigns become unfinished if the database was damaged, since they may have lost drops.
    pub fn salvage(folder: impl AsRef<Path>) -> Result<Option<Salvage>> {
        let folder = folder.as_ref();
        if !folder.join(FORMAT_FILE).exists() && !folder.join(DATABASE_FOLDER).exists() {
            return Ok(None);
        }
        let locks = Locks::for_coordinator(folder)?;
        remove::finish(folder)?;
        let numbered = (1..).map(|number| folder.join(format!("damaged-{number}")));
        let aside = numbered.into_iter().find(|path| !path.exists() || path.join(PENDING_FILE).exists());
        let aside = aside.unwrap_or_default();
        let lost = mend_files(folder, &aside)?;
        if is_damaged(check_database(folder))? {
            if aside.join(DATABASE_FOLDER).exists() {
                // The database that an interrupted salvage began holds nothing that the one set aside does not.
                set_aside(&folder.join(DATABASE_FOLDER), &aside.join("again"))?;
            } else {
                set_aside(&folder.join(DATABASE_FOLDER), &aside)?;
            }
        }
        if !aside.exists() {
            return Ok(None);
        }
        let store = Self::open_locked(folder, locks)?;
        let damaged = aside.join(DATABASE_FOLDER);
        if damaged.exists() {
            for stored in store.campaigns()?.iter().filter(|stored| stored.state != CampaignState::Cancelled) {
                store.set_state(stored.definition.name(), CampaignState::Unfinished)?;
            }
            for file in files::list(&damaged)?.into_iter().chain(files::list(&damaged.join("blobs"))?) {
                store.take_frames(&file)?;
            }
        }
        store.flush()?;
        let kept = store.0.shared.with_database(index::count_all)?;
        store.close()?;
        fs::remove_file(aside.join(PENDING_FILE)).at(&aside)?;
        Ok(Some(Salvage { set_aside: aside, kept, lost }))
    }

    /// Inserts every sound batch in a file of sled's, wherever in it the batch lies.
    fn take_frames(&self, path: &Path) -> Result<()> {
        let mut file = File::open(path).at(path)?;
        let mut bytes = Vec::new();
        loop {
            let ended = (&mut file).take(CHUNK_BYTES).read_to_end(&mut bytes).at(path)? == 0;
            let limit = if ended { bytes.len() } else { bytes.len().saturating_sub(MAX_FRAME_BYTES) };
            let mut at = 0;
            while at < limit {
                let found = if bytes[at] == MAGIC[0] { Frame::decode(&bytes[at..]) } else { None };
                at += found.as_ref().map_or(1, |(_, length)| *length);
                if let Some((frame, _)) = found
                    && let (Some((BATCH, series, _)), Ok(batch)) =
                        (Series::parse(frame.key), Batch::decode(frame.payload))
                {
                    self.insert(series.key, series.fingerprint, batch)?;
                }
            }
            bytes.drain(..at);
            self.flush()?;
            if ended {
                return Ok(());
            }
        }
    }
}

fn is_damaged<T>(read: Result<T>) -> Result<bool> {
    match read {
        Err(StoreError::Damaged { .. }) => Ok(true),
        other => other.map(|_| false),
    }
}

fn set_aside(path: &Path, aside: &Path) -> Result<()> {
    files::replace(&aside.join(PENDING_FILE), b"")?;
    fs::rename(path, aside.join(path.file_name().unwrap_or_default())).at(path)
}

/// Returns the names of the files that could not be restored.
fn mend_files(folder: &Path, aside: &Path) -> Result<Vec<String>> {
    let mut lost = Vec::new();
    let name = |path: &Path| path.strip_prefix(folder).unwrap_or(path).display().to_string();
    if is_damaged(folder::format(folder))? {
        set_aside(&folder.join(FORMAT_FILE), aside)?;
    }
    for campaign in definitions::names(folder)? {
        let paths = definitions::paths(folder, &campaign);
        let mut sound = None;
        for path in paths.iter().rev() {
            match definitions::read_file(folder, path) {
                Err(StoreError::Damaged { .. }) => set_aside(path, aside)?,
                read => sound = read?.or(sound),
            }
        }
        match sound {
            Some(stored) if !paths.iter().all(|path| path.exists()) => definitions::write(folder, &stored)?,
            Some(_) => {}
            None => lost.push(name(&paths[0])),
        }
    }
    for id in gains::stored(folder)? {
        if is_damaged(gains::read(folder, id))? {
            set_aside(&gains::path(folder, id), aside)?;
            lost.push(name(&gains::path(folder, id)));
        }
    }
    Ok(lost)
}

/// Reads every value, and checks that the batches add up to what the index promises.
fn check_database(folder: &Path) -> Result<()> {
    let copy = if log::is_large(&folder.join(DATABASE_FOLDER)) { None } else { opening::copy(folder, folder)? };
    let database = copy.map_or_else(|| opening::in_place(folder), Ok)?;
    let mut in_batches = 0;
    let read = database.scan(.., |key, payload| {
        if key.first() == Some(&BATCH) {
            let drops = Batch::decode(payload).map_err(|error| database.damaged(error))?.drops();
            in_batches += drops.end - drops.start;
        }
        Ok(())
    });
    let checked = read.and_then(|()| index::count_all(&database)).and_then(|indexed| {
        if indexed == in_batches { Ok(()) } else { Err(database.damaged("its index disagrees with its results")) }
    });
    database.close(checked.is_ok());
    checked
}
