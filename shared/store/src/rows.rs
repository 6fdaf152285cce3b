//! What the stored results mean for a campaign: how many drops each point needs, and what they add up to.

use cellfarm_campaign::results::{Estimate, Fault, Row, RowStatus, SeDistribution, Summary};
use cellfarm_campaign::{Campaign, Point, SeriesKey};
use cellfarm_radio::Scheme;

use crate::frame::Series;
use crate::totals::Sum;
use crate::{Result, Shared, Store};

/// Under `precision`, a point may end at this many drops or at any doubling of it.
const FIRST_STAGE_DROPS: u64 = 64;
const LISTED_FAILURES: usize = 10;

/// A drop that has no answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FailedDrop {
    /// The index of its point.
    pub point: usize,
    /// The scheme that failed on it.
    pub scheme: Scheme,
    /// Its number.
    pub drop: u64,
    /// What happened.
    pub fault: Fault,
}

impl Store {
    /// The drops that a point needs, as far as the store can tell. The number is final once that many are stored.
    ///
    /// Under `precision` it is the first stage that is incomplete or precise enough. It is 0 if over capacity.
    pub fn drops_needed(&self, campaign: &Campaign, point: &Point, fingerprint: u64) -> Result<u64> {
        self.0.shared.catch_up();
        Ok(self.0.shared.stage(campaign, point, fingerprint)?.drops)
    }

    /// How many drops of one scheme at one point the campaign has, and how many it is known to need.
    pub fn progress(&self, campaign: &Campaign, fingerprint: u64) -> Result<(u64, u64)> {
        self.0.shared.catch_up();
        campaign.points().try_fold((0, 0), |(done, total), point| {
            let stage = self.0.shared.stage(campaign, &point, fingerprint)?;
            Ok((done + stage.stored, total + stage.needed()))
        })
    }

    /// A row for each scheme at a point. It does not wait for results that are still queued.
    pub fn rows(&self, campaign: &Campaign, point: &Point, fingerprint: u64) -> Result<Vec<Row>> {
        let stage = self.0.shared.stage(campaign, point, fingerprint)?;
        // Under `precision` a scheme may yet need more drops because of another.
        let may_grow = stage.drops < campaign.drops() && !stage.is_complete();
        let row = |(scheme, sum): (&Scheme, Sum)| {
            if stage.drops == 0 {
                return Ok(Row::new(point.index, *scheme, RowStatus::OverCapacity, 0, Summary::default()));
            }
            let summary = self.0.shared.totals(sum)?.summary();
            let status = if summary.drops < stage.drops || may_grow { RowStatus::Partial } else { RowStatus::Done };
            Ok(Row::new(point.index, *scheme, status, stage.drops, summary))
        };
        campaign.schemes().iter().zip(stage.sums()).map(row).collect()
    }

    /// How many drops of the campaign failed, and the first few of them.
    pub fn failed_drops(&self, campaign: &Campaign, fingerprint: u64) -> Result<(u64, Vec<FailedDrop>)> {
        self.0.shared.catch_up();
        let (mut count, mut listed) = (0, Vec::new());
        for point in campaign.points() {
            let stage = self.0.shared.stage(campaign, &point, fingerprint)?;
            for (&scheme, sum) in campaign.schemes().iter().zip(stage.sums()) {
                let totals = self.0.shared.totals(sum)?;
                count += totals.summary().failed;
                let failures = totals.failures().iter().take(LISTED_FAILURES - listed.len());
                listed.extend(failures.map(|&(drop, fault)| FailedDrop { point: point.index, scheme, drop, fault }));
            }
        }
        Ok((count, listed))
    }

    /// The spectral efficiencies of the users in the stored drops below `drops`.
    pub fn se_distribution(
        &self,
        campaign: &Campaign,
        point: &Point,
        scheme: Scheme,
        fingerprint: u64,
        drops: u64,
    ) -> Result<SeDistribution> {
        let series = Series { key: point.series_key(scheme), fingerprint };
        // Pairing as the row does finds the row's saved tally.
        let other = baseline(campaign).map(|_| point.series_key(Scheme::EqualPower));
        Ok(self.0.shared.tally(Sum { series, other, drops })?.distribution())
    }

    /// The mean of the EE in `series` less that in `rival`, over the drops below `drops` that both solved.
    pub fn lead_mbit_per_j(
        &self,
        series: SeriesKey,
        rival: SeriesKey,
        fingerprint: u64,
        drops: u64,
    ) -> Result<Option<Estimate>> {
        let series = Series { key: series, fingerprint };
        Ok(self.0.shared.totals(Sum { series, other: Some(rival), drops })?.lead_mbit_per_j())
    }
}

fn baseline(campaign: &Campaign) -> Option<usize> {
    campaign.schemes().iter().position(|scheme| *scheme == Scheme::EqualPower)
}

/// The drops that a point is working towards.
pub(crate) struct Stage {
    series: Vec<Series>,
    baseline: Option<usize>,
    drops: u64,
    /// Over all schemes.
    stored: u64,
}

impl Stage {
    fn needed(&self) -> u64 {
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
