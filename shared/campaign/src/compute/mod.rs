//! Turns drops into records. Workers, exports, `verify` and Python all go through here, so they cannot disagree.
//!
//! ```
//! use cellfarm_campaign::Campaign;
//! use cellfarm_campaign::compute::{Computer, Recipe};
//!
//! let campaign = Campaign::parse("[scenario]\naps = 8\nusers = 2", "small.toml".as_ref())?;
//! let recipe = Recipe::of(&campaign, &campaign.point(0), 0..5)?;
//! let batches = Computer::new().records(&recipe, campaign.schemes(), 0..5, || true);
//! assert!(batches.iter().all(|batch| batch.drops() == (0..5)));
//! # Ok::<(), cellfarm_campaign::CampaignError>(())
//! ```

mod computer;
mod shard;
mod threads;

pub use computer::{Computer, Recipe, Solved, memory_bytes};
pub use shard::{Shard, ShardError};
pub use threads::{available_threads, in_parallel};
