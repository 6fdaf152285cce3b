//! Tells how far sled will replay a log, by reading it as sled does but without changing it.
//!
//! A segment is a row of messages. sled keeps those before the first unreadable one in the segments that were not yet
//! stable, less a transaction that ends beyond it, and blanks the rest.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use cellfarm_campaign::compute::{available_threads, in_parallel};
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
/// More threads would not make the disk any faster.
const MOST_THREADS: usize = 8;

/// Whether sled is sure to keep so many commits of the database in `path`. Whatever is unusual counts as a no.
pub(crate) fn keeps(path: &Path, commits: u64) -> bool {
    let Some(replayed) = read(path, commits) else { return false };
    let Some(counted) = replayed.iter().position(|segment| segment.has_commits) else { return false };
    replayed[..=counted].iter().map(|segment| segment.needed).max() < replayed.iter().map(|segment| segment.end).max()
}

/// What the sound messages at the start of one segment hold.
#[derive(Default)]
struct Contents {
    /// Whether they fill it.
    is_whole: bool,
    has_commits: bool,
    /// The last byte of its transactions, up to the one with that count.
    needed: u64,
    /// The position after the last of them.
    end: u64,
}

/// The segments that sled will replay, in order.
fn read(path: &Path, commits: u64) -> Option<Vec<Contents>> {
    let file = File::open(path.join(LOG_FILE)).ok()?;
    let (mut segments, length) = (log::segments(&file).ok()?, file.metadata().ok()?.len());
    let count = Frame::encode(COMMITS_KEY, &[&[0; 8]], &mut Vec::new()).to_vec();
    let reader = Reader { file, length, commits, counts: Finder::new(&count[..count.len() - 8 - 4]) };
    // sled would pass over a segment whose header is damaged, and write on it later.
    let mut buffer = Vec::new();
    for offset in (0..length).step_by(SEGMENT_BYTES) {
        if segments.binary_search_by_key(&offset, |segment| segment.offset).is_err() {
            reader.load(offset, &mut buffer).filter(|bytes| bytes.iter().all(|byte| *byte == 0))?;
        }
    }
    segments.sort_unstable_by_key(|segment| segment.start);
    let stable = segments.iter().map(|segment| segment.stable).chain(log::latest_snapshot(path)).max()?;
    let unstable_start = stable - stable % SEGMENT_BYTES as u64;
    let (earlier, unstable) = segments.split_at(segments.partition_point(|segment| segment.start < unstable_start));
    if unstable.first()?.start != unstable_start || segments.windows(2).any(|pair| pair[0].start == pair[1].start) {
        return None;
    }

    let threads = available_threads().min(MOST_THREADS);
    let mut replayed = in_parallel(earlier.len(), threads, |buffer, at| reader.read(&earlier[at], buffer));
    if replayed.iter().any(|segment| !segment.is_whole) {
        return None;
    }
    for (segment, start) in unstable.iter().zip((unstable_start..).step_by(SEGMENT_BYTES)) {
        if segment.start != start || replayed.last().is_some_and(|last| !last.is_whole) {
            break;
        }
        replayed.push(reader.read(segment, &mut buffer));
    }
    Some(replayed)
}

struct Reader<'a> {
    file: File,
    length: u64,
    commits: u64,
    /// Finds the frames that hold a count of commits.
    counts: Finder<'a>,
}

impl Reader<'_> {
    fn load<'a>(&self, offset: u64, buffer: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        buffer.resize((self.length - offset).min(SEGMENT_BYTES as u64) as usize, 0);
        self.file.read_exact_at(buffer, offset).ok().map(|()| &buffer[..])
    }

    fn read(&self, segment: &Segment, buffer: &mut Vec<u8>) -> Contents {
        let mut contents = Contents::default();
        let read = self.load(segment.offset, buffer).and_then(|bytes| self.scan(segment.start, bytes, &mut contents));
        Contents { is_whole: read.is_some(), ..contents }
    }

    /// `None` if it stops before the segment's end.
    fn scan(&self, start: u64, bytes: &[u8], found: &mut Contents) -> Option<()> {
        let mut rest = bytes.get(SEGMENT_HEADER_BYTES..)?;
        while bytes.len() - rest.len() <= SEGMENT_BYTES - MOST_HEADER_BYTES {
            match take_message(&mut rest, start / SEGMENT_BYTES as u64)? {
                (PADDING, _) => break,
                (kind, _) if BOOKKEEPING.contains(&kind) => {}
                (TRANSACTION, _) if found.has_commits => {}
                (TRANSACTION, last) => found.needed = found.needed.max(u64::from_le_bytes(last.try_into().ok()?)),
                (kind, page) if PAGES.contains(&kind) => {
                    found.has_commits = found.has_commits || self.is_counted_in(page)
                }
                _ => return None,
            }
            found.end = start + (bytes.len() - rest.len()) as u64;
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
