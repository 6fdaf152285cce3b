//! A record of what sled's files must hold, kept where sled cannot change it.
//!
//! sled takes a damaged log for a write that a crash cut short: it forgets the rest and overwrites it. The seal tells
//! the two apart. It counts the commits that reached the disk, and after a clean close it has a digest of the files.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::layout::LOG_FILE;
use crate::{Result, StoreError, files, log};

pub(crate) const SEAL_FILE: &str = "seal";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Seal {
    /// The database holds at least this many commits.
    pub commits: u64,
    /// `None` while the database is open, and so after a crash.
    pub digest: Option<u32>,
}

impl Seal {
    /// The seal of the database in `path`, which is part of the store in `folder`. Its digest, if any, is right.
    pub fn checked(folder: &Path, path: &Path) -> Result<Self> {
        let seal = Self::read(folder, path)?;
        match seal.digest {
            Some(digest) if digest != log::digest(path)? => {
                Err(StoreError::damaged(folder, "its database was cut short or changed after it was closed"))
            }
            _ => Ok(seal),
        }
    }

    fn read(folder: &Path, path: &Path) -> Result<Self> {
        match files::read(&path.join(SEAL_FILE))? {
            Some(bytes) => Self::parse(&bytes).ok_or_else(|| StoreError::damaged(folder, "its seal is unreadable")),
            None if path.join(LOG_FILE).exists() => Err(StoreError::damaged(folder, "its seal is missing")),
            None => Ok(Self::default()),
        }
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let words: Vec<_> = str::from_utf8(files::checked(bytes)?).ok()?.split_whitespace().collect();
        let ["commits", commits, "digest", digest] = words[..] else { return None };
        Some(Self { commits: commits.parse().ok()?, digest: u32::from_str_radix(digest, 16).ok() })
    }

    /// Always of one length, so that it can be rewritten in place: by one write, and on a full disk.
    pub fn to_bytes(self) -> Vec<u8> {
        let digest = self.digest.map_or("open".into(), |digest| format!("{digest:08x}"));
        files::with_checksum(&format!("commits {:020} digest {digest:8}", self.commits))
    }

    pub fn write(self, file: &File) -> io::Result<()> {
        file.write_all_at(&self.to_bytes(), 0)
    }
}
