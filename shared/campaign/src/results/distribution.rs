//! The distribution of the users' spectral efficiency over many drops.

use serde::{Deserialize, Serialize};

use super::levels;

const LEVELS: usize = 1 << 16;

/// The levels seen so far: listed while they are few, and counted from then on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Histogram {
    Listed(Vec<u16>),
    Counted(Vec<u64>),
}

impl Default for Histogram {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

impl Histogram {
    pub fn add(&mut self, levels: &[u16]) {
        match self {
            Self::Listed(listed) if listed.len() + levels.len() <= LEVELS / 16 => listed.extend_from_slice(levels),
            Self::Listed(listed) => {
                let all = [listed, levels].concat();
                *self = Self::Counted(vec![0; LEVELS]);
                self.add(&all);
            }
            Self::Counted(counts) => {
                counts.resize(LEVELS, 0);
                let counts = &mut counts[..LEVELS];
                levels.iter().for_each(|level| counts[usize::from(*level)] += 1);
            }
        }
    }

    pub fn distribution(&self) -> SeDistribution {
        match self {
            Self::Listed(listed) => {
                let mut sorted = listed.clone();
                sorted.sort_unstable();
                sorted.chunk_by(|a, b| a == b).map(|run| (levels::se_bps_hz(run[0]), run.len() as u64)).collect()
            }
            Self::Counted(counts) => {
                let seen = (0..=u16::MAX).zip(counts).filter(|(_, count)| **count > 0);
                seen.map(|(level, count)| (levels::se_bps_hz(level), *count)).collect()
            }
        }
    }
}

/// How often each spectral efficiency occurs among the users of the solved drops.
///
/// Each is rounded by at most 2⁻¹⁴ (SE + 1/8) bit/s/Hz. Collect one from rising pairs of SE and count.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SeDistribution {
    /// Each SE, and how many users have that much or less.
    cumulative: Vec<(f64, u64)>,
}

impl FromIterator<(f64, u64)> for SeDistribution {
    fn from_iter<I: IntoIterator<Item = (f64, u64)>>(counts: I) -> Self {
        let mut total = 0_u64;
        let cumulate = |(se, count)| {
            total = total.saturating_add(count);
            (se, total)
        };
        Self { cumulative: counts.into_iter().map(cumulate).collect() }
    }
}

impl SeDistribution {
    /// How many users it covers, over all drops.
    pub fn users(&self) -> u64 {
        self.cumulative.last().map_or(0, |(_, total)| *total)
    }

    /// Each SE that occurs, rising, with its count.
    pub fn counts(&self) -> impl Iterator<Item = (f64, u64)> + '_ {
        self.cumulative.iter().scan(0, |below, (se, total)| Some((*se, total - std::mem::replace(below, *total))))
    }

    /// The SE below which `share` (0 to 1) of the users lie, interpolated between ranks as NumPy does by default.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let last = self.users().checked_sub(1)?;
        let rank = share.clamp(0.0, 1.0) * last as f64;
        let at = |rank: u64| self.cumulative[self.cumulative.partition_point(|(_, total)| *total <= rank.min(last))].0;
        let (below, above) = (at(rank as u64), at((rank as u64).saturating_add(1)));
        Some(below + rank.fract() * (above - below))
    }
}
