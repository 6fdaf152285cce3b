//! Tells how far sled will replay a log, by reading it as sled does but without changing it.
//!
//! A segment is a row of messages. sled keeps those before the first unreadable one in the segments that were not yet
//! stable, less a transaction that ends beyond it, and blanks the rest.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use memchr::memmem::Finder;

use crate::frame::{COMMITS_KEY, Frame};
use crate::layout::{LOG_FILE, SEGMENT_BYTES};
use crate::log::{self, SEGMENT_HEADER_BYTES, Segment};

/// No message starts closer than this to the end of its segment.
const MOST_HEADER_BYTES: usize = 32;
/// The kind of message that fills the rest of a segment.
const PADDING: u8 = 2;
/// The kind that begins a transaction, and gives the position of its last byte.
const TRANSACTION: u8 = 3;
/// The kinds that change a page, or hold it whole.
const PAGES: [u8; 2] = [8, 10];
/// The other kinds that need no file beside the log.
const BOOKKEEPING: [u8; 4] = [1, 4, 5, 6];

/// Whether sled is sure to keep so many commits of the database in `path`. Whatever is unusual counts as a no.
pub(crate) fn keeps(path: &Path, commits: u64) -> bool {
    read(path, commits).is_some_and(|replay| replay.has_commits && replay.needed < replay.end)
}

struct Replay {
    commits: u64,
    /// Finds the frames that hold a count of commits.
    counts: Finder<'static>,
    has_commits: bool,
    /// The last byte of the transactions up to the one with that count.
    needed: u64,
    /// The position after the last message that was read.
    end: u64,
}

fn read(path: &Path, commits: u64) -> Option<Replay> {
    let file = File::open(path.join(LOG_FILE)).ok()?;
    let mut segments = log::segments(&file).ok()?;
    let length = file.metadata().ok()?.len();
    let mut buffer = Vec::new();
    let load = |buffer: &mut Vec<u8>, offset: u64| {
        buffer.resize((length - offset).min(SEGMENT_BYTES as u64) as usize, 0);
        file.read_exact_at(buffer, offset).ok()
    };
    // sled would pass over a segment whose header is damaged, and write on it later.
    for offset in (0..length).step_by(SEGMENT_BYTES) {
        if segments.binary_search_by_key(&offset, |segment| segment.offset).is_err() {
            load(&mut buffer, offset).filter(|()| buffer.iter().all(|byte| *byte == 0))?;
        }
    }
    segments.sort_unstable_by_key(|segment| segment.start);
    let stable = segments.iter().map(|segment| segment.stable).chain(log::latest_snapshot(path)).max()?;
    let unstable_start = stable - stable % SEGMENT_BYTES as u64;
    let (earlier, unstable) = segments.split_at(segments.partition_point(|segment| segment.start < unstable_start));
    if unstable.first()?.start != unstable_start || segments.windows(2).any(|pair| pair[0].start == pair[1].start) {
        return None;
    }

    let count = Frame { key: COMMITS_KEY, payload: &[0; 8] }.encode();
    let counts = Finder::new(&count[..count.len() - 8 - 4]).into_owned();
    let mut replay = Replay { commits, counts, has_commits: false, needed: 0, end: 0 };
    let mut read_whole = |segment: &Segment| {
        load(&mut buffer, segment.offset)?;
        replay.read_segment(segment.start, &buffer)
    };
    earlier.iter().try_for_each(&mut read_whole)?;
    for (segment, start) in unstable.iter().zip((unstable_start..).step_by(SEGMENT_BYTES)) {
        if segment.start != start || read_whole(segment).is_none() {
            break;
        }
    }
    Some(replay)
}

impl Replay {
    /// `None` if it stops before the segment's end.
    fn read_segment(&mut self, start: u64, bytes: &[u8]) -> Option<()> {
        let mut rest = bytes.get(SEGMENT_HEADER_BYTES..)?;
        while bytes.len() - rest.len() <= SEGMENT_BYTES - MOST_HEADER_BYTES {
            match take_message(&mut rest, start / SEGMENT_BYTES as u64)? {
                (PADDING, _) => break,
                (kind, _) if BOOKKEEPING.contains(&kind) => {}
                (TRANSACTION, _) if self.has_commits => {}
                (TRANSACTION, last) => self.needed = self.needed.max(u64::from_le_bytes(last.try_into().ok()?)),
                (kind, page) if PAGES.contains(&kind) => {
                    self.has_commits = self.has_commits || self.is_counted_in(page)
                }
                _ => return None,
            }
            self.end = start + (bytes.len() - rest.len()) as u64;
        }
        Some(())
    }

    fn is_counted_in(&self, page: &[u8]) -> bool {
        let count_at = |at| Frame::decode(&page[at..])?.0.payload.try_into().ok().map(u64::from_le_bytes);
        self.counts.find_iter(page).filter_map(count_at).any(|count| count >= self.commits)
    }
}

/// The kind and the body of a sound message. Its header is a checksum, the kind, and the length, segment and page.
fn take_message<'a>(bytes: &mut &'a [u8], segment_number: u64) -> Option<(u8, &'a [u8])> {
    let (checksum, header) = bytes.split_first_chunk()?;
    let (kind, mut rest) = header.split_first()?;
    let (length, segment, _page) = (take_number(&mut rest)?, take_number(&mut rest)?, take_number(&mut rest)?);
    let header = &header[..header.len() - rest.len()];
    let body = rest.split_off(..usize::try_from(length).ok()?)?;
    let mut hasher = crc32fast::Hasher::new();
    [body, header].into_iter().for_each(|part| hasher.update(part));
    *bytes = rest;
    (segment == segment_number && *checksum == (!hasher.finalize()).to_le_bytes()).then_some((*kind, body))
}

/// The first byte is a small number itself, or says how many bytes follow.
fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let first = u64::from(*bytes.split_off_first()?);
    let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    Some(match first {
        ..=240 => first,
        241..=248 => 240 + bytes.split_off(..1)?.iter().fold(first - 241, append),
        249 => 2288 + bytes.split_off(..2)?.iter().fold(0, append),
        _ => bytes.split_off(..first as usize - 247)?.iter().rev().fold(0, append),
    })
}
