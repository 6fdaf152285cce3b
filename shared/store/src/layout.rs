//! The names and numbers that make up a store on the disk.

/// The latest format. This release reads it and all earlier ones, and writes the earliest that can hold a store.
pub const FORMAT: u64 = 2;

pub(crate) const FORMAT_FILE: &str = "FORMAT";
pub(crate) const CACHE_FOLDER: &str = "cache";
pub(crate) const DATABASE_FOLDER: &str = "results.sled";
/// sled's log, in the database's folder.
pub(crate) const LOG_FILE: &str = "db";

/// sled's default, which is part of its format.
pub(crate) const SEGMENT_BYTES: usize = 512 << 10;
/// A log up to this size is cheap enough to checksum whole, and to copy.
pub(crate) const SMALL_BYTES: u64 = 64 << 20;
