//! How many drops a point needs, and what those that are stored add up to.

use cellfarm_campaign::results::Totals;
use cellfarm_campaign::{Campaign, Point};
use cellfarm_radio::Scheme;

use crate::frame::Series;
use crate::totals::Sum;
use crate::{Result, Shared};

/// Under `precision`, a point may end at this many drops or at any doubling of it.
const FIRST_STAGE_DROPS: u64 = 64;

/// The drops that a point is working towards.
pub(crate) struct Stage {
    series: Vec<Series>,
    baseline: Option<usize>,
    /// 0 if the point is over capacity.
    pub drops: u64,
    /// Over all schemes.
    pub stored: u64,
}

/// The results of a point, added up.
pub(crate) struct PointTotals {
    /// Those of its stage.
    pub drops: u64,
    pub is_complete: bool,
    /// For each scheme.
    pub totals: Vec<Totals>,
}

/// Where among the campaign's schemes the one is that the others are paired with.
pub(crate) fn baseline(campaign: &Campaign) -> Option<usize> {
    campaign.schemes().iter().position(|scheme| *scheme == Scheme::EqualPower)
}

impl Stage {
    /// Over all schemes.
    pub fn needed(&self) -> u64 {
        self.drops * self.series.len() as u64
    }

    pub fn is_complete(&self) -> bool {
        self.stored == self.needed()
    }

    /// The sum of each scheme.
    pub fn sums(&self) -> impl Iterator<Item = Sum> + '_ {
        let other = self.baseline.map(|at| self.series[at].key);
        self.series.iter().map(move |&series| Sum { series, other, drops: self.drops })
    }
}

impl Shared {
    pub(crate) fn point_totals(&self, stage: &Stage) -> Result<PointTotals> {
        let totals = stage.sums().map(|sum| self.totals(sum)).collect::<Result<_>>()?;
        Ok(PointTotals { drops: stage.drops, is_complete: stage.is_complete(), totals })
    }

    pub(crate) fn stage(&self, campaign: &Campaign, point: &Point, fingerprint: u64) -> Result<Stage> {
        let series = campaign.schemes().iter().map(|scheme| Series { key: point.series_key(*scheme), fingerprint });
        let mut stage = Stage { series: series.collect(), baseline: baseline(campaign), drops: 0, stored: 0 };
        if point.scenario.over_capacity() {
            return Ok(stage);
        }
        let runs =
            stage.series.iter().map(|series| self.runs(*series, campaign.drops())).collect::<Result<Vec<_>>>()?;
        stage.drops = campaign.precision().map_or(campaign.drops(), |_| campaign.drops().min(FIRST_STAGE_DROPS));
        loop {
            stage.stored = runs.iter().flatten().map(|run| run.end.min(stage.drops).saturating_sub(run.start)).sum();
            match campaign.precision() {
                Some(precision) if stage.drops < campaign.drops() && stage.is_complete() => {
                    if self.all_reach(&stage, precision)? {
                        return Ok(stage);
                    }
                    stage.drops = campaign.drops().min(2 * stage.drops);
                }
                _ => return Ok(stage),
            }
        }
    }

    fn all_reach(&self, stage: &Stage, precision: f64) -> Result<bool> {
        for sum in stage.sums() {
            if !self.totals(sum)?.summary().reaches(precision) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
