//! sled's files, looked at without sled, which changes them when it opens them.
//!
//! The log is a row of segments. A position in its history is a sequence number, and each segment's header gives the one
//! at which it starts. A snapshot is named after the position up to which it holds the log's state. On opening, sled
//! replays what follows, and blanks everything after the first thing there that it cannot read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::error::At;
use crate::layout::{LOG_FILE, SEGMENT_BYTES, SMALL_BYTES};
use crate::{Result, files};

/// A checksum (u32), and the segment's start and what was stable (u64 each).
pub(crate) const SEGMENT_HEADER_BYTES: usize = 20;
/// sled stores a position with these bits flipped.
const POSITION_MASK: u64 = u64::MAX >> 1;

pub(crate) struct Segment {
    /// Where it lies in the file.
    pub offset: u64,
    pub start: u64,
    /// The position up to which the log was written when the segment began.
    pub stable: u64,
}

/// The length of the log of the database in `path`, or 0 if there is none.
pub(crate) fn bytes(path: &Path) -> u64 {
    fs::metadata(path.join(LOG_FILE)).map_or(0, |log| log.len())
}

pub(crate) fn is_large(path: &Path) -> bool {
    bytes(path) > SMALL_BYTES
}

/// The settings, the log and the snapshots, but not what a file manager has put beside them.
pub(crate) fn own_files(path: &Path) -> Result<Vec<PathBuf>> {
    let mut found = files::list(path)?;
    found.retain(|file| file.ends_with("conf") || file.ends_with(LOG_FILE) || snapshot_position(file).is_some());
    Ok(found)
}

/// Whether sled would take this for a snapshot although it is none: an unfinished one, or a copy under another name.
pub(crate) fn is_false_snapshot(file: &Path) -> bool {
    files::name(file).starts_with("snap.") && snapshot_position(file).is_none()
}

fn snapshot_position(file: &Path) -> Option<u64> {
    u64::from_str_radix(files::name(file).strip_prefix("snap.").filter(|digits| digits.len() == 16)?, 16).ok()
}

/// The CRC-32 of the lengths and contents of sled's files.
///
/// Of a large log it takes only the header of each segment, which is what sled trusts when it opens. The rest is
/// checked as it is read.
pub(crate) fn digest(path: &Path) -> Result<u32> {
    let mut hasher = crc32fast::Hasher::new();
    let mut buffer = vec![0; 1 << 16];
    for path in &own_files(path)? {
        let mut file = files::open(path)?;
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

pub(crate) fn latest_snapshot(path: &Path) -> Option<u64> {
    own_files(path).unwrap_or_default().iter().filter_map(|file| snapshot_position(file)).max()
}

/// The segments whose headers are sound, in the order of the file. sled takes the others for unused.
pub(crate) fn segments(log: &File) -> io::Result<Vec<Segment>> {
    let mut segments = Vec::new();
    for offset in (0..log.metadata()?.len()).step_by(SEGMENT_BYTES) {
        let mut header = [0; SEGMENT_HEADER_BYTES];
        log.read_at(&mut header, offset)?;
        let position = |from: usize| u64::from_le_bytes(std::array::from_fn(|at| header[from + at])) ^ POSITION_MASK;
        if header[..4] == (!crc32fast::hash(&header[4..])).to_le_bytes() {
            // Before anything is stable, sled writes −1.
            segments.push(Segment {
                offset,
                start: position(4),
                stable: position(12).cast_signed().max(0).cast_unsigned(),
            });
        }
    }
    Ok(segments)
}

/// Whether the log holds anything after its latest snapshot. If that cannot be told, it may.
pub(crate) fn needs_replay(path: &Path) -> bool {
    latest_snapshot(path).is_none_or(|snapshot| is_written_after(&path.join(LOG_FILE), snapshot).unwrap_or(true))
}

fn is_written_after(log: &Path, position: u64) -> io::Result<bool> {
    let log = File::open(log)?;
    let mut buffer = vec![0; SEGMENT_BYTES];
    for Segment { offset, start, .. } in segments(&log)? {
        if start >= position {
            return Ok(true);
        }
        // sled blanks the rest of the snapshot's own segment, except for the last byte.
        if let Some(rest) = (start + SEGMENT_BYTES as u64 - 1).checked_sub(position) {
            let read = log.read_at(&mut buffer[..rest as usize], offset + position - start)?;
            if buffer[..read].iter().any(|byte| *byte != 0) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
