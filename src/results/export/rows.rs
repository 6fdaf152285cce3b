//! The rows of each level of detail.

use cellfarm_analysis::{Cell, key_cells, summary_table};
use cellfarm_campaign::compute::{Computer, Recipe, Solved};
use cellfarm_campaign::results::{Figures, Record, Row};

use super::columns::Level;
use crate::error::Error;
use crate::results::recompute::{Chosen, Recomputed};

/// Takes a row's cells, and its arrays.
type Push<'a> = &'a mut dyn FnMut(&[Cell], &[&[f64]]) -> Result<(), Error>;

impl Chosen<'_> {
    pub(super) fn visit(&self, level: Level, push: Push) -> Result<(), Error> {
        match level {
            Level::Summary => {
                summary_table(self.reader.campaign(), self.rows).rows.iter().try_for_each(|row| push(row, &[]))
            }
            Level::Drops => self.rows.iter().try_for_each(|row| self.drops(row, push)),
            Level::Users => self.users(push),
        }
    }

    fn drops(&self, row: &Row, push: Push) -> Result<(), Error> {
        let campaign = self.reader.campaign();
        let has_link = campaign.link_level_samples().is_some();
        let mut cells = key_cells(&campaign.point(row.point), row.scheme);
        let keys = cells.len();
        self.reader.batches(row, |batch| {
            batch.records().try_for_each(|(drop, record)| {
                let figure = |pick: fn(&Figures) -> Cell| record.figures().map_or(Cell::Empty, pick);
                cells.truncate(keys);
                cells.extend([
                    drop.into(),
                    record.status().into(),
                    figure(|figures| figures.ee_mbit_per_j.into()),
                    figure(|figures| figures.sum_se_bps_hz.into()),
                    figure(|figures| figures.min_se_bps_hz.into()),
                    figure(|figures| figures.power_w.into()),
                    figure(|figures| figures.used_bits.map(u64::from).into()),
                ]);
                cells.extend(has_link.then(|| figure(|figures| figures.link_sum_se_bps_hz.into())));
                push(&cells, &[])
            })
        })
    }

    fn users(&self, push: Push) -> Result<(), Error> {
        let mut unsolved = 0_u64;
        self.solve_again(
            |record| record.figures().is_some(),
            |_, _, _, _| (),
            |again| {
                let Some(allocation) = again.fresh.allocation() else {
                    unsolved += 1;
                    return Ok(());
                };
                let mut cells = key_cells(again.point, again.scheme);
                let keys = cells.len();
                (0..allocation.se_bps_hz.len()).try_for_each(|user| {
                    cells.truncate(keys);
                    cells.extend([again.drop.into(), user.into(), allocation.pilots[user].into()]);
                    let figures = [&allocation.powers_w, &allocation.se_bps_hz, &allocation.floors_bps_hz];
                    let figures = figures.into_iter().chain(&again.fresh.link_se_bps_hz);
                    cells.extend(figures.map(|each| Cell::from(each[user])));
                    push(&cells, &[])
                })
            },
        )?;
        if unsolved > 0 {
            self.monitor.warn(format!("{unsolved} drops are left out, as this release does not find them feasible"));
        }
        Ok(())
    }

    /// Fails on a drop that should come out as it is stored, and does not.
    fn solve_again<Detail: Send>(
        &self,
        wanted: impl Fn(&Record) -> bool,
        detail: impl Fn(&mut Computer, &Recipe, u64, &Solved) -> Detail + Sync,
        mut visit: impl FnMut(Recomputed<Detail>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_own = self.is_own();
        if !is_own {
            self.monitor.warn(
                "the stored results come from a release with other numerics; the drops are solved again by this one, \
                 so their last digits may differ from those of the summary",
            );
        }
        let checked = |again: Recomputed<Detail>| match is_own && again.fresh.batch != again.stored {
            true => Err(Error::Differs),
            false => visit(again),
        };
        self.recompute(|_, record| wanted(record), detail, checked)
    }
}
