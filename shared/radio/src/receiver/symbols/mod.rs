//! The link-level check: spectral efficiency measured on symbols that pass through the real quantizers.

pub mod general;
mod meter;
pub mod uplink;

/// The fewest symbols from which the link-level simulation estimates an SE.
pub const MIN_LINK_SAMPLES: u64 = 10;
