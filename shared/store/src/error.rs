//! What can go wrong with a store, in words that tell the user what to do.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::layout::FORMAT;

/// Why the store could not do something.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// A reader found no store.
    #[error("there is no store in {0}")]
    Missing(PathBuf),
    /// A coordinator has it open.
    #[error("the store {folder} is in use by {holder}")]
    InUse {
        /// The store.
        folder: PathBuf,
        /// The coordinator's process and host.
        holder: String,
    },
    /// A reading command has it open, which will pass.
    #[error("another command is reading the store {0}; try again when it has finished")]
    Busy(PathBuf),
    /// A later release wrote it.
    #[error(
        "the store {folder} has format {found}, which is newer than this release's format {FORMAT}; upgrade cellfarm"
    )]
    NewerFormat {
        /// The store.
        folder: PathBuf,
        /// Its format.
        found: u64,
    },
    /// Its files are not what was written.
    #[error("the store {folder} is damaged: {what}")]
    Damaged {
        /// The store.
        folder: PathBuf,
        /// What was found.
        what: String,
    },
    /// There is no room to write.
    #[error(
        "the disk is full: cannot write to {path} ({reason}). What was stored is safe; make room, then go on with \
         `cellfarm resume` on the same store"
    )]
    Full {
        /// What was being written.
        path: PathBuf,
        /// The system's reason.
        reason: String,
    },
    /// The user lacks the permission to read a file of the store.
    #[error("you may not read {path}")]
    Forbidden {
        /// The file or folder.
        path: PathBuf,
    },
    /// The file system cannot lock files.
    #[error(
        "the file system of the store {folder} has no file locks (flock), which keep two processes from writing at \
         once. Lustre needs the mount option `flock` for them. Put the store on a local disk or in your home folder"
    )]
    NoLocks {
        /// The store.
        folder: PathBuf,
    },
    /// The store's path leads to something other than a folder.
    #[error("cannot keep a store in {folder}: {reason}")]
    NotAFolder {
        /// The store.
        folder: PathBuf,
        /// What is there, and what to do about it.
        reason: String,
    },
    /// Two stores that were to be merged mean different campaigns by one name.
    #[error(
        "{first} and {second} hold different campaigns named {name:?}, which differ in {}; nothing was merged. Run \
         one of them again under another `name`, which reuses its results, and remove the old name there",
        keys.join(", ")
    )]
    DifferentCampaigns {
        /// The name.
        name: String,
        /// One store.
        first: PathBuf,
        /// The other.
        second: PathBuf,
        /// The keys in which they differ.
        keys: Vec<String>,
    },
    /// A store that was to be merged has another result for a drop than the one that is stored.
    #[error(
        "{from} and {into} have different results for drop {drop} of {what}, so nothing was taken from {from}. \
         `cellfarm verify` on each tells which is wrong"
    )]
    DifferentResults {
        /// The store that was to be merged.
        from: PathBuf,
        /// The one that was to take its results.
        into: PathBuf,
        /// The number of the drop.
        drop: u64,
        /// The campaign, point and scheme that it belongs to.
        what: String,
    },
    /// The caller asked for a stop. What was done until then is saved.
    #[error("stopped; what was done until now is saved")]
    Stopped,
    /// The system refused.
    #[error("cannot use {path}: {reason}")]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        reason: String,
    },
    /// No campaign has that name.
    #[error("the store {folder} has no campaign named {name:?}; {advice}")]
    UnknownCampaign {
        /// The store.
        folder: PathBuf,
        /// What was asked for.
        name: String,
        /// The nearest name, or all of them.
        advice: String,
    },
    /// A campaign's file is sound, but the campaign cannot be built from it.
    #[error("cannot read the stored campaign {name:?}: {reason}")]
    Campaign {
        /// Its name.
        name: String,
        /// Why not.
        reason: String,
    },
    /// [`crate::Store::close`] was called.
    #[error("the coordinator is stopping, and has closed its store")]
    Closed,
}

impl StoreError {
    /// Whether the user gave a wrong name or folder.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Missing(_) | Self::NotAFolder { .. } | Self::UnknownCampaign { .. } | Self::DifferentCampaigns { .. }
        )
    }

    /// The error for a failed operation on `path`, which tells a full disk from other reasons.
    pub fn io(path: &Path, error: &io::Error) -> Self {
        let path = path.into();
        match error.kind() {
            kind @ (ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge) => {
                Self::Full { path, reason: kind.to_string() }
            }
            _ => Self::Io { path, reason: error.to_string() },
        }
    }

    pub(crate) fn damaged(folder: &Path, what: impl Display) -> Self {
        Self::Damaged { folder: folder.into(), what: what.to_string() }
    }

    pub(crate) fn fails_checksum(folder: &Path, path: &Path) -> Self {
        Self::damaged(folder, format!("{} fails its checksum", path.strip_prefix(folder).unwrap_or(path).display()))
    }

    pub(crate) fn sled(folder: &Path, error: sled::Error) -> Self {
        match error {
            sled::Error::Io(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::NotFound) => {
                Self::damaged(folder, "part of its database is missing")
            }
            sled::Error::Io(error) => Self::io(folder, &error),
            _ => Self::damaged(folder, "part of its database fails its checksum"),
        }
    }
}

/// Names the path in the error of a file operation.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T, StoreError>;

    /// The same for an operation that only reads.
    fn reading(self, path: &Path) -> Result<T, StoreError>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T, StoreError> {
        self.map_err(|error| StoreError::io(path, &error))
    }

    fn reading(self, path: &Path) -> Result<T, StoreError> {
        match self {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err(StoreError::Forbidden { path: path.into() })
            }
            other => other.at(path),
        }
    }
}
