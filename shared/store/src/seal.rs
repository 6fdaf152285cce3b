//! A record of what sled's files must hold, kept where sled cannot change it.
//!
//! sled takes a damaged log for a write that a crash cut short: it forgets the rest and overwrites it. The seal tells
//! the two apart. It counts the commits that reached the disk, and after a clean close it has a digest of the files.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::error::At;
use crate::layout::{LOG_FILE, SEGMENT_BYTES, SMALL_BYTES};
use crate::{Result, StoreError, files};

pub(crate) const SEAL_FILE: &str = "seal";
const SEGMENT_HEADER_BYTES: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Seal {
    /// The database holds at least this many commits.
    pub commits: u64,
    /// `None` while the database is open, and so after a crash.
    pub digest: Option<u32>,
}

impl Seal {
    /// The seal of the database in `path`, which is part of the store in `folder`.
    pub fn read(folder: &Path, path: &Path) -> Result<Self> {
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

/// The CRC-32 of the lengths and contents of sled's files.
///
/// Of a large log it takes only the header of each segment, which is what sled trusts when it opens. The rest is
/// checked as it is read.
pub(crate) fn digest(path: &Path) -> Result<u32> {
    let mut hasher = crc32fast::Hasher::new();
    let mut buffer = vec![0; 1 << 16];
    let is_sleds = |name: &str| name == "conf" || name == LOG_FILE || name.starts_with("snap.");
    for path in
        files::list(path)?.iter().filter(|path| path.file_name().and_then(|name| name.to_str()).is_some_and(is_sleds))
    {
        let mut file = File::open(path).at(path)?;
        let length = file.metadata().at(path)?.len();
        hasher.update(&length.to_le_bytes());
        if length > SMALL_BYTES && path.ends_with(LOG_FILE) {
            for offset in (0..length).step_by(SEGMENT_BYTES) {
                let read = file.read_at(&mut buffer[..SEGMENT_HEADER_BYTES], offset).at(path)?;
                hasher.update(&buffer[..read]);
            }
        } else {
            while let read @ 1.. = file.read(&mut buffer).at(path)? {
                hasher.update(&buffer[..read]);
            }
        }
    }
    Ok(hasher.finalize())
}
