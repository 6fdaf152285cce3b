//! The aggregates of one scheme at one point.

use cellfarm_radio::{Scenario, Scheme};

use super::figure::Figure;
use super::moments::Estimate;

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
    /// The means that have no field of their own.
    pub(super) further: Vec<(Figure, Estimate)>,
}

impl Summary {
    /// The mean of a figure, if the series has it. The least SE has none.
    pub fn mean(&self, figure: Figure) -> Option<Estimate> {
        match figure {
            Figure::Ee => self.ee_mbit_per_j,
            Figure::SumSe => self.sum_se_bps_hz,
            Figure::Power => self.power_w,
            Figure::UsedBits => self.used_bits.map(|value| Estimate { value, ci95: None }),
            Figure::LinkSumSe => self.link_sum_se_bps_hz,
            _ => self.further.iter().find(|(own, _)| *own == figure).map(|(_, mean)| *mean),
        }
    }

    /// As [`Self::mean`], but a figure that is not stored because the scenario settles it comes from `scenario`.
    pub fn mean_in(&self, figure: Figure, scenario: &Scenario) -> Option<f64> {
        if let Some(mean) = self.mean(figure) {
            return Some(mean.value);
        }
        let uniform = figure.entry().uniform.filter(|_| self.feasible > 0)?;
        let Some(bits) = self.used_bits else { return Some(uniform(scenario, None)) };
        let [below, above] = [bits.floor(), bits.ceil()].map(|bits| uniform(scenario, Some(bits as u8)));
        Some(below + bits.fract() * (above - below))
    }

    /// The means that have no field of their own, by name. This is how they travel to a client.
    pub fn named_means(&self) -> impl Iterator<Item = (&'static str, Estimate)> + '_ {
        self.further.iter().map(|(figure, mean)| (figure.name(), *mean))
    }

    /// Takes one of [`Self::named_means`]. A name from a later release is ignored.
    pub fn set_named_mean(&mut self, name: &str, mean: Estimate) {
        if let Some(figure) = Figure::further().find(|figure| figure.name() == name) {
            self.set_mean(figure, mean);
        }
    }

    /// Sets the mean of a figure that only some series have.
    pub(super) fn set_mean(&mut self, figure: Figure, mean: Estimate) {
        if figure == Figure::LinkSumSe {
            self.link_sum_se_bps_hz = Some(mean);
        } else {
            self.further.retain(|(own, _)| *own != figure);
            self.further.push((figure, mean));
        }
    }

    /// Whether the 95% interval on EE is within this fraction of the mean.
    pub fn reaches(&self, precision: f64) -> bool {
        self.ee_mbit_per_j.is_some_and(|ee| ee.ci95.is_some_and(|ci95| ci95 <= precision * ee.value))
    }
}
