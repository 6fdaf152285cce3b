//! What the stored results mean for a campaign: how many drops each point needs, and what they add up to.

use cellfarm_campaign::results::{Estimate, Fault, Row, RowStatus, SeDistribution};
use cellfarm_campaign::{Campaign, Point, SeriesKey};
use cellfarm_radio::Scheme;

use crate::frame::Series;
use crate::sheets::Sheets;
use crate::stage::{PointTotals, baseline};
use crate::totals::Sum;
use crate::{Result, Store, StoreError};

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
        for scheme in campaign.schemes() {
            self.0.shared.catch_up_with(Series { key: point.series_key(*scheme), fingerprint });
        }
        Ok(self.0.shared.stage(campaign, point, fingerprint)?.drops)
    }

    /// How many drops of one scheme at one point the campaign has, and how many it is known to need.
    pub fn progress(&self, campaign: &Campaign, fingerprint: u64) -> Result<(u64, u64)> {
        self.catch_up();
        let (sheets, mut done, mut total) = (Sheets::of(campaign, fingerprint), 0, 0);
        for sheet in 0..sheets.count() {
            if let Some(points) = self.0.shared.finished_sheet(&sheets, sheet)? {
                let records = points.iter().map(|point| point.drops * point.totals.len() as u64).sum::<u64>();
                (done, total) = (done + records, total + records);
                continue;
            }
            for stage in self.0.shared.stages(&sheets, sheet)? {
                (done, total) = (done + stage.stored, total + stage.needed());
            }
        }
        Ok((done, total))
    }

    /// A row for each scheme at a point. It does not wait for results that are still queued.
    pub fn rows(&self, campaign: &Campaign, point: &Point, fingerprint: u64) -> Result<Vec<Row>> {
        let totals = self.0.shared.point_totals(&self.0.shared.stage(campaign, point, fingerprint)?)?;
        Ok(rows_of(campaign, point.index, &totals).collect())
    }

    /// The [`Store::rows`] of the points with these indices. For many points it is far quicker than asking for each.
    ///
    /// # Panics
    /// If the campaign has no such point.
    pub fn rows_at(&self, campaign: &Campaign, points: &[usize], fingerprint: u64) -> Result<Vec<Row>> {
        let (sheets, mut rows) = (Sheets::of(campaign, fingerprint), Vec::new());
        for wanted in points.chunk_by(|a, b| sheets.holding(*a) == sheets.holding(*b)) {
            let sheet = sheets.holding(wanted[0]);
            let found = match wanted.iter().copied().eq(sheets.points(sheet)) {
                true => Some(self.0.shared.sheet(&sheets, sheet)?),
                false => self.0.shared.finished_sheet(&sheets, sheet)?,
            };
            for &index in wanted {
                match &found {
                    Some(found) => rows.extend(rows_of(campaign, index, &found[index - sheets.points(sheet).start])),
                    None => rows.extend(self.rows(campaign, &campaign.point(index), fingerprint)?),
                }
            }
        }
        Ok(rows)
    }

    /// How many drops of the campaign failed, and the first few of them.
    pub fn failed_drops(&self, campaign: &Campaign, fingerprint: u64) -> Result<(u64, Vec<FailedDrop>)> {
        self.catch_up();
        let (sheets, mut count, mut listed) = (Sheets::of(campaign, fingerprint), 0, Vec::new());
        for sheet in 0..sheets.count() {
            for (point, found) in sheets.points(sheet).zip(self.0.shared.sheet(&sheets, sheet)?) {
                for (&scheme, totals) in campaign.schemes().iter().zip(&found.totals) {
                    count += totals.failed();
                    let failures = totals.failures().iter().take(LISTED_FAILURES - listed.len());
                    listed.extend(failures.map(|&(drop, fault)| FailedDrop { point, scheme, drop, fault }));
                }
            }
        }
        Ok((count, listed))
    }

    /// Adds up a campaign whose results came in some other way than by running it, so that its queries are quick.
    pub(crate) fn add_up(&self, campaign: &Campaign, fingerprint: u64, stop: &dyn Fn() -> bool) -> Result<()> {
        self.catch_up();
        let sheets = Sheets::of(campaign, fingerprint);
        (0..sheets.count()).try_for_each(|sheet| match stop() {
            true => Err(StoreError::Stopped),
            false => self.0.shared.sheet(&sheets, sheet).map(drop),
        })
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

fn rows_of(campaign: &Campaign, index: usize, point: &PointTotals) -> impl Iterator<Item = Row> {
    // Under `precision` a scheme may yet need more drops because of another.
    let may_grow = point.drops < campaign.drops() && !point.is_complete;
    campaign.schemes().iter().zip(&point.totals).map(move |(scheme, totals)| {
        let summary = totals.summary();
        let status = match point.drops {
            0 => RowStatus::OverCapacity,
            drops if summary.drops < drops || may_grow => RowStatus::Partial,
            _ => RowStatus::Done,
        };
        Row::new(index, *scheme, status, point.drops, summary)
    })
}
