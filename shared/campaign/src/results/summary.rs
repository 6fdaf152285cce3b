//! The aggregates of one scheme at one point.

use cellfarm_radio::Scheme;

use super::Estimate;

/// One scheme at one point of a campaign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The index of the point.
    pub point: usize,
    /// The scheme.
    pub scheme: Scheme,
    /// How far it is.
    pub status: RowStatus,
    /// The row covers the stored drops below this number. It is `drops`, or the point's stage under `precision`.
    pub wanted_drops: u64,
    /// The aggregates.
    pub summary: Summary,
}

impl Row {
    /// Puts the parts together.
    pub fn new(point: usize, scheme: Scheme, status: RowStatus, wanted_drops: u64, summary: Summary) -> Self {
        Self { point, scheme, status, wanted_drops, summary }
    }
}

/// How far a row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowStatus {
    /// All its drops are stored.
    Done,
    /// Some are missing.
    Partial,
    /// The backhaul cannot carry the point, so it has no drops.
    OverCapacity,
}

impl RowStatus {
    /// `done`, `partial` or `over-capacity`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Partial => "partial",
            Self::OverCapacity => "over-capacity",
        }
    }
}

/// Aggregates over drops. Means are over the feasible ones, and a figure without enough drops is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Drops that are stored, whatever became of them.
    pub drops: u64,
    /// Those that were solved.
    pub feasible: u64,
    /// Those that have no answer.
    pub failed: u64,
    /// Mean energy efficiency.
    pub ee_mbit_per_j: Option<Estimate>,
    /// Mean sum of the users' spectral efficiencies.
    pub sum_se_bps_hz: Option<Estimate>,
    /// The spectral efficiency that 95% of the users reach.
    pub se_p05_bps_hz: Option<f64>,
    /// Mean consumption of the whole network.
    pub power_w: Option<Estimate>,
    /// The share of users under their floor. An infeasible drop counts all of its users, and a failed one is left out.
    pub outage: Option<f64>,
    /// The ratio of mean EE to that of `equal-power`, over the drops that both solved.
    pub gain: Option<Estimate>,
    /// Mean sum SE in the symbol-level simulation.
    pub link_sum_se_bps_hz: Option<Estimate>,
    /// Mean resolution of the quantizer. `None` if unquantized.
    pub used_bits: Option<f64>,
}

impl Summary {
    /// Whether the 95% interval on EE is within this fraction of the mean.
    pub fn reaches(&self, precision: f64) -> bool {
        self.ee_mbit_per_j.is_some_and(|ee| ee.ci95.is_some_and(|ci95| ci95 <= precision * ee.value))
    }
}
