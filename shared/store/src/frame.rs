//! The keys in sled, and the frame around each value.
//!
//! A frame repeats its key under a checksum, so that salvage can find it in the raw log without sled's help.

use cellfarm_campaign::SeriesKey;

/// The first drop of a batch leads to the batch.
pub(crate) const BATCH: u8 = b'b';
/// The first drop of a run of stored drops leads to the end of that run.
pub(crate) const RUN: u8 = b'r';
/// A cached sum. A release that adds up differently takes another letter: the first one's was `t`.
pub(crate) const TOTALS: u8 = b'u';
/// The cached sums of a few points of one campaign.
pub(crate) const SHEET: u8 = b's';
/// Leads to the count of commits.
pub(crate) const COMMITS_KEY: &[u8] = b"c";

/// What comes before the drop in a key.
pub(crate) const SERIES_PREFIX_BYTES: usize = 25;

/// sled moves a node of 17 values to a file that it never syncs once it passes 128 KiB.
pub(crate) const MAX_PAYLOAD_BYTES: usize = 7000;
pub(crate) const MAX_FRAME_BYTES: usize = MAX_PAYLOAD_BYTES + 512;
pub(crate) const MAGIC: [u8; 4] = *b"\xCFcf1";

/// The results of one series under one numerical fingerprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Series {
    pub key: SeriesKey,
    pub fingerprint: u64,
}

impl Series {
    /// The kind, the series, the fingerprint and a drop, big-endian so that sled sorts by drop.
    pub fn key(self, kind: u8, drop: u64) -> Vec<u8> {
        [&[kind][..], &self.key.0, &self.fingerprint.to_be_bytes(), &drop.to_be_bytes()].concat()
    }

    /// The inverse of [`Self::key`].
    pub fn parse(key: &[u8]) -> Option<(u8, Self, u64)> {
        let (kind, rest) = key.split_first()?;
        let (series, rest) = rest.split_first_chunk()?;
        let ([fingerprint, drop], []) = rest.as_chunks() else { return None };
        let series = Self { key: SeriesKey(*series), fingerprint: u64::from_be_bytes(*fingerprint) };
        Some((*kind, series, u64::from_be_bytes(*drop)))
    }
}

pub(crate) struct Frame<'a> {
    pub key: &'a [u8],
    pub payload: &'a [u8],
}

impl<'a> Frame<'a> {
    /// The magic, the lengths of the key (u8) and the payload (u16), both of them, and the CRC-32 of all that.
    pub fn encode(key: &[u8], payload_parts: &[&[u8]], bytes: &'a mut Vec<u8>) -> &'a [u8] {
        let payload_bytes: usize = payload_parts.iter().map(|part| part.len()).sum();
        debug_assert!(payload_bytes <= MAX_PAYLOAD_BYTES);
        bytes.clear();
        bytes.reserve(11 + key.len() + payload_bytes);
        bytes.extend(MAGIC);
        bytes.push(key.len() as u8);
        bytes.extend((payload_bytes as u16).to_le_bytes());
        bytes.extend_from_slice(key);
        payload_parts.iter().for_each(|part| bytes.extend_from_slice(part));
        bytes.extend(crc32fast::hash(bytes).to_le_bytes());
        bytes
    }

    /// The frame that `bytes` start with, if it is whole and sound, and its length.
    pub fn decode(bytes: &'a [u8]) -> Option<(Self, usize)> {
        let (&[key_length, low, high], rest) = bytes.strip_prefix(&MAGIC)?.split_first_chunk()?;
        let (key, rest) = rest.split_at_checked(key_length.into())?;
        let (payload, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        let length = bytes.len() - rest.len();
        let sound = crc32fast::hash(&bytes[..length]) == u32::from_le_bytes(*rest.first_chunk()?);
        sound.then_some((Self { key, payload }, length + 4))
    }
}
