//! A share of a campaign, for jobs that cannot talk to each other.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Campaign;

const MAX_SHARDS: u32 = 100_000;

/// Share I of N of a campaign, written `I/N` and counted from 1. The N shares hold each drop of each point once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Shard {
    count: u32,
    index: u32,
}

/// Why numbers name no shard.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[error("a shard is I/N, such as 2/8, where I runs from 1 to N, and N is at most {MAX_SHARDS}")]
pub struct ShardError;

impl Shard {
    /// The one share that is the whole campaign.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Share `index` of `count`.
    pub fn new(index: u32, count: u32) -> Result<Self, ShardError> {
        ((1..=count).contains(&index) && count <= MAX_SHARDS).then_some(Self { index, count }).ok_or(ShardError)
    }

    /// Which share it is, from 1.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many shares there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Its drops at a point.
    ///
    /// Each share has a slice of every point, so that all take equally long. The slices rotate from point to point,
    /// which keeps that so with fewer drops than shares. `precision` decides on consecutive drops, so there the first
    /// slice is the whole point.
    pub fn drops(self, campaign: &Campaign, point: usize) -> Range<u64> {
        let count = u64::from(self.count);
        let slice = (u64::from(self.index - 1) + count - point as u64 % count) % count;
        let start_of = |slice: u64| match campaign.precision() {
            Some(_) => slice.min(1) * campaign.drops(),
            None => (slice * campaign.drops()).div_ceil(count),
        };
        start_of(slice)..start_of(slice + 1)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = ShardError;

    fn from_str(text: &str) -> Result<Self, ShardError> {
        let number = |text: &str| text.trim().parse().map_err(|_| ShardError);
        let (index, count) = text.split_once('/').ok_or(ShardError)?;
        Self::new(number(index)?, number(count)?)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl TryFrom<String> for Shard {
    type Error = ShardError;

    fn try_from(text: String) -> Result<Self, ShardError> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_are_even_and_hold_each_drop_once() {
        for (keys, drops) in [("drops = 1", 1), ("drops = 100", 100), ("drops = 100\nprecision = 0.01", 100)] {
            let text = format!("{keys}\n[sweep]\nbits = {{ from = 1, to = 14 }}");
            let campaign = Campaign::parse(&text, "shards.toml".as_ref()).unwrap();
            let shards = || (1..=7).map(|index| Shard::new(index, 7).unwrap());
            for point in 0..14 {
                let mut held: Vec<_> = shards().flat_map(|shard| shard.drops(&campaign, point)).collect();
                held.sort_unstable();
                assert!(held.into_iter().eq(0..drops), "{keys}");
                let holders = shards().filter(|shard| !shard.drops(&campaign, point).is_empty()).count();
                assert!(campaign.precision().is_none() || holders == 1);
                assert_eq!(Shard::WHOLE.drops(&campaign, point), 0..drops);
            }
            for shard in shards() {
                assert_eq!((0..14).flat_map(|point| shard.drops(&campaign, point)).count() as u64, 2 * drops);
            }
        }
    }

    #[test]
    fn only_a_share_from_one_to_the_count_is_read() {
        assert_eq!("2/8".parse::<Shard>().unwrap().to_string(), "2/8");
        for text in ["0/8", "9/8", "1/0", "2", "/8", "-1/8", "1/8/2", "1.5/8", "1/100001"] {
            assert_eq!(text.parse::<Shard>(), Err(ShardError), "{text}");
        }
    }
}
