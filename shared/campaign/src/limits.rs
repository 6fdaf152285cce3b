//! How large a campaign may be.

/// The most points in a campaign.
pub const MAX_POINTS: usize = 100_000;
/// The most drops at a point.
pub const MAX_DROPS: u64 = 1_000_000_000;
/// The most bytes in a campaign file.
pub const MAX_FILE_BYTES: usize = 1 << 20;
/// The most gains in a campaign, over all its files that hold a single network.
pub const MAX_GAINS: usize = 50_000_000;
/// The most gains in one stack of networks.
pub const MAX_STACK_GAINS: usize = 250_000_000;
/// The most gains in the chunks of all the stacks of a campaign.
pub const MAX_CHUNK_GAINS: usize = 4 * MAX_STACK_GAINS;
/// The most positions in one file.
pub const MAX_POSITIONS: usize = 1_000_000;
