//! Solves stored drops again from their seeds.

use cellfarm_campaign::Point;
use cellfarm_campaign::compute::{Computer, Recipe, Solved};
use cellfarm_campaign::results::{Batch, Record, Row};
use cellfarm_radio::Scheme;

use super::reader::Reader;
use crate::error::Error;
use crate::monitor::Monitor;
use crate::rounds::Rounds;

/// Some rows of a campaign, and what it takes to get at their drops.
pub(super) struct Chosen<'a> {
    pub reader: &'a Reader,
    pub rows: &'a [Row],
    pub threads: usize,
    pub monitor: &'a Monitor,
}

/// One drop as the store has it, and as this release solves it.
pub(super) struct Recomputed<'a, Detail> {
    pub point: &'a Point,
    pub scheme: Scheme,
    pub drop: u64,
    /// A batch of this one drop.
    pub stored: Batch,
    pub fresh: Solved,
    pub detail: Detail,
}

impl Chosen<'_> {
    /// Whether the results come from the numerics of this release.
    pub fn is_own(&self) -> bool {
        let campaign = self.reader.campaign();
        self.reader.fingerprint() == cellfarm_radio::fingerprint()
            && campaign.features() == campaign.for_this_build().features()
    }

    /// Visits, in order, the stored drops that `wanted` picks by their place in their row and their record. `detail`
    /// works out anything else that is needed of a drop, on the thread that solved it.
    pub fn recompute<Detail: Send>(
        &self,
        wanted: impl Fn(u64, &Record) -> bool,
        detail: impl Fn(&mut Computer, &Recipe, u64, &Solved) -> Detail + Sync,
        mut visit: impl FnMut(Recomputed<Detail>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let campaign = self.reader.campaign();
        let solve = |computer: &mut Computer, recipe: &Recipe, drop, (scheme, _): &(Scheme, Batch)| {
            let fresh = computer.solve(recipe, *scheme, drop)?;
            Some((detail(computer, recipe, drop, &fresh), fresh))
        };
        let hand_over = |point: &Point, drop, (scheme, stored), solved: Option<_>| {
            let (detail, fresh) = solved.ok_or(Error::Stopped)?;
            visit(Recomputed { point, scheme, drop, stored, fresh, detail })
        };
        let mut rounds = Rounds::new(campaign, self.threads, self.monitor, solve, hand_over);
        for row in self.rows {
            let point = campaign.point(row.point);
            let cost_s = point.scenario.cost_s(row.scheme, campaign.link_level_samples());
            let mut places = 0..;
            self.reader.batches(row, |batch| {
                for (((drop, record), stored), place) in batch.records().zip(batch.split(0)).zip(&mut places) {
                    if wanted(place, &record) {
                        rounds.add(&point, drop, (row.scheme, stored), cost_s)?;
                    }
                }
                Ok(())
            })?;
        }
        rounds.finish()
    }
}
